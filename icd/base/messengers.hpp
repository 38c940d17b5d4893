// The program's debug messengers, which hear what the driver has to say.
#pragma once

#include <atomic>
#include <list>
#include <mutex>
#include <span>
#include <string>
#include <vector>
#include "icd/base/object.hpp"

namespace scoria::icd {

struct Message {
  VkDebugUtilsMessageSeverityFlagBitsEXT severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  VkDebugUtilsMessageTypeFlagsEXT types = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  const char* id = "";
  const char* text = "";
  std::span<const Object* const> objects;
  std::span<const std::string> queueLabels;    // outermost first
  std::span<const std::string> commandLabels;  // outermost first
  const void* next = nullptr;                  // becomes the callback data's pNext; only from a program's thread
};

// One for each instance. Programs do not expect their callbacks on threads that they have never seen, so what a
// driver's thread sends waits for one of the program's.
class Messengers {
 public:
  // Calls the messengers that asked for such a message, one message at a time. Any thread may send.
  void send(const Message& message) noexcept;

  // The rest are for the program's threads.
  void send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
            const VkDebugUtilsMessengerCallbackDataEXT& data);
  void deliverWaiting() noexcept;
  void add(const VkDebugUtilsMessengerCreateInfoEXT& messenger);
  void remove(const VkDebugUtilsMessengerCreateInfoEXT& messenger);

 private:
  // A message that can outlive what it speaks of.
  struct Letter {
    struct NamedObject {
      VkObjectType type;
      uint64_t handle;
      std::string name;
    };

    explicit Letter(const Message& message);
    size_t sizeBytes() const;

    VkDebugUtilsMessageSeverityFlagBitsEXT severity;
    VkDebugUtilsMessageTypeFlagsEXT types;
    std::string id;
    std::string text;
    std::vector<NamedObject> objects;
    std::vector<std::string> queueLabels;
    std::vector<std::string> commandLabels;
  };

  void keep(const Message& message);
  void deliver(const Letter& letter, const void* next) noexcept;
  void tellOfDropped(uint64_t count) noexcept;

  std::recursive_mutex callMutex_;  // held during a callback, and so never taken by a driver's thread
  std::mutex waitingMutex_;         // taken second
  std::vector<const VkDebugUtilsMessengerCreateInfoEXT*> messengers_;  // changed under both, and read under either
  std::list<Letter> waiting_;
  size_t waitingBytes_ = 0;
  uint64_t dropped_ = 0;
  std::atomic<bool> anyWaiting_ = false;
};

}  // namespace scoria::icd
