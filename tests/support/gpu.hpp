// A Vulkan 1.3 instance, device and queue, made through the loader, with what they report.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/support/buffer.hpp"
#include "tests/support/environment.hpp"
#include "tests/support/fault.hpp"
#include "tests/support/image.hpp"

namespace scoria::tests {

struct VulkanError : std::runtime_error {
  VulkanError(VkResult code, const std::string& call);
  VkResult result;
};

// Throws VulkanError unless `result` is VK_SUCCESS.
void check(VkResult result, const char* call = "a Vulkan call");

struct Features {
  VkPhysicalDeviceFeatures core{};
  VkPhysicalDeviceVulkan11Features v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features v13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
};

struct GpuOptions {
  Settings settings;  // SCORIA_CACHE is `off` and SCORIA_REPORT a scratch file, unless they are given
  std::vector<const char*> extensions;
  std::vector<const char*> instanceExtensions;
  // Edits the features to enable, which begin as all that the device has, apart from robust access.
  std::function<void(Features&)> features;
  void* extensionFeatures = nullptr;  // a pNext chain for VkDeviceCreateInfo
  bool validate = true;               // run under the Khronos validation layer
  uint32_t queueCount = 1;
  std::string manifest = testManifest();
};

// What a debug-utils messenger received from the driver or the loader.
struct Message {
  VkDebugUtilsMessageSeverityFlagBitsEXT severity{};
  VkDebugUtilsMessageTypeFlagsEXT types = 0;
  std::string id;
  std::string text;
};

class Gpu {
 public:
  explicit Gpu(const GpuOptions& options = {});
  ~Gpu();
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;

  // Destroys the Vulkan objects. Messages and reports can still be read.
  void close();

  VkInstance instance() const { return instance_; }
  VkPhysicalDevice physicalDevice() const { return physicalDevice_; }
  VkDevice device() const { return device_; }
  VkQueue queue() const { return queue_; }
  uint32_t queueFamily() const { return queueFamily_; }
  VkCommandPool commandPool() const { return commandPool_; }

  // An entry point that the loader does not export.
  template <class Function>
  Function function(const char* name) const {
    return reinterpret_cast<Function>(vkGetInstanceProcAddr(instance_, name));
  }

  template <class Handle>
  void setName(VkObjectType type, Handle handle, const std::string& name) const {
    setObjectName(type, reinterpret_cast<uint64_t>(handle), name);
  }

  // The first host-visible, coherent memory type among `typeBits`.
  uint32_t hostMemoryType(uint32_t typeBits) const;

  // A buffer of zeros in memory of its own, fit for every use in core commands.
  Buffer buffer(const std::string& name, size_t sizeBytes, VkBufferUsageFlags extraUsage = 0);

  template <class T>
  Buffer buffer(const std::string& name, const std::vector<T>& values) {
    const Buffer made = buffer(name, values.size() * sizeof(T));
    std::memcpy(made.mapping, values.data(), made.sizeBytes);
    return made;
  }

  void destroy(const Buffer& buffer);

  // Makes the image that `image` describes, in memory of its own.
  Image image(Image image);
  void destroy(const Image& image);
  void upload(const Image& image, const Buffer& texels, const VkBufferImageCopy& region);
  Buffer download(const Image& image, size_t sizeBytes, uint32_t level = 0);

  // `edit` changes a view of the whole image.
  VkImageView view(const Image& image, const std::function<void(VkImageViewCreateInfo&)>& edit = {});
  VkBufferView view(const Buffer& texels, VkFormat format, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);

  // Fills in the structure's type, and lifts a `maxLod` of zero unless the coordinates are unnormalised.
  VkSampler sampler(VkSamplerCreateInfo info = {});

  // For destroying other objects. The latest is called first.
  void onClose(std::function<void()> cleanUp) { cleanUps_.push_back(std::move(cleanUp)); }

  // Records commands, runs them and makes their writes visible to the host. Gives VK_SUCCESS or VK_ERROR_DEVICE_LOST.
  VkResult submit(const std::function<void(VkCommandBuffer)>& record);

  // Each of these gives what has arrived since its last call.
  std::vector<Fault> takeFaults();
  std::vector<Message> takeMessages();
  std::vector<std::string> takeValidationErrors();

  const std::string& reportPath() const { return reportPath_; }

 private:
  static VKAPI_ATTR VkBool32 VKAPI_CALL receive(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                VkDebugUtilsMessageTypeFlagsEXT types,
                                                const VkDebugUtilsMessengerCallbackDataEXT* data, void* self);
  void createInstance(const GpuOptions& options);
  void createDevice(const GpuOptions& options);
  void createCommandState();
  void setObjectName(VkObjectType type, uint64_t handle, const std::string& name) const;

  ScratchFolder scratch_;
  std::string reportPath_;
  size_t faultsTaken_ = 0;
  std::mutex messagesMutex_;
  std::vector<Message> messages_;
  std::vector<std::string> validationErrors_;

  VkInstance instance_ = VK_NULL_HANDLE;
  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
  VkPhysicalDevice physicalDevice_ = VK_NULL_HANDLE;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  uint32_t queueFamily_ = 0;
  bool hasAddresses_ = false;
  VkCommandPool commandPool_ = VK_NULL_HANDLE;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  VkFence fence_ = VK_NULL_HANDLE;
  std::map<VkBuffer, VkDeviceMemory> buffers_;
  std::map<VkImage, VkDeviceMemory> images_;
  std::vector<std::function<void()>> cleanUps_;
};

// Orders every earlier command's memory accesses before those of later commands and of the host.
void fullBarrier(VkCommandBuffer commands);

}  // namespace scoria::tests
