// The listener as a Vulkan layer. It lies above the Khronos validation layer and gives that a messenger, which the
// program may never do. It takes no part in a device's calls, so they cost nothing more.
#include <dlfcn.h>
#include <vulkan/vk_layer.h>

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "tools/listener/listener.hpp"

namespace scoria::tools {
namespace {

// The loader's own table changes once the instance is made, so the next layer's functions are looked up before that.
struct LayeredInstance {
  template <class Function>
  void find(VkInstance instance, const char* name, Function& function) const {
    function = reinterpret_cast<Function>(lookUp(instance, name));
  }

  PFN_vkGetInstanceProcAddr lookUp = nullptr;
  PFN_vkDestroyInstance destroy = nullptr;
  PFN_vkDestroyDebugUtilsMessengerEXT destroyMessenger = nullptr;
  PFN_vkSubmitDebugUtilsMessageEXT submitMessage = nullptr;
  std::unique_ptr<Listener> listener;  // null if there is nothing to listen to
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
};

class LayeredInstances {
 public:
  // It is never destroyed, since a program's globals may destroy their instances later than that.
  static LayeredInstances& all() {
    static auto* const instances = new LayeredInstances;
    return *instances;
  }

  void add(VkInstance handle, const std::shared_ptr<LayeredInstance>& instance) {
    const std::lock_guard lock(mutex_);
    byTable_[tableOf(handle)] = instance;
  }

  std::shared_ptr<LayeredInstance> find(VkInstance handle, bool removes = false) {
    const std::lock_guard lock(mutex_);
    const auto found = byTable_.find(tableOf(handle));
    if (found == byTable_.end()) return nullptr;
    return removes ? byTable_.extract(found).mapped() : found->second;
  }

 private:
  // Other layers may wrap a handle, but keep its first word.
  static const void* tableOf(VkInstance handle) {
    return handle != VK_NULL_HANDLE ? *reinterpret_cast<const void* const*>(handle) : nullptr;
  }

