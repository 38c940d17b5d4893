#include "runtime/code/executable.hpp"

#include <utility>

#include "runtime/code/perf_map.hpp"

namespace scoria::runtime {

Executable::Executable(Kernel compiled, bool fromCache, std::string_view name)
    : kernel(std::move(compiled)),
      isFromCache(fromCache),
      code(kernel.object, compiler::kKernelSymbol),
      standIns(kernel.debugMap ? std::make_unique<debug::StandIns>(*kernel.debugMap) : nullptr) {
  if (isUnderPerf()) nameForPerf(code.address(), kernel.object, name);
}

}  // namespace scoria::runtime
