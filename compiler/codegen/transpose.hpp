// Between one 16-byte row for each lane, as memory holds them, and one vector for each column.
#pragma once

#include <span>
#include <vector>

#include "compiler/llvm/code.hpp"

namespace scoria::compiler::codegen {

// Rows have four 32-bit elements or two 64-bit ones.
std::vector<Val> columnsOf(Code& code, std::span<const Val> rows);
std::vector<Val> rowsOf(Code& code, std::span<const Val> columns);

}  // namespace scoria::compiler::codegen