  std::mutex mutex_;
  std::map<const void*, std::shared_ptr<LayeredInstance>> byTable_;
};

// The loader lists the layers below in the chain, and each layer takes itself off the list.
VkLayerInstanceCreateInfo* findLinks(const VkInstanceCreateInfo& info) {
  for (const auto* next = static_cast<const VkBaseInStructure*>(info.pNext); next != nullptr; next = next->pNext) {
    if (next->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO) continue;
    auto* links = reinterpret_cast<VkLayerInstanceCreateInfo*>(const_cast<VkBaseInStructure*>(next));
    if (links->function == VK_LAYER_LINK_INFO) return links;
  }
  return nullptr;
}

bool leadsToValidation(const VkLayerInstanceLink* link) {
  for (; link != nullptr; link = link->pNext) {
    Dl_info library{};
    if (dladdr(reinterpret_cast<const void*>(link->pfnNextGetInstanceProcAddr), &library) != 0 &&
        std::string_view(library.dli_fname).find("VkLayer_khronos_validation") != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

// The driver refuses the same settings and files, and says why.
std::unique_ptr<Listener> tryListening() {
  try {
    return std::make_unique<Listener>();
  } catch (const std::runtime_error&) {
    return nullptr;
  }
}

// A messenger in the chain hears of vkCreateInstance and vkDestroyInstance. Like the other, it comes before any of the
// program's, which may end the process.
VkResult createNext(LayeredInstance& instance, VkInstanceCreateInfo info, const VkAllocationCallbacks* callbacks,
                    VkInstance* handle) {
  std::vector<const char*> extensions(info.ppEnabledExtensionNames,
                                      info.ppEnabledExtensionNames + info.enabledExtensionCount);
  VkDebugUtilsMessengerCreateInfoEXT chained{};
  if (instance.listener) {
    constexpr std::string_view kDebugUtils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    if (std::ranges::count(extensions, kDebugUtils) == 0) extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    chained = instance.listener->messenger(info.pNext);
    info.pNext = &chained;
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();
  }
  PFN_vkCreateInstance create = nullptr;
  instance.find(VK_NULL_HANDLE, "vkCreateInstance", create);
  return create(&info, callbacks, handle);
}

VkResult attachMessenger(LayeredInstance& instance, VkInstance handle) {
  if (!instance.listener) return VK_SUCCESS;
  PFN_vkCreateDebugUtilsMessengerEXT create = nullptr;
  instance.find(handle, "vkCreateDebugUtilsMessengerEXT", create);
  const VkDebugUtilsMessengerCreateInfoEXT info = instance.listener->messenger(nullptr);
  return create(handle, &info, nullptr, &instance.messenger);
}

VKAPI_ATTR VkResult VKAPI_CALL createInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                                              VkInstance* handle) noexcept {
  VkLayerInstanceCreateInfo* links = findLinks(*info);
  if (links == nullptr) return VK_ERROR_INITIALIZATION_FAILED;
  std::shared_ptr<LayeredInstance> instance;
  VkResult result = VK_SUCCESS;
  try {
    instance = std::make_shared<LayeredInstance>();
    instance->lookUp = links->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    if (leadsToValidation(links->u.pLayerInfo)) instance->listener = tryListening();
    links->u.pLayerInfo = links->u.pLayerInfo->pNext;
    result = createNext(*instance, *info, callbacks, handle);
    if (result != VK_SUCCESS) return result;
    instance->find(*handle, "vkDestroyInstance", instance->destroy);
    instance->find(*handle, "vkDestroyDebugUtilsMessengerEXT", instance->destroyMessenger);
    instance->find(*handle, "vkSubmitDebugUtilsMessageEXT", instance->submitMessage);
    LayeredInstances::all().add(*handle, instance);
    result = attachMessenger(*instance, *handle);
  } catch (const std::bad_alloc&) {
    result = VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  if (result != VK_SUCCESS && instance && instance->destroy != nullptr) {
    LayeredInstances::all().find(*handle, true);
    instance->destroy(*handle, callbacks);
  }
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroyInstance(VkInstance handle, const VkAllocationCallbacks* callbacks) noexcept {
  const std::shared_ptr<LayeredInstance> instance = LayeredInstances::all().find(handle, true);
  if (!instance) return;
  if (instance->listener) instance->destroyMessenger(handle, instance->messenger, nullptr);
  instance->destroy(handle, callbacks);
}

VKAPI_ATTR void VKAPI_CALL submitMessage(VkInstance handle, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                         VkDebugUtilsMessageTypeFlagsEXT types,
                                         const VkDebugUtilsMessengerCallbackDataEXT* data) {
  const std::shared_ptr<LayeredInstance> instance = LayeredInstances::all().find(handle);
  if (!instance || instance->submitMessage == nullptr) return;
  // The program's messenger may throw, after which the layer's errors must be heard again.
  struct Speaking {
    Speaking() { Listener::isProgramSpeaking = true; }
    ~Speaking() { Listener::isProgramSpeaking = false; }
  };
  const Speaking speaking;
  instance->submitMessage(handle, severity, types, data);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL lookUpCommand(VkInstance handle, const char* name) noexcept {
  const std::string_view wanted = name;
  if (wanted == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(lookUpCommand);
  if (wanted == "vkCreateInstance") return reinterpret_cast<PFN_vkVoidFunction>(createInstance);
  if (wanted == "vkDestroyInstance") return reinterpret_cast<PFN_vkVoidFunction>(destroyInstance);
  if (wanted == "vkSubmitDebugUtilsMessageEXT") return reinterpret_cast<PFN_vkVoidFunction>(submitMessage);
  const std::shared_ptr<LayeredInstance> instance = LayeredInstances::all().find(handle);
  return instance ? instance->lookUp(handle, name) : nullptr;
}

}  // namespace
}  // namespace scoria::tools

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the header's is in Hungarian notation
[[gnu::visibility("default")]] VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* interface) {
  constexpr uint32_t kInterfaceVersion = 2;
  if (interface->loaderLayerInterfaceVersion < kInterfaceVersion) return VK_ERROR_INITIALIZATION_FAILED;
  interface->loaderLayerInterfaceVersion = kInterfaceVersion;
  interface->pfnGetInstanceProcAddr = scoria::tools::lookUpCommand;
  interface->pfnGetDeviceProcAddr = nullptr;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
