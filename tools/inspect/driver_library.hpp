// Loads the driver into the launcher, without the Vulkan loader.
#pragma once

#include <string>

#include "settings/tool_interface.hpp"

namespace scoria::tools {

// The library stays loaded until the process ends. Throws std::runtime_error.
const settings::ToolInterface& loadDriver(const std::string& library);

}  // namespace scoria::tools
