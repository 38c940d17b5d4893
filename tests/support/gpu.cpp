#include "tests/support/gpu.hpp"

#include <string_view>
#include <utility>

namespace scoria::tests {
namespace {

// ThreadSanitizer sees only part of what the layer does, and the layer's locks would hide the driver's own races.
#ifdef __SANITIZE_THREAD__
constexpr bool kCanValidate = false;
#else
constexpr bool kCanValidate = true;
#endif

uint32_t computeFamily(VkPhysicalDevice physicalDevice) {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physicalDevice, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physicalDevice, &count, families.data());
  for (uint32_t family = 0; family < count; ++family) {
    if ((families[family].queueFlags & VK_QUEUE_COMPUTE_BIT) != 0) return family;
  }
  throw std::runtime_error("the device has no compute queue");
}

}  // namespace

VulkanError::VulkanError(VkResult code, const std::string& call)
    : std::runtime_error(call + " returned VkResult " + std::to_string(code)), result(code) {}

void check(VkResult result, const char* call) {
  if (result != VK_SUCCESS) throw VulkanError(result, call);
}

Gpu::Gpu(const GpuOptions& options) {
  // `insert` keeps the caller's value where there is one.
  Settings settings = options.settings;
  settings.merge(loaderSettings(options.manifest));
  settings.insert({{"SCORIA_CACHE", "off"}, {"SCORIA_REPORT", scratch_.path() + "/report.jsonl"}});
  reportPath_ = settings["SCORIA_REPORT"];
  const ScopedEnvironment environment(settings);
  try {
    createInstance(options);
    createDevice(options);
    createCommandState();
  } catch (...) {
    close();
    throw;
  }
}

Gpu::~Gpu() { close(); }

void Gpu::close() {
  if (device_ != VK_NULL_HANDLE) {
    vkDeviceWaitIdle(device_);
    for (; !cleanUps_.empty(); cleanUps_.pop_back()) cleanUps_.back()();
    while (!images_.empty()) destroy(Image{.handle = images_.begin()->first});
    while (!buffers_.empty()) destroy(Buffer{.handle = buffers_.begin()->first, .memory = buffers_.begin()->second});
    vkDestroyFence(device_, fence_, nullptr);
    vkDestroyCommandPool(device_, commandPool_, nullptr);
    vkDestroyDevice(std::exchange(device_, VK_NULL_HANDLE), nullptr);
  }
  if (messenger_ != VK_NULL_HANDLE) {
    function<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT")(
        instance_, std::exchange(messenger_, VK_NULL_HANDLE), nullptr);
  }
  vkDestroyInstance(std::exchange(instance_, VK_NULL_HANDLE), nullptr);
}

VkBool32 Gpu::receive(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                      const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) {
  Gpu& gpu = *static_cast<Gpu*>(self);
  const std::string id = data->pMessageIdName != nullptr ? data->pMessageIdName : "";
  const std::string_view text = data->pMessage;
  const std::scoped_lock lock(gpu.messagesMutex_);
  const bool fromLayer = text.starts_with("Validation ") || id.starts_with("VUID-");
  if (!fromLayer) {
    gpu.messages_.push_back({severity, types, id, std::string(text)});
  } else if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT) {
    gpu.validationErrors_.emplace_back(text);
  }
  return VK_FALSE;
}

void Gpu::createInstance(const GpuOptions& options) {
  const bool validate = options.validate && kCanValidate;
  const char* layer = "VK_LAYER_KHRONOS_validation";
  std::vector<const char*> extensions = options.instanceExtensions;
  extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  if (validate) extensions.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
  // The layer would keep that cache in the user's home folder.
  const VkValidationFeatureDisableEXT noCache = VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT;
  const VkValidationFeaturesEXT validation{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                           .disabledValidationFeatureCount = 1,
                                           .pDisabledValidationFeatures = &noCache};
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pNext = validate ? &validation : nullptr,
                                  .pApplicationInfo = &application,
                                  .enabledLayerCount = validate ? 1U : 0U,
                                  .ppEnabledLayerNames = &layer,
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateInstance(&info, nullptr, &instance_), "vkCreateInstance");

  uint32_t count = 1;
  check(vkEnumeratePhysicalDevices(instance_, &count, &physicalDevice_), "vkEnumeratePhysicalDevices");
  if (count == 0) throw std::runtime_error("the driver has no device");

  const VkDebugUtilsMessengerCreateInfoEXT messenger{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT |
                         VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                         VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                     VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
      .pfnUserCallback = receive,
      .pUserData = this};
  check(function<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT")(instance_, &messenger, nullptr,
                                                                                       &messenger_),
        "vkCreateDebugUtilsMessengerEXT");
}

