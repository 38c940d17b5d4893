// Loads the driver into the launcher, without the Vulkan loader.
#pragma once

#include <string>

#include "icd/loader/tool_interface.hpp"

namespace scoria::tools {

// The library stays loaded until the process ends. Throws std::runtime_error.
const icd::ToolInterface& loadDriver(const std::string& library);

}  // namespace scoria::tools
