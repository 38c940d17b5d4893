// Just enough Vulkan 1.3 for shaders that take pointers. Nothing here is particular to Scoria.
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

void check(VkResult result, const char* call);

struct Memory {
  VkDeviceMemory handle = VK_NULL_HANDLE;
  std::span<std::byte> bytes;  // mapped
  uint64_t opaqueAddress = 0;  // what a replay asks for
};

struct Buffer {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;  // what a shader's pointers hold
  uint64_t opaqueAddress = 0;   // what a replay asks for
};

struct Needs {
  VkQueueFlagBits queue = VK_QUEUE_COMPUTE_BIT;
  bool captureReplay = false;  // memory and buffers get opaque addresses, which a later run can ask for again
  bool rayQueries = false;     // with acceleration structures, which any buffer can then hold or be built from
  std::vector<const char*> instanceExtensions;
  std::vector<const char*> deviceExtensions;
};

// It owns what it makes.
class Gpu {
 public:
  explicit Gpu(const Needs& needs);

  VkInstance instance() const { return instance_; }
  VkDevice device() const { return device_; }
  VkQueue queue() const { return queue_; }

  // In both, an `opaqueAddress` of zero lets the driver choose.
  Memory allocate(VkDeviceSize sizeBytes, uint64_t opaqueAddress = 0);
  Buffer createBuffer(const std::string& name, const Memory& memory, VkDeviceSize offsetBytes, VkDeviceSize sizeBytes,
                      uint64_t opaqueAddress = 0);
  void bindMemory(VkImage image);  // of its own

  VkShaderModule createShader(std::span<const uint32_t> spirv);
  VkPipelineLayout createLayout(VkShaderStageFlags stages, uint32_t pushBytes);
  void setName(VkObjectType type, const void* handle, const std::string& name) const;

  // Takes over another of the device's objects.
  template <class Handle>
  Handle own(Handle handle, void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) {
    atEnd([this, handle, destroy] { destroy(device_, handle, nullptr); });
    return handle;
  }
  void atEnd(std::function<void()> step) { cleanup_.steps.push_back(std::move(step)); }

  // Records commands, runs them, and waits until the host and later commands can read what they wrote.
  void run(const std::function<void(VkCommandBuffer)>& record);

  // Runs one workgroup of a compute shader, with `arguments` as its push constants, and waits as run() does.
  void dispatchOnce(const std::string& name, std::span<const uint32_t> spirv, std::span<const uint64_t> arguments);

 private:
  // Destroys objects in the reverse of the order in which they were made.
  struct Cleanup {
    ~Cleanup();
    std::vector<std::function<void()>> steps;
  };

  void createInstance(std::vector<const char*> extensions);
  void createDevice(const Needs& needs);
  VkCommandBuffer beginCommands();

  bool captureReplay_;
  bool rayQueries_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkPhysicalDevice physicalDevice_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  uint32_t queueFamily_ = 0;
  VkQueue queue_ = VK_NULL_HANDLE;
  Cleanup cleanup_;
};

}  // namespace example
