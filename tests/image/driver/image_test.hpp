// The fixture for tests of images: it makes them, fills them, and evaluates GLSL expressions on them.
#pragma once

#include <gmock/gmock.h>

#include <array>
#include <functional>

#include "tests/support/driver_test.hpp"
#include "tests/support/numbers.hpp"

namespace scoria::tests {

using Vec4 = std::array<float, 4>;

class ImageTest : public DriverTest {
 protected:
  Image make(const Image& image) { return gpu().image(image); }
  void destroy(const Image& image) { gpu().destroy(image); }

  // An image whose levels hold these texels, layer after layer.
  template <class T>
  Image make(const Image& wanted, std::initializer_list<std::vector<T>> levels) {
    const Image image = make(wanted);
    uint32_t level = 0;
    for (const std::vector<T>& texels : levels) upload(image, buffer("texels", texels), image.wholeLevel(level++));
    return image;
  }

  void upload(const Image& image, const Buffer& texels, const VkBufferImageCopy& region) {
    gpu().upload(image, texels, region);
  }
  Buffer download(const Image& image, size_t sizeBytes, uint32_t level = 0) {
    return gpu().download(image, sizeBytes, level);
  }
  void clear(const Image& image, const VkClearColorValue& color, const VkImageSubresourceRange& range);

  VkImageView view(const Image& image, const std::function<void(VkImageViewCreateInfo&)>& edit = {}) {
    return gpu().view(image, edit);
  }
  VkBufferView view(const Buffer& texels, VkFormat format, VkDeviceSize offset = 0,
                    VkDeviceSize range = VK_WHOLE_SIZE) {
    return gpu().view(texels, format, offset, range);
  }
  VkSampler sampler(const VkSamplerCreateInfo& info = {}) { return gpu().sampler(info); }

  Binding sampled(VkImageView imageView, const VkSamplerCreateInfo& info = {});
  Binding sampled(const Image& image, const VkSamplerCreateInfo& info = {}) { return sampled(view(image), info); }
  static Binding storage(VkImageView imageView);
  Binding storage(const Image& image) { return storage(view(image)); }

  // The value of `expression` for each of `points`, in the invocations of one workgroup. In it, `p` is the point and
  // `t` the binding, which `declaration` declares (as in "uniform sampler2D t"). The expression is on line 2.
  Floats evaluate(const std::string& declaration, const Binding& binding, const std::string& expression,
                  const std::vector<Vec4>& points = {{}}, uint32_t components = 1);
};

}  // namespace scoria::tests
