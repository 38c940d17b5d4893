// VkInstance: the settings, the one physical device, and the messengers that hear what the driver has to say.
#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "icd/base/allocation.hpp"
#include "icd/base/extension_set.hpp"
#include "icd/base/object.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

class PhysicalDevice;

struct Message {
  VkDebugUtilsMessageSeverityFlagBitsEXT severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  VkDebugUtilsMessageTypeFlagsEXT types = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  const char* id = nullptr;
  const char* text = "";
  std::span<const Object* const> objects;
  std::span<const std::string> queueLabels;    // outermost first
  std::span<const std::string> commandLabels;  // outermost first
  const void* next = nullptr;                  // becomes the callback data's pNext
};

class Instance : public Handled<Instance, VkInstance, VK_OBJECT_TYPE_INSTANCE> {
 public:
  struct Refused {
    VkResult result;
  };

  // Tells the user what is wrong with a setting or an extension, and throws Refused.
  Instance(const Allocator& allocator, const VkInstanceCreateInfo& info);
  ~Instance();

  const Allocator& allocator() const { return allocator_; }
  const settings::Settings& settings() const { return settings_; }
  const ExtensionSet& extensions() const { return extensions_; }
  uint32_t apiVersion() const { return apiVersion_; }
  PhysicalDevice& physicalDevice() const { return *physicalDevice_; }

  // Calls the messengers that asked for such a message, one message at a time. Any thread may send.
  void send(const Message& message) const noexcept;
  void send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
            const VkDebugUtilsMessengerCallbackDataEXT& data) const;
  void addMessenger(const VkDebugUtilsMessengerCreateInfoEXT& messenger);
  void removeMessenger(const VkDebugUtilsMessengerCreateInfoEXT& messenger);

 private:
  void readSettings();
  [[noreturn]] void refuse(VkResult result, std::string_view sentence) const;

  Allocator allocator_;
  settings::Settings settings_;
  ExtensionSet extensions_;
  uint32_t apiVersion_ = VK_API_VERSION_1_0;
  std::unique_ptr<PhysicalDevice> physicalDevice_;
  mutable std::recursive_mutex messengerMutex_;
  std::vector<const VkDebugUtilsMessengerCreateInfoEXT*> messengers_;
};

}  // namespace scoria::icd
