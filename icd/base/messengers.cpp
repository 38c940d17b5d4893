#include "icd/base/messengers.hpp"

#include <algorithm>
#include <utility>

#include "host/thread.hpp"

namespace scoria::icd {
namespace {

// Shaders can print without end while the program makes no call.
constexpr size_t kMostWaitingBytes = size_t{256} << 20;

std::vector<VkDebugUtilsLabelEXT> asLabels(std::span<const std::string> names) {
  std::vector<VkDebugUtilsLabelEXT> labels;
  labels.reserve(names.size());
  for (const std::string& name : names) labels.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, {}, name.c_str()});
  return labels;
}

bool asksFor(const VkDebugUtilsMessengerCreateInfoEXT& messenger, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
             VkDebugUtilsMessageTypeFlagsEXT types) {
  return (messenger.messageSeverity & severity) != 0 && (messenger.messageType & types) != 0;
}

}  // namespace

Messengers::Letter::Letter(const Message& message)
    : severity(message.severity),
      types(message.types),
      id(message.id),
      text(message.text),
      queueLabels(message.queueLabels.begin(), message.queueLabels.end()),
      commandLabels(message.commandLabels.begin(), message.commandLabels.end()) {
  for (const Object* object : message.objects) objects.push_back({object->type(), object->rawHandle(), object->name()});
}

size_t Messengers::Letter::sizeBytes() const {
  size_t total = sizeof(*this) + id.size() + text.size();
  for (const NamedObject& object : objects) total += sizeof(object) + object.name.size();
  for (const std::string& label : queueLabels) total += sizeof(std::string) + label.size();
  for (const std::string& label : commandLabels) total += sizeof(std::string) + label.size();
  return total;
}

void Messengers::send(const Message& message) noexcept {
  try {
    if (host::onDriverThread()) return keep(message);
    deliverWaiting();
    deliver(Letter(message), message.next);
  } catch (const std::bad_alloc&) {
    // There is no other way to reach the program.
  }
}

void Messengers::send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                      const VkDebugUtilsMessengerCallbackDataEXT& data) {
  const std::lock_guard lock(callMutex_);
  for (const VkDebugUtilsMessengerCreateInfoEXT* messenger : messengers_) {
    if (asksFor(*messenger, severity, types)) messenger->pfnUserCallback(severity, types, &data, messenger->pUserData);
  }
}

void Messengers::keep(const Message& message) {
  const std::lock_guard lock(waitingMutex_);
  const auto wantsIt = [&](const auto* messenger) { return asksFor(*messenger, message.severity, message.types); };
  if (std::ranges::none_of(messengers_, wantsIt)) return;
  if (waitingBytes_ >= kMostWaitingBytes && message.severity != VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT) {
    ++dropped_;
  } else {
    waitingBytes_ += waiting_.emplace_back(message).sizeBytes();
  }
  anyWaiting_ = true;
}

// The flag stays set until the last callback has returned. So a wait on another thread, which may have seen the same
// work end, does not return before its faults have been heard.
void Messengers::deliverWaiting() noexcept {
  if (!anyWaiting_) return;
  const std::lock_guard calls(callMutex_);
  std::unique_lock lock(waitingMutex_);
  const std::list<Letter> letters = std::exchange(waiting_, {});
  const uint64_t dropped = std::exchange(dropped_, 0);
  waitingBytes_ = 0;
  lock.unlock();

  for (const Letter& letter : letters) deliver(letter, nullptr);
  if (dropped != 0) tellOfDropped(dropped);

  lock.lock();
  anyWaiting_ = !waiting_.empty();
}

void Messengers::tellOfDropped(uint64_t count) noexcept {
  try {
    const std::string text =
        std::to_string(count) + " prints reached only stdout, since too many messages were waiting";
    deliver(Letter({.severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                    .id = "scoria-warning",
                    .text = text.c_str()}),
            nullptr);
  } catch (const std::bad_alloc&) {
    // There is no other way to reach the program.
  }
}

void Messengers::deliver(const Letter& letter, const void* next) noexcept {
  try {
    std::vector<VkDebugUtilsObjectNameInfoEXT> objects;
    for (const auto& [type, handle, name] : letter.objects) {
      objects.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type, handle,
                         name.empty() ? nullptr : name.c_str()});
    }
    const std::vector<VkDebugUtilsLabelEXT> queueLabels = asLabels(letter.queueLabels);
    const std::vector<VkDebugUtilsLabelEXT> commandLabels = asLabels(letter.commandLabels);
    send(letter.severity, letter.types,
         {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
          .pNext = next,
          .pMessageIdName = letter.id.c_str(),
          .pMessage = letter.text.c_str(),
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

void Messengers::add(const VkDebugUtilsMessengerCreateInfoEXT& messenger) {
  const std::lock_guard calls(callMutex_);
  const std::lock_guard lock(waitingMutex_);
  messengers_.push_back(&messenger);
}

void Messengers::remove(const VkDebugUtilsMessengerCreateInfoEXT& messenger) {
  deliverWaiting();
  const std::lock_guard calls(callMutex_);
  const std::lock_guard lock(waitingMutex_);
  std::erase(messengers_, &messenger);
}

}  // namespace scoria::icd
