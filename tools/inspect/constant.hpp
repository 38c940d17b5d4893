// Reads the value of a specialisation constant from the command line.
#pragma once

#include <cstdint>
#include <string_view>
#include <utility>

namespace scoria::tools {

// "ID=VALUE" to the id and the value's bytes, zero-extended. Literals are GLSL's: true, 7, -7, 0x1f, 1.5 (a float)
// and 1.5lf (a double). Throws std::runtime_error.
std::pair<uint32_t, uint64_t> parseConstant(std::string_view text);

}  // namespace scoria::tools
