// What tells this build of the driver from every other.
#pragma once

#include <string_view>

namespace scoria::host {

// It changes whenever generated code may.
std::string_view buildId();

}  // namespace scoria::host
