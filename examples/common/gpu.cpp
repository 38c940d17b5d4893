#include "examples/common/gpu.hpp"

#include <bit>
#include <stdexcept>

namespace example {
namespace {

uint32_t findQueueFamily(VkPhysicalDevice physicalDevice, VkQueueFlagBits kind) {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physicalDevice, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physicalDevice, &count, families.data());
  for (uint32_t family = 0; family < count; ++family) {
    if ((families[family].queueFlags & kind) != 0) return family;
  }
  throw std::runtime_error("the device has no queue of the kind that is needed");
}

uint32_t findHostMemoryType(VkPhysicalDevice physicalDevice) {
  constexpr VkMemoryPropertyFlags kWanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkPhysicalDeviceMemoryProperties properties{};
  vkGetPhysicalDeviceMemoryProperties(physicalDevice, &properties);
  for (uint32_t type = 0; type < properties.memoryTypeCount; ++type) {
    if ((properties.memoryTypes[type].propertyFlags & kWanted) == kWanted) return type;
  }
  throw std::runtime_error("the device has no coherent, host-visible memory");
}

}  // namespace

void check(VkResult result, const char* call) {
  if (result != VK_SUCCESS) throw std::runtime_error(std::string(call) + " returned " + std::to_string(result));
}

Gpu::Cleanup::~Cleanup() {
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) (*step)();
}

Gpu::Gpu(const Needs& needs) : captureReplay_(needs.captureReplay), rayQueries_(needs.rayQueries) {
  createInstance(needs.instanceExtensions);
  createDevice(needs);
}

void Gpu::createInstance(std::vector<const char*> extensions) {
  extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);  // for the names that reports show
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateInstance(&info, nullptr, &instance_), "vkCreateInstance");
  atEnd([this] { vkDestroyInstance(instance_, nullptr); });

  uint32_t count = 0;
  check(vkEnumeratePhysicalDevices(instance_, &count, nullptr), "vkEnumeratePhysicalDevices");
  if (count == 0) throw std::runtime_error("there is no Vulkan device");
  std::vector<VkPhysicalDevice> devices(count);
  check(vkEnumeratePhysicalDevices(instance_, &count, devices.data()), "vkEnumeratePhysicalDevices");
  physicalDevice_ = devices.front();
}

void Gpu::createDevice(const Needs& needs) {
  queueFamily_ = findQueueFamily(physicalDevice_, needs.queue);
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = queueFamily_,
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  VkPhysicalDeviceDynamicRenderingFeatures rendering{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
      .dynamicRendering = needs.queue == VK_QUEUE_GRAPHICS_BIT ? VK_TRUE : VK_FALSE};
  VkPhysicalDeviceRayQueryFeaturesKHR queries{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR,
                                              .rayQuery = VK_TRUE};
  VkPhysicalDeviceAccelerationStructureFeaturesKHR structures{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR,
      .pNext = &queries,
      .accelerationStructure = VK_TRUE};
  std::vector<const char*> extensions = needs.deviceExtensions;
  if (rayQueries_) {
    rendering.pNext = &structures;
    extensions.insert(extensions.end(),
                      {VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME, VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME,
                       VK_KHR_RAY_QUERY_EXTENSION_NAME});
  }
  const VkPhysicalDeviceBufferDeviceAddressFeatures features{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES,
      .pNext = &rendering,
      .bufferDeviceAddress = VK_TRUE,
      .bufferDeviceAddressCaptureReplay = captureReplay_ ? VK_TRUE : VK_FALSE};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &features,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateDevice(physicalDevice_, &info, nullptr, &device_), "vkCreateDevice");
  atEnd([this] { vkDestroyDevice(device_, nullptr); });
  vkGetDeviceQueue(device_, queueFamily_, 0, &queue_);
}

Memory Gpu::allocate(VkDeviceSize sizeBytes, uint64_t opaqueAddress) {
  const VkMemoryOpaqueCaptureAddressAllocateInfo request{
      .sType = VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO, .opaqueCaptureAddress = opaqueAddress};
  VkMemoryAllocateFlagsInfo flags{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                  .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  if (captureReplay_) {
    flags.flags |= VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    flags.pNext = &request;
  }
  const VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                  .pNext = &flags,
                                  .allocationSize = sizeBytes,
                                  .memoryTypeIndex = findHostMemoryType(physicalDevice_)};
  VkDeviceMemory handle = VK_NULL_HANDLE;
  check(vkAllocateMemory(device_, &info, nullptr, &handle), "vkAllocateMemory");
  own(handle, vkFreeMemory);

  void* mapping = nullptr;
  check(vkMapMemory(device_, handle, 0, VK_WHOLE_SIZE, 0, &mapping), "vkMapMemory");
  const VkDeviceMemoryOpaqueCaptureAddressInfo query{
      .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO, .memory = handle};
  return {.handle = handle,
          .bytes = {static_cast<std::byte*>(mapping), sizeBytes},
          .opaqueAddress = captureReplay_ ? vkGetDeviceMemoryOpaqueCaptureAddress(device_, &query) : 0};
}

