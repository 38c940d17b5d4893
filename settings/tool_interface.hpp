// What the launcher asks of the driver outside Vulkan, so that the compiler and LLVM are shipped once.
//
// Both sides come from one build. The entry's name carries the version, so a mismatched pair finds nothing.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "scoria_version.hpp"

namespace scoria::settings {

// vk_icdGetInstanceProcAddr gives a `const ToolInterface* (*)()` for this name and a null instance.
inline constexpr const char* kToolEntryName = "scoriaToolInterface-" SCORIA_VERSION;

// The functions take their settings from the environment, as an instance does. They throw nothing, and give the
// reason for a failure, or an empty string.
struct ToolInterface {
  using Sink = std::function<void(std::string_view name, std::string_view text)>;

  struct Shader {
    std::vector<uint32_t> spirv;
    std::string entryPoint;
    std::map<uint32_t, uint64_t> specialization;  // as in compiler::Options
  };

  // Passes on the driver's properties and the settings in force.
  std::string (*describe)(const Sink& sink);

  // Passes on the text of each stage.
  std::string (*compile)(const Shader& shader, const Sink& sink);
};

}  // namespace scoria::settings