void Gpu::createDevice(const GpuOptions& options) {
  Features features;
  features.v11.pNext = &features.v12;
  features.v12.pNext = &features.v13;
  VkPhysicalDeviceFeatures2 chain{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &features.v11};
  vkGetPhysicalDeviceFeatures2(physicalDevice_, &chain);
  features.core = chain.features;
  features.core.robustBufferAccess = VK_FALSE;
  features.v13.robustImageAccess = VK_FALSE;
  if (options.features) options.features(features);
  chain.features = features.core;
  features.v13.pNext = options.extensionFeatures;
  hasAddresses_ = features.v12.bufferDeviceAddress == VK_TRUE;

  queueFamily_ = computeFamily(physicalDevice_);
  const std::vector<float> priorities(options.queueCount, 1);
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = queueFamily_,
                                      .queueCount = options.queueCount,
                                      .pQueuePriorities = priorities.data()};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &chain,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = static_cast<uint32_t>(options.extensions.size()),
                                .ppEnabledExtensionNames = options.extensions.data()};
  check(vkCreateDevice(physicalDevice_, &info, nullptr, &device_), "vkCreateDevice");
  vkGetDeviceQueue(device_, queueFamily_, 0, &queue_);
  takeMessages();  // the loader's account of the layers
}

void Gpu::createCommandState() {
  const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                     .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                     .queueFamilyIndex = queueFamily_};
  check(vkCreateCommandPool(device_, &pool, nullptr, &commandPool_), "vkCreateCommandPool");
  const VkCommandBufferAllocateInfo commands{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = commandPool_, .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device_, &commands, &commands_), "vkAllocateCommandBuffers");
  const VkFenceCreateInfo fence{.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  check(vkCreateFence(device_, &fence, nullptr, &fence_), "vkCreateFence");
}

void Gpu::setObjectName(VkObjectType type, uint64_t handle, const std::string& name) const {
  const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                           .objectType = type,
                                           .objectHandle = handle,
                                           .pObjectName = name.c_str()};
  check(function<PFN_vkSetDebugUtilsObjectNameEXT>("vkSetDebugUtilsObjectNameEXT")(device_, &info),
        "vkSetDebugUtilsObjectNameEXT");
}

VkResult Gpu::submit(const std::function<void(VkCommandBuffer)>& record) {
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  check(vkBeginCommandBuffer(commands_, &begin), "vkBeginCommandBuffer");
  record(commands_);
  fullBarrier(commands_);
  check(vkEndCommandBuffer(commands_), "vkEndCommandBuffer");

  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
  VkResult result = vkQueueSubmit(queue_, 1, &info, fence_);
  if (result == VK_SUCCESS) result = vkWaitForFences(device_, 1, &fence_, VK_TRUE, UINT64_MAX);
  if (result == VK_ERROR_DEVICE_LOST) return result;
  check(result, "running a command buffer");
  check(vkResetFences(device_, 1, &fence_), "vkResetFences");
  return result;
}

std::vector<Fault> Gpu::takeFaults() {
  std::vector<Fault> faults = readReport(reportPath_);
  const size_t taken = std::exchange(faultsTaken_, faults.size());
  faults.erase(faults.begin(), faults.begin() + static_cast<ptrdiff_t>(taken));
  return faults;
}

std::vector<Message> Gpu::takeMessages() {
  const std::scoped_lock lock(messagesMutex_);
  return std::exchange(messages_, {});
}

std::vector<std::string> Gpu::takeValidationErrors() {
  const std::scoped_lock lock(messagesMutex_);
  return std::exchange(validationErrors_, {});
}

void fullBarrier(VkCommandBuffer commands) {
  const VkMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, nullptr, 0,
                       nullptr);
}

}  // namespace scoria::tests
