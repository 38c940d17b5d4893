// VkDebugUtilsMessengerEXT.
#include "icd/entry_points.hpp"
#include "icd/instance/instance.hpp"

namespace scoria::icd {
namespace {

class Messenger : public Handled<Messenger, VkDebugUtilsMessengerEXT, VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT> {
 public:
  Messenger(Instance& owner, const VkDebugUtilsMessengerCreateInfoEXT& info)
      : Handled(owner.messengers()), info_(info) {
    messengers().add(info_);
  }
  ~Messenger() { messengers().remove(info_); }

 private:
  VkDebugUtilsMessengerCreateInfoEXT info_;
};

}  // namespace

VkResult entry::vkCreateDebugUtilsMessengerEXT(VkInstance instance, const VkDebugUtilsMessengerCreateInfoEXT* info,
                                               const VkAllocationCallbacks* callbacks,
                                               VkDebugUtilsMessengerEXT* messenger) {
  return create<Messenger>(*Instance::from(instance), callbacks, messenger, *info);
}

void entry::vkDestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT messenger,
                                            const VkAllocationCallbacks* callbacks) {
  Instance::from(instance)->allocator().overriddenBy(callbacks).dispose(Messenger::from(messenger));
}

void entry::vkSubmitDebugUtilsMessageEXT(VkInstance instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                         VkDebugUtilsMessageTypeFlagsEXT types,
                                         const VkDebugUtilsMessengerCallbackDataEXT* data) {
  Instance::from(instance)->messengers().send(severity, types, *data);
}

}  // namespace scoria::icd
