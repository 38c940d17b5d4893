// Makes sure that gdb can read the text which a shader was compiled from.
#pragma once

#include <string>

#include "compiler/interface/debug_map.hpp"
#include "compiler/interface/stand_ins.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime::debug {

using namespace compiler::debug;

// The user's own file, unless the module has the text and that file is missing or differs. Then the text is written to
// a temporary folder, under a path that ends in the same name.
SourcePath provideSource(const File& file);

}  // namespace scoria::runtime::debug
