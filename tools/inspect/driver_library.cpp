#include "tools/inspect/driver_library.hpp"

#include <dlfcn.h>
#include <vulkan/vulkan_core.h>

#include <stdexcept>

#include "diagnostics/text.hpp"

namespace scoria::tools {

const settings::ToolInterface& loadDriver(const std::string& library) {
  void* handle = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) throw std::runtime_error("cannot load the driver: " + diagnostics::printable(dlerror()));
  const auto lookUp = reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(handle, "vk_icdGetInstanceProcAddr"));
  const PFN_vkVoidFunction entry = lookUp != nullptr ? lookUp(VK_NULL_HANDLE, settings::kToolEntryName) : nullptr;
  if (entry == nullptr) {
    throw std::runtime_error(diagnostics::quote(library) + " is not the driver of Scoria " SCORIA_VERSION);
  }
  return *reinterpret_cast<const settings::ToolInterface* (*)()>(entry)();
}

}  // namespace scoria::tools
