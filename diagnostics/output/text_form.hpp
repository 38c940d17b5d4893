// A fault as people read it: like a compiler's error.
#pragma once

#include <string>

#include "diagnostics/fault.hpp"

namespace scoria::diagnostics {

// Several lines, with no newline after the last. The first can stand alone.
std::string textForm(const Fault& fault);

}  // namespace scoria::diagnostics
