// From an optimised function to vector code, one invocation a lane.
#pragma once

#include <string_view>
#include <vector>

#include "compiler/interface/kernel.hpp"
#include "compiler/interface/options.hpp"
#include "compiler/ir/function.hpp"
#include "compiler/llvm/code.hpp"

namespace scoria::compiler::codegen {

struct Remark {
  LocationId location{};
  std::string_view text;
};

// The kernel still lacks its object file, and the room for values that live across barriers.
struct Generated {
  Kernel kernel;
  std::vector<Remark> remarks;
  bool runsByRows = false;
};

// Both build a function of a Frame in `code`. The options have their CPU level and subgroup size resolved.
Generated generateShader(const ir::Function& function, const Options& options, uint32_t lanes, Code& code);
Generated generateRoutine(const ir::Function& function, const Options& options, Code& code);

}  // namespace scoria::compiler::codegen