Buffer Gpu::createBuffer(const std::string& name, const Memory& memory, VkDeviceSize offsetBytes,
                         VkDeviceSize sizeBytes, uint64_t opaqueAddress) {
  const VkBufferOpaqueCaptureAddressCreateInfo request{
      .sType = VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO, .opaqueCaptureAddress = opaqueAddress};
  VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                          .size = sizeBytes,
                          .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                   VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
  if (rayQueries_) {
    info.usage |= VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                  VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR;
  }
  if (captureReplay_) {
    info.flags = VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    info.pNext = &request;
  }
  VkBuffer handle = VK_NULL_HANDLE;
  check(vkCreateBuffer(device_, &info, nullptr, &handle), "vkCreateBuffer");
  own(handle, vkDestroyBuffer);
  setName(VK_OBJECT_TYPE_BUFFER, handle, name);

  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device_, handle, &requirements);
  if (offsetBytes % requirements.alignment != 0) throw std::runtime_error("this device needs buffers further apart");
  check(vkBindBufferMemory(device_, handle, memory.handle, offsetBytes), "vkBindBufferMemory");

  const VkBufferDeviceAddressInfo query{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = handle};
  return {.handle = handle,
          .address = vkGetBufferDeviceAddress(device_, &query),
          .opaqueAddress = captureReplay_ ? vkGetBufferOpaqueCaptureAddress(device_, &query) : 0};
}

void Gpu::bindMemory(VkImage image) {
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device_, image, &requirements);
  const VkMemoryAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
      .allocationSize = requirements.size,
      .memoryTypeIndex = static_cast<uint32_t>(std::countr_zero(requirements.memoryTypeBits))};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  check(vkAllocateMemory(device_, &info, nullptr, &memory), "vkAllocateMemory");
  check(vkBindImageMemory(device_, image, own(memory, vkFreeMemory), 0), "vkBindImageMemory");
}

void Gpu::run(const std::function<void(VkCommandBuffer)>& record) {
  VkCommandBuffer commands = beginCommands();
  record(commands);
  const VkMemoryBarrier toReaders{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                                  .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                  .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &toReaders, 0, nullptr, 0,
                       nullptr);
  check(vkEndCommandBuffer(commands), "vkEndCommandBuffer");

  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  check(vkQueueSubmit(queue_, 1, &submit, VK_NULL_HANDLE), "vkQueueSubmit");
  check(vkQueueWaitIdle(queue_), "vkQueueWaitIdle");
}

VkPipelineLayout Gpu::createLayout(VkShaderStageFlags stages, uint32_t pushBytes) {
  const VkPushConstantRange range{.stageFlags = stages, .size = pushBytes};
  const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        .pushConstantRangeCount = 1,
                                        .pPushConstantRanges = &range};
  VkPipelineLayout layout = VK_NULL_HANDLE;
  check(vkCreatePipelineLayout(device_, &info, nullptr, &layout), "vkCreatePipelineLayout");
  return own(layout, vkDestroyPipelineLayout);
}

VkShaderModule Gpu::createShader(std::span<const uint32_t> spirv) {
  const VkShaderModuleCreateInfo moduleInfo{
      .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = spirv.size_bytes(), .pCode = spirv.data()};
  VkShaderModule shader = VK_NULL_HANDLE;
  check(vkCreateShaderModule(device_, &moduleInfo, nullptr, &shader), "vkCreateShaderModule");
  return own(shader, vkDestroyShaderModule);
}

VkCommandBuffer Gpu::beginCommands() {
  const VkCommandPoolCreateInfo poolInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .queueFamilyIndex = queueFamily_};
  VkCommandPool pool = VK_NULL_HANDLE;
  check(vkCreateCommandPool(device_, &poolInfo, nullptr, &pool), "vkCreateCommandPool");
  own(pool, vkDestroyCommandPool);

  const VkCommandBufferAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(device_, &info, &commands), "vkAllocateCommandBuffers");
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  check(vkBeginCommandBuffer(commands, &begin), "vkBeginCommandBuffer");
  return commands;
}

void Gpu::setName(VkObjectType type, const void* handle, const std::string& name) const {
  const auto setObjectName = reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(
      vkGetInstanceProcAddr(instance_, "vkSetDebugUtilsObjectNameEXT"));
  const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                           .objectType = type,
                                           .objectHandle = reinterpret_cast<uint64_t>(handle),
                                           .pObjectName = name.c_str()};
  check(setObjectName(device_, &info), "vkSetDebugUtilsObjectNameEXT");
}

void Gpu::dispatchOnce(const std::string& name, std::span<const uint32_t> spirv, std::span<const uint64_t> arguments) {
  const auto pushBytes = static_cast<uint32_t>(arguments.size_bytes());
  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                   .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                   .module = createShader(spirv),
                                                   .pName = "main"},
                                         .layout = createLayout(VK_SHADER_STAGE_COMPUTE_BIT, pushBytes)};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline), "vkCreateComputePipelines");
  setName(VK_OBJECT_TYPE_PIPELINE, own(pipeline, vkDestroyPipeline), name);
  run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdPushConstants(commands, info.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, pushBytes, arguments.data());
    vkCmdDispatch(commands, 1, 1, 1);
  });
}

}  // namespace example
