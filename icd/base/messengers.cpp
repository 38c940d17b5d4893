#include "icd/base/messengers.hpp"

#include <algorithm>

namespace scoria::icd {

namespace {

std::vector<VkDebugUtilsLabelEXT> asLabels(std::span<const std::string> names) {
  std::vector<VkDebugUtilsLabelEXT> labels;
  labels.reserve(names.size());
  for (const std::string& name : names) labels.push_back({VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, {}, name.c_str()});
  return labels;
}

}  // namespace

void Messengers::send(const Message& message) const noexcept {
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

void Messengers::send(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                      const VkDebugUtilsMessengerCallbackDataEXT& data) const {
  const std::lock_guard lock(mutex_);
  for (const VkDebugUtilsMessengerCreateInfoEXT* messenger : messengers_) {
    if ((messenger->messageSeverity & severity) != 0 && (messenger->messageType & types) != 0) {
      messenger->pfnUserCallback(severity, types, &data, messenger->pUserData);
    }
  }
}

void Messengers::add(const VkDebugUtilsMessengerCreateInfoEXT& messenger) {
  const std::lock_guard lock(mutex_);
  messengers_.push_back(&messenger);
}

void Messengers::remove(const VkDebugUtilsMessengerCreateInfoEXT& messenger) {
  const std::lock_guard lock(mutex_);
  std::erase(messengers_, &messenger);
}

}  // namespace scoria::icd
