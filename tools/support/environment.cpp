#include "tools/support/environment.hpp"

#include <cstdlib>
#include <filesystem>
#include <new>
#include <stdexcept>

#include "diagnostics/text.hpp"

namespace scoria::tools {

void setVariable(const char* name, const std::string& value) {
  if (setenv(name, value.c_str(), 1) != 0) throw std::bad_alloc();
}

settings::Settings exportSettings(const SettingFlags& flags) {
  for (const auto& [variable, value] : flags) {
    try {
      settings::Settings trial;
      settings::apply(*variable, value, trial);
    } catch (const settings::BadSetting&) {
      throw std::runtime_error("--" + std::string(variable->flag) + " (" + std::string(variable->name) + ") is " +
                               diagnostics::quote(value) + ", but it accepts " + std::string(variable->accepts));
    }
    setVariable(std::string(variable->name).c_str(), value);
  }

  settings::Settings result = settings::readEnvironment();
  const auto anchor = [](const char* name, const std::string& path) {
    if (!path.empty() && !path.starts_with('/')) setVariable(name, std::filesystem::absolute(path));
  };
  anchor("SCORIA_CACHE", result.cacheFolder);
  anchor("SCORIA_DUMP", result.dumpFolder);
  anchor("SCORIA_SUPPRESS", result.suppressPath);
  return result;
}

void selectDriver(const std::string& manifest) {
  if (manifest.find(':') != std::string::npos) {
    throw std::runtime_error("the Vulkan loader cannot use " + diagnostics::quote(manifest) +
                             ", because it splits paths at colons; move Scoria to another folder");
  }
  // The first is for loaders older than 1.3.207.
  setVariable("VK_ICD_FILENAMES", manifest);
  setVariable("VK_DRIVER_FILES", manifest);
  for (const char* name : {"VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE",
                           "VK_LOADER_DEVICE_ID_FILTER", "VK_LOADER_VENDOR_ID_FILTER", "VK_LOADER_DRIVER_ID_FILTER"}) {
    unsetenv(name);
  }
  // wgpu otherwise hides a driver whose conformance version is zero.
  constexpr const char* kAllowUncertified = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER";
  if (const char* given = std::getenv(kAllowUncertified); given == nullptr || *given == 0) {
    setVariable(kAllowUncertified, "1");
  }
}

}  // namespace scoria::tools
