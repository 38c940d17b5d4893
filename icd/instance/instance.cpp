#include "icd/instance/instance.hpp"

#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/instance/usable_settings.hpp"

namespace scoria::icd {

Instance::Instance(const Allocator& allocator, const VkInstanceCreateInfo& info)
    : Handled(messengers_), allocator_(allocator) {
  // Messengers in the chain listen for the length of this call only.
  constexpr VkStructureType kMessenger = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT;
  std::vector<const VkDebugUtilsMessengerCreateInfoEXT*> chained;
  const auto findMessenger = [](const void* chain) {
    return findIn<VkDebugUtilsMessengerCreateInfoEXT>(chain, kMessenger);
  };
  for (const auto* messenger = findMessenger(info.pNext); messenger != nullptr;
       messenger = findMessenger(messenger->pNext)) {
    messengers_.add(*chained.emplace_back(messenger));
  }
  for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (!extensions_.enable(ExtensionScope::Instance, name)) {
      refuse(VK_ERROR_EXTENSION_NOT_PRESENT, std::string("there is no instance extension ") + name);
    }
  }
  if (info.pApplicationInfo != nullptr) apiVersion_ = std::max(apiVersion_, info.pApplicationInfo->apiVersion);
  try {
    settings_ = readUsableSettings();
  } catch (const std::runtime_error& error) {
    refuse(VK_ERROR_INITIALIZATION_FAILED, error.what());
  }
  physicalDevice_ = std::make_unique<PhysicalDevice>(*this);
  for (const auto* messenger : chained) messengers_.remove(*messenger);
}

Instance::~Instance() = default;

void Instance::refuse(VkResult result, std::string_view sentence) const {
  reportError(*this, sentence);
  throw Refused{result};
}

VkResult entry::vkCreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                                 VkInstance* instance) {
  const Allocator allocator = Allocator().overriddenBy(callbacks);
  try {
    *instance = allocator.make<Instance>(VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE, allocator, *info)->handle();
    return VK_SUCCESS;
  } catch (const Instance::Refused& refused) {
    return refused.result;
  }
}

VkResult entry::vkEnumerateInstanceVersion(uint32_t* version) {
  *version = kApiVersion;
  return VK_SUCCESS;
}

VkResult entry::vkEnumerateInstanceExtensionProperties(const char* layer, uint32_t* count,
                                                       VkExtensionProperties* properties) {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  return enumerateExtensions(ExtensionScope::Instance, count, properties);
}

VkResult entry::vkEnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties* /*properties*/) {
  *count = 0;
  return VK_SUCCESS;
}

VkResult entry::vkEnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* devices) {
  OutArray out(count, devices);
  out.append(Instance::from(instance)->physicalDevice().handle());
  return out.result();
}

VkResult entry::vkEnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count,
                                                VkPhysicalDeviceGroupProperties* groups) {
  OutArray out(count, groups);
  if (VkPhysicalDeviceGroupProperties* group = out.next()) {
    *group = {group->sType, group->pNext, 1, {Instance::from(instance)->physicalDevice().handle()}, VK_FALSE};
  }
  return out.result();
}

}  // namespace scoria::icd
