// The driver's side of what the launcher asks of it outside Vulkan.
#pragma once

#include "settings/tool_interface.hpp"

namespace scoria::icd {

const settings::ToolInterface* toolInterface();

}  // namespace scoria::icd
