// The program's debug messengers, which hear what the driver has to say.
#pragma once

#include <mutex>
#include <span>
#include <string>
#include <vector>
#include "icd/base/object.hpp"

namespace scoria::icd {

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

// One for each instance.
class Messengers {
 public:
  // Calls the messengers that asked for such a message, one message at a time. Any thread may send.
  void send(const Message& message) const noexcept;
  void send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
            const VkDebugUtilsMessengerCallbackDataEXT& data) const;
  void add(const VkDebugUtilsMessengerCreateInfoEXT& messenger);
  void remove(const VkDebugUtilsMessengerCreateInfoEXT& messenger);

 private:
  mutable std::recursive_mutex mutex_;
  std::vector<const VkDebugUtilsMessengerCreateInfoEXT*> messengers_;
};

}  // namespace scoria::icd
