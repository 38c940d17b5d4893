// What a pipeline's shaders are given: push constants and one descriptor set, with the layout that they imply.
#pragma once

#include <type_traits>
#include <vector>

#include "tests/support/gpu.hpp"

namespace scoria::tests {

// Push constants, each at its natural alignment. A Buffer stands for its address.
class Push {
 public:
  Push() = default;

  template <class... Values>
  Push(const Values&... values) {  // NOLINT(google-explicit-constructor): written as a braced list
    (append(values), ...);
  }

  const std::vector<char>& bytes() const { return bytes_; }

 private:
  void append(const Buffer& buffer) { append(buffer.address); }

  template <class T>
  void append(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    appendBytes(&value, sizeof(T), alignof(T));
  }

  void appendBytes(const void* value, size_t sizeBytes, size_t alignmentBytes);

  std::vector<char> bytes_;
};

// The descriptors of one binding. A Buffer converts to a storage buffer over all of it.
struct Binding {
  Binding(const Buffer& buffer);  // NOLINT(google-explicit-constructor): written as a braced list
  Binding(VkDescriptorType descriptorType, std::vector<VkDescriptorBufferInfo> infos);

  static Binding storage(const Buffer& buffer, VkDeviceSize offsetBytes, VkDeviceSize rangeBytes);
  static Binding uniform(const Buffer& buffer);
  static Binding ofImages(VkDescriptorType type, std::vector<VkDescriptorImageInfo> infos);
  static Binding ofTexelBuffers(VkDescriptorType type, std::vector<VkBufferView> views);
  static Binding ofStructures(std::vector<VkAccelerationStructureKHR> handles);

  uint32_t count() const {
    return static_cast<uint32_t>(buffers.size() + images.size() + texelBuffers.size() + structures.size());
  }

  VkDescriptorType type;
  std::vector<VkDescriptorBufferInfo> buffers;
  std::vector<VkDescriptorImageInfo> images;
  std::vector<VkBufferView> texelBuffers;
  std::vector<VkAccelerationStructureKHR> structures;
};

class Arguments {
 public:
  // The bindings are those of set 0, numbered from 0.
  Arguments(const Gpu& gpu, VkPipelineBindPoint point, Push push, std::vector<Binding> bindings);
  ~Arguments();
  Arguments(const Arguments&) = delete;
  Arguments& operator=(const Arguments&) = delete;

  VkPipelineLayout layout() const { return layout_; }
  void bind(VkCommandBuffer commands) const;

 private:
  void createLayout();
  void createDescriptors();
  void destroy();

  const Gpu& gpu_;
  VkPipelineBindPoint point_;
  VkShaderStageFlags stages_;
  Push push_;
  std::vector<Binding> bindings_;
  VkDescriptorSetLayout setLayout_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkDescriptorPool pool_ = VK_NULL_HANDLE;
  VkDescriptorSet set_ = VK_NULL_HANDLE;
};

}  // namespace scoria::tests
