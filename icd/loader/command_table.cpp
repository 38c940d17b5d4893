#include "icd/loader/command_table.hpp"

#include <algorithm>
#include <optional>
#include <string_view>

#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/instance.hpp"
#include "icd/loader/guard.hpp"

namespace scoria::icd {
namespace {

enum class Level : uint8_t { Global, Instance, PhysicalDevice, Device };

struct CommandRow {
  std::string_view name;
  Level level;
  std::optional<Extension> extension;
  uint32_t apiVersion;  // the first that has it
  PFN_vkVoidFunction function;
};

// Sorted by name.
const CommandRow kCommandRows[] = {
#include "icd/commands.inc"
};

const CommandRow* findCommand(const char* name) {
  if (name == nullptr) return nullptr;
  const std::string_view wanted = name;
  const CommandRow* row = std::ranges::lower_bound(kCommandRows, wanted, {}, &CommandRow::name);
  return row != std::end(kCommandRows) && row->name == wanted ? row : nullptr;
}

// An instance offers the commands of every device extension, since its devices may enable any of them.
bool instanceOffers(const Instance& instance, const CommandRow& row) {
  return !row.extension || scopeOf(*row.extension) == ExtensionScope::Device ||
         instance.extensions().has(*row.extension);
}

bool deviceOffers(const Device& device, const CommandRow& row) {
  if (device.features().maintenance5 && row.apiVersion > device.instance().apiVersion()) return false;
  return row.level == Level::Device && (!row.extension || device.extensions().has(*row.extension) ||
                                        device.instance().extensions().has(*row.extension));
}

}  // namespace

PFN_vkVoidFunction findPhysicalDeviceCommand(VkInstance instance, const char* name) {
  const CommandRow* row = findCommand(name);
  if (row == nullptr || row->level != Level::PhysicalDevice) return nullptr;
  return entry::vkGetInstanceProcAddr(instance, name);
}

PFN_vkVoidFunction entry::vkGetInstanceProcAddr(VkInstance instance, const char* name) {
  const CommandRow* row = findCommand(name);
  if (row == nullptr) return nullptr;
  if (row->level == Level::Global || row->name == "vkGetInstanceProcAddr") return row->function;
  return instance != VK_NULL_HANDLE && instanceOffers(*Instance::from(instance), *row) ? row->function : nullptr;
}

PFN_vkVoidFunction entry::vkGetDeviceProcAddr(VkDevice device, const char* name) {
  const CommandRow* row = findCommand(name);
  return row != nullptr && device != VK_NULL_HANDLE && deviceOffers(*Device::from(device), *row) ? row->function
                                                                                                 : nullptr;
}

}  // namespace scoria::icd
