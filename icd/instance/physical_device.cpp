#include "icd/instance/physical_device.hpp"

#include <algorithm>

#include "host/resources.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/properties.hpp"

namespace scoria::icd {
namespace {

VkQueueFamilyProperties describeFamily(const QueueFamily& family) {
  return {.queueFlags = family.flags,
          .queueCount = family.queueCount,
          .timestampValidBits = 64,
          .minImageTransferGranularity = {1, 1, 1}};
}

// A queue may ask for any priority, and all run alike.
void describePriorities(void* chain) {
  constexpr std::array kPriorities{VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
                                   VK_QUEUE_GLOBAL_PRIORITY_HIGH, VK_QUEUE_GLOBAL_PRIORITY_REALTIME};
  auto* answer =
      findOut<VkQueueFamilyGlobalPriorityProperties>(chain, VK_STRUCTURE_TYPE_QUEUE_FAMILY_GLOBAL_PRIORITY_PROPERTIES);
  if (answer == nullptr) return;
  answer->priorityCount = kPriorities.size();
  std::ranges::copy(kPriorities, answer->priorities);
}

}  // namespace

PhysicalDevice::PhysicalDevice(Instance& owner)
    : Handled(owner.messengers()),
      instance_(owner),
      properties_(makeProperties(owner.settings())),
      heapSizeBytes_(host::totalMemoryBytes()) {}

VkResult entry::vkEnumerateDeviceExtensionProperties(VkPhysicalDevice /*physicalDevice*/, const char* layer,
                                                     uint32_t* count, VkExtensionProperties* properties) {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  return enumerateExtensions(ExtensionScope::Device, count, properties);
}

VkResult entry::vkEnumerateDeviceLayerProperties(VkPhysicalDevice /*physicalDevice*/, uint32_t* count,
                                                 VkLayerProperties* properties) {
  return vkEnumerateInstanceLayerProperties(count, properties);
}

void entry::vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice /*physicalDevice*/, uint32_t* count,
                                                     VkQueueFamilyProperties* properties) {
  OutArray out(count, properties);
  for (const QueueFamily& family : kQueueFamilies) out.append(describeFamily(family));
}

void entry::vkGetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice /*physicalDevice*/, uint32_t* count,
                                                      VkQueueFamilyProperties2* properties) {
  OutArray out(count, properties);
  for (const QueueFamily& family : kQueueFamilies) {
    if (VkQueueFamilyProperties2* item = out.next()) {
      item->queueFamilyProperties = describeFamily(family);
      describePriorities(item->pNext);
    }
  }
}

void entry::vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice physicalDevice,
                                                VkPhysicalDeviceMemoryProperties* properties) {
  const PhysicalDevice& device = *PhysicalDevice::from(physicalDevice);
  const std::span<const VkMemoryType> types = memoryTypes(device.instance().settings());
  const uint64_t sizeBytes = device.heapSizeBytes();
  *properties = {.memoryTypeCount = static_cast<uint32_t>(types.size()),
                 .memoryHeapCount = kMemoryHeapCount,
                 .memoryHeaps = {{sizeBytes, 0}, {sizeBytes, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
  std::ranges::copy(types, properties->memoryTypes);
}

void entry::vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physicalDevice,
                                                 VkPhysicalDeviceMemoryProperties2* properties) {
  vkGetPhysicalDeviceMemoryProperties(physicalDevice, &properties->memoryProperties);
  auto* budget = findOut<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(
      properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  if (budget == nullptr) return;
  *budget = {budget->sType, budget->pNext};
  const uint64_t availableBytes = host::availableMemoryBytes();
  for (uint32_t heap = 0; heap < kMemoryHeapCount; ++heap) {
    budget->heapUsage[heap] = PhysicalDevice::from(physicalDevice)->heapUsageBytes[heap];
    budget->heapBudget[heap] = std::clamp<uint64_t>(budget->heapUsage[heap] + availableBytes, 1,
                                                    properties->memoryProperties.memoryHeaps[heap].size);
  }
}

void entry::vkGetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice /*physicalDevice*/,
                                                        const VkPhysicalDeviceExternalBufferInfo* info,
                                                        VkExternalBufferProperties* properties) {
  constexpr VkBufferCreateFlags kSparse =
      VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
  const bool importable = (info->handleType & kHostPointerHandleTypes) != 0 && (info->flags & kSparse) == 0;
  properties->externalMemoryProperties = {
      .externalMemoryFeatures =
          importable ? VkExternalMemoryFeatureFlags{VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT} : 0,
      .compatibleHandleTypes = info->handleType};
}

void entry::vkGetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice /*physicalDevice*/,
                                                       const VkPhysicalDeviceExternalFenceInfo* /*info*/,
                                                       VkExternalFenceProperties* properties) {
  *properties = {properties->sType, properties->pNext};
}

void entry::vkGetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice /*physicalDevice*/,
                                                           const VkPhysicalDeviceExternalSemaphoreInfo* /*info*/,
                                                           VkExternalSemaphoreProperties* properties) {
  *properties = {properties->sType, properties->pNext};
}

VkResult entry::vkGetPhysicalDeviceToolProperties(VkPhysicalDevice /*physicalDevice*/, uint32_t* count,
                                                  VkPhysicalDeviceToolProperties* tools) {
  OutArray out(count, tools);
  if (VkPhysicalDeviceToolProperties* tool = out.next()) {
    *tool = {tool->sType, tool->pNext};
    copyText("Scoria", tool->name);
    copyText(driverVersionText(), tool->version);
    copyText("Checks each memory access that a shader makes", tool->description);
    tool->purposes = VK_TOOL_PURPOSE_VALIDATION_BIT | VK_TOOL_PURPOSE_DEBUG_REPORTING_BIT_EXT |
                     VK_TOOL_PURPOSE_DEBUG_MARKERS_BIT_EXT;
  }
  return out.result();
}

}  // namespace scoria::icd
