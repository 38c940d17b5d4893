#include "icd/instance/instance.hpp"

#include <algorithm>
#include <cstdlib>

#include "compiler/compiler.hpp"
#include "compiler/debug/control.hpp"
#include "diagnostics/suppressions/suppressions.hpp"
#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/pipeline/dump.hpp"
#include "memory/listing.hpp"

namespace scoria::icd {
namespace {

std::vector<VkDebugUtilsLabelEXT> asLabels(std::span<const std::string> names) {
  std::vector<VkDebugUtilsLabelEXT> labels;
  labels.reserve(names.size());
  for (const std::string& name : names) labels.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, {}, name.c_str()});
  return labels;
}

// Under gdb, a fault stops the program unless the user has asked for something else.
void prepareForDebugger(settings::Settings& settings) {
  memory::Listing::want();
  if (secure_getenv("SCORIA_ON_FAULT") == nullptr && compiler::debug::debuggerIsAttached()) {
    settings.onFault = settings::OnFault::Trap;
  }
}

}  // namespace

Instance::Instance(const Allocator& allocator, const VkInstanceCreateInfo& info)
    : Handled(*this), allocator_(allocator) {
  // Messengers in the chain listen for the length of this call only.
  constexpr VkStructureType kMessenger = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT;
  for (const void* chain = info.pNext;
       const auto* messenger = findIn<VkDebugUtilsMessengerCreateInfoEXT>(chain, kMessenger);
       chain = messenger->pNext) {
    addMessenger(*messenger);
  }
  for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (!extensions_.enable(ExtensionScope::Instance, name)) {
      refuse(VK_ERROR_EXTENSION_NOT_PRESENT, std::string("there is no instance extension ") + name);
    }
  }
  if (info.pApplicationInfo != nullptr) apiVersion_ = std::max(apiVersion_, info.pApplicationInfo->apiVersion);
  readSettings();
  physicalDevice_ = std::make_unique<PhysicalDevice>(*this);
  messengers_.clear();
}

Instance::~Instance() = default;

void Instance::readSettings() {
  try {
    settings_ = settings::readEnvironment();
    if (settings_.debug) prepareForDebugger(settings_);
    if (!compiler::cpuSupports(settings_.cpu)) {
      throw settings::BadSetting("SCORIA_CPU is \"" + std::string(settings::nameOf(settings_.cpu)) +
                                 "\", but on this CPU it accepts native, or a level up to " +
                                 std::string(settings::nameOf(compiler::resolve(compiler::CpuLevel::Native))));
    }
    if (!settings_.dumpFolder.empty()) prepareDumpFolder(settings_.dumpFolder);
    if (!settings_.suppressPath.empty()) diagnostics::Suppressions::load(settings_.suppressPath);
    faults::checkReportPath(settings_.reportPath);
  } catch (const std::runtime_error& error) {
    refuse(VK_ERROR_INITIALIZATION_FAILED, error.what());
  }
}

void Instance::refuse(VkResult result, std::string_view sentence) const {
  reportError(*this, sentence);
  throw Refused{result};
}

void Instance::send(const Message& message) const noexcept {
  try {
    std::vector<std::string> names;
    names.reserve(message.objects.size());  // so that they stay where they are
    std::vector<VkDebugUtilsObjectNameInfoEXT> objects;
    for (const Object* object : message.objects) {
      const std::string& name = names.emplace_back(object->name());
      objects.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, object->type(),
                         object->rawHandle(), name.empty() ? nullptr : name.c_str()});
    }
    const std::vector<VkDebugUtilsLabelEXT> queueLabels = asLabels(message.queueLabels);
    const std::vector<VkDebugUtilsLabelEXT> commandLabels = asLabels(message.commandLabels);
    send(message.severity, message.types,
         {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
          .pNext = message.next,
          .pMessageIdName = message.id,
          .pMessage = message.text,
          .queueLabelCount = static_cast<uint32_t>(queueLabels.size()),
          .pQueueLabels = queueLabels.data(),
          .cmdBufLabelCount = static_cast<uint32_t>(commandLabels.size()),
          .pCmdBufLabels = commandLabels.data(),
          .objectCount = static_cast<uint32_t>(objects.size()),
          .pObjects = objects.data()});
  } catch (...) {
    // Out of memory, or the program's callback threw. There is no other way to reach it.
  }
}

void Instance::send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                    const VkDebugUtilsMessengerCallbackDataEXT& data) const {
  const std::lock_guard lock(messengerMutex_);
  for (const VkDebugUtilsMessengerCreateInfoEXT* messenger : messengers_) {
    if ((messenger->messageSeverity & severity) != 0 && (messenger->messageType & types) != 0) {
      messenger->pfnUserCallback(severity, types, &data, messenger->pUserData);
    }
  }
}

void Instance::addMessenger(const VkDebugUtilsMessengerCreateInfoEXT& messenger) {
  const std::lock_guard lock(messengerMutex_);
  messengers_.push_back(&messenger);
}

void Instance::removeMessenger(const VkDebugUtilsMessengerCreateInfoEXT& messenger) {
  const std::lock_guard lock(messengerMutex_);
  std::erase(messengers_, &messenger);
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

void entry::vkDestroyInstance(VkInstance handle, const VkAllocationCallbacks* callbacks) {
  if (Instance* instance = Instance::from(handle)) instance->allocator().overriddenBy(callbacks).dispose(instance);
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
