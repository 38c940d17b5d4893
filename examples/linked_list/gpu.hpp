// Just enough Vulkan 1.2 for a compute shader that takes pointers. Nothing here is particular to Scoria.
// Failures throw std::runtime_error.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace example {

struct Memory {
  VkDeviceMemory handle = VK_NULL_HANDLE;
  std::span<std::byte> bytes;  // mapped
  uint64_t opaqueAddress = 0;  // what a replay asks for
};

struct Buffer {
  VkDeviceAddress address = 0;  // what a shader's pointers hold
  uint64_t opaqueAddress = 0;   // what a replay asks for
};

class Gpu {
 public:
  // With `captureReplay`, memory and buffers get opaque addresses, which a later run can ask for again.
  explicit Gpu(bool captureReplay);

  // In both, an `opaqueAddress` of zero lets the driver choose.
  Memory allocate(VkDeviceSize sizeBytes, uint64_t opaqueAddress);
  Buffer createBuffer(const std::string& name, const Memory& memory, VkDeviceSize offsetBytes, VkDeviceSize sizeBytes,
                      uint64_t opaqueAddress);

  // Runs one workgroup, with `pointers` as its push constants, and waits for it.
  void run(const std::string& name, std::span<const uint32_t> spirv, std::span<const VkDeviceAddress> pointers);

 private:
  // Destroys objects in the reverse of the order in which they were made.
  struct Cleanup {
    ~Cleanup();
    std::vector<std::function<void()>> steps;
  };

  void createInstance();
  void createDevice();
  VkPipelineLayout createLayout(uint32_t pushBytes);
  VkPipeline createPipeline(std::span<const uint32_t> spirv, VkPipelineLayout layout);
  VkCommandBuffer beginCommands();
  void setName(VkObjectType type, const void* handle, const std::string& name) const;

  bool captureReplay_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkPhysicalDevice physicalDevice_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  uint32_t queueFamily_ = 0;
  VkQueue queue_ = VK_NULL_HANDLE;
  Cleanup cleanup_;
};

}  // namespace example
