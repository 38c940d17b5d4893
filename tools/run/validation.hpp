// `scoria run --validate`: has the Vulkan loader put the Khronos validation layer into every instance of the run, with
// the listener above it to file its errors.
#pragma once

#include <string>

#include "tools/run/fault_log.hpp"
#include "tools/support/installation.hpp"

namespace scoria::tools {

// Changes the environment. Throws std::runtime_error, which says what to install.
void enableValidation(const Installation& installation);

// Some lines, or nothing if the layer saw every instance. The loader passes over a layer that it cannot use in silence.
std::string whyNotValidated(const FaultLog& log);

}  // namespace scoria::tools
