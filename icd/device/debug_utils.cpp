// The names and labels of VK_EXT_debug_utils, which fault reports quote.
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/image.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/queue/queue.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

std::string_view textOrEmpty(const char* text) { return text != nullptr ? text : ""; }

// Null if the handle is not the driver's. The loader wraps some types, and not every loader unwraps them here.
Object* namedObject(Device& device, const VkDebugUtilsObjectNameInfoEXT& info) {
  switch (info.objectType) {
    case VK_OBJECT_TYPE_INSTANCE: return &device.instance();
    case VK_OBJECT_TYPE_PHYSICAL_DEVICE: return &device.physicalDevice();
    case VK_OBJECT_TYPE_UNKNOWN:
    case VK_OBJECT_TYPE_SURFACE_KHR:
    case VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT:
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT: return nullptr;
    default: return Object::fromRaw(info.objectHandle);
  }
}

}  // namespace

VkResult entry::vkSetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
  Device& device = *Device::from(handle);
  Object* object = namedObject(device, *info);
  if (object == nullptr) return VK_SUCCESS;
  const std::string_view name = textOrEmpty(info->pObjectName);
  object->setName(name);
  // A report may come after the object is destroyed, so what outlives it needs the name too.
  if (object->type() == VK_OBJECT_TYPE_BUFFER) {
    device.addressSpace().setName(static_cast<Buffer*>(object)->address(), name);
  } else if (object->type() == VK_OBJECT_TYPE_IMAGE) {
    device.addressSpace().setName(static_cast<Image*>(object)->address(), name);
  } else if (object->type() == VK_OBJECT_TYPE_PIPELINE) {
    static_cast<Pipeline*>(object)->nameShaders(name);
  }
  return VK_SUCCESS;
}

// Tags are for layers.
VkResult entry::vkSetDebugUtilsObjectTagEXT(VkDevice /*device*/, const VkDebugUtilsObjectTagInfoEXT* /*info*/) {
  return VK_SUCCESS;
}

void entry::vkQueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT* label) {
  Queue::from(queue)->labels.emplace_back(textOrEmpty(label->pLabelName));
}

void entry::vkQueueEndDebugUtilsLabelEXT(VkQueue queue) {
  std::vector<std::string>& labels = Queue::from(queue)->labels;
  if (!labels.empty()) labels.pop_back();
}

// A region may begin in one command buffer and end in another, so the open labels are known only when they run.
void entry::vkCmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  CommandBuffer::from(commands)->record([name = std::string(textOrEmpty(label->pLabelName))](Executor& executor) {
    executor.commandLabels.push_back(name);
  });
}

void entry::vkCmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) {
  CommandBuffer::from(commands)->record([](Executor& executor) {
    if (!executor.commandLabels.empty()) executor.commandLabels.pop_back();
  });
}

// An inserted label encloses no command, so no report quotes it.
void entry::vkQueueInsertDebugUtilsLabelEXT(VkQueue /*queue*/, const VkDebugUtilsLabelEXT* /*label*/) {}
void entry::vkCmdInsertDebugUtilsLabelEXT(VkCommandBuffer /*commands*/, const VkDebugUtilsLabelEXT* /*label*/) {}

}  // namespace scoria::icd
