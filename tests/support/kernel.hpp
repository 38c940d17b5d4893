// A compute pipeline together with its arguments.
#pragma once

#include <map>
#include <string>
#include <type_traits>
#include <vector>

#include "tests/support/gpu.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::tests {

struct Groups {
  uint32_t x = 1;
  uint32_t y = 1;
  uint32_t z = 1;
};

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

  uint32_t count() const { return static_cast<uint32_t>(buffers.size() + images.size() + texelBuffers.size()); }

  VkDescriptorType type;
  std::vector<VkDescriptorBufferInfo> buffers;
  std::vector<VkDescriptorImageInfo> images;
  std::vector<VkBufferView> texelBuffers;
};

struct Launch {
  Groups groups;
  Push push;
  std::vector<Binding> bindings;           // of set 0, numbered from 0
  std::map<uint32_t, uint32_t> constants;  // 32-bit specialisation constants, by SpecId
  uint32_t subgroupSize = 0;               // required of the pipeline, unless zero
  std::string entryPoint = "main";
};

class Kernel {
 public:
  // Throws VulkanError if the driver refuses the module.
  Kernel(Gpu& gpu, const Spirv& module, Launch launch, VkPipelineCache cache = VK_NULL_HANDLE);
  ~Kernel();
  Kernel(const Kernel&) = delete;
  Kernel& operator=(const Kernel&) = delete;

  VkPipeline pipeline() const { return pipeline_; }
  VkPipelineLayout layout() const { return layout_; }

  // Binds the pipeline, its descriptors and its push constants.
  void bind(VkCommandBuffer commands) const;
  // Binds and dispatches.
  void dispatch(VkCommandBuffer commands) const;
  // Dispatches and waits. Gives VK_SUCCESS or VK_ERROR_DEVICE_LOST.
  VkResult run() const;

 private:
  void createLayout();
  void createDescriptors();
  void createPipeline(const Spirv& module, VkPipelineCache cache);
  void destroy();

  Gpu& gpu_;
  Launch launch_;
  VkDescriptorSetLayout setLayout_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkDescriptorPool pool_ = VK_NULL_HANDLE;
  VkDescriptorSet set_ = VK_NULL_HANDLE;
  VkShaderModule module_ = VK_NULL_HANDLE;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

}  // namespace scoria::tests
