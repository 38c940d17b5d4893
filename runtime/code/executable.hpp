// A kernel whose machine code is in this process.
#pragma once

#include <memory>
#include <string_view>

#include "runtime/code/linked_code.hpp"
#include "runtime/debug/stand_ins.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

struct Executable {
  // `name` is for a profiler. Throws as LinkedCode does.
  Executable(Kernel compiled, bool fromCache, std::string_view name);

  Routine entry() const { return reinterpret_cast<Routine>(code.address()); }

  const Kernel kernel;
  const bool isFromCache;
  const LinkedCode code;
  const std::unique_ptr<const debug::StandIns> standIns;  // for a debugger
};

}  // namespace scoria::runtime
