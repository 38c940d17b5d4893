// The patterns that users write for names and paths.
#pragma once

#include <string_view>

namespace scoria::diagnostics {

// `*` stands for any text and `?` for one character. Everything else, brackets included, stands for itself, and the
// case of ASCII letters is ignored. Unlike fnmatch, this does not depend on the locale of the program that loaded us.
bool matchesGlob(std::string_view pattern, std::string_view text);

}  // namespace scoria::diagnostics
