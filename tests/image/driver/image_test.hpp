// The fixture for tests of images: it makes them, fills them, and evaluates GLSL expressions on them.
#pragma once

#include <gmock/gmock.h>

#include <array>
#include <functional>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {

using Floats = std::vector<float>;
using Vec4 = std::array<float, 4>;

// Images are always in the general layout.
struct Image {
  VkFormat format = VK_FORMAT_R32_SFLOAT;
  VkExtent3D extent{1, 1, 1};
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;  // that of its default view
  uint32_t levels = 1;
  uint32_t layers = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT;  // besides transfers
  VkImageCreateFlags flags = 0;
  VkImageAspectFlags aspects = VK_IMAGE_ASPECT_COLOR_BIT;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  VkImage handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;

  VkImageSubresourceRange all() const { return {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS}; }
  VkBufferImageCopy wholeLevel(uint32_t level) const;
};

class ImageTest : public DriverTest {
 protected:
  void TearDown() override;

  Image make(Image image);
  void destroy(const Image& image);

  // An image whose levels hold these texels, layer after layer.
  template <class T>
  Image make(const Image& wanted, std::initializer_list<std::vector<T>> levels) {
    const Image image = make(wanted);
    uint32_t level = 0;
    for (const std::vector<T>& texels : levels) upload(image, buffer("texels", texels), image.wholeLevel(level++));
    return image;
  }

  void upload(const Image& image, const Buffer& texels, const VkBufferImageCopy& region);
  Buffer download(const Image& image, size_t sizeBytes, uint32_t level = 0);
  void clear(const Image& image, const VkClearColorValue& color, const VkImageSubresourceRange& range);

  // `edit` changes a view of the whole image.
  VkImageView view(const Image& image, const std::function<void(VkImageViewCreateInfo&)>& edit = {});
  VkBufferView view(const Buffer& texels, VkFormat format, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);

  // Fills in the structure's type, and lifts a `maxLod` of zero unless the coordinates are unnormalised.
  VkSampler sampler(VkSamplerCreateInfo info = {});

  Binding sampled(VkImageView imageView, const VkSamplerCreateInfo& info = {});
  Binding sampled(const Image& image, const VkSamplerCreateInfo& info = {}) { return sampled(view(image), info); }
  static Binding storage(VkImageView imageView);
  Binding storage(const Image& image) { return storage(view(image)); }

  // The value of `expression` for each of `points`, in the invocations of one workgroup. In it, `p` is the point and
  // `t` the binding, which `declaration` declares (as in "uniform sampler2D t"). The expression is on line 2.
  Floats evaluate(const std::string& declaration, const Binding& binding, const std::string& expression,
                  const std::vector<Vec4>& points = {{}}, uint32_t components = 1);

 private:
  std::vector<std::function<void()>> cleanUps_;
  std::map<VkImage, VkDeviceMemory> images_;
};

// 0, 1, 2 and so on.
Floats counting(size_t count);

inline auto areNear(const Floats& expected, float tolerance = 1e-4F) {
  return testing::Pointwise(testing::FloatNear(tolerance), expected);
}

}  // namespace scoria::tests
