// Makes sure that gdb can read the text which a shader was compiled from.
#pragma once

#include <string>

#include "compiler/debug/map.hpp"

namespace scoria::compiler::debug {

struct SourcePath {
  std::string folder;
  std::string name;
};

// The user's own file, unless the module has the text and that file is missing or differs. Then the text is written to
// a temporary folder, under a path that ends in the same name.
SourcePath provideSource(const File& file);

}  // namespace scoria::compiler::debug
