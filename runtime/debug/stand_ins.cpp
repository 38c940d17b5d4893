#include "runtime/debug/stand_ins.hpp"

#include "compiler/llvm/debug/stand_in_object.hpp"
#include "runtime/debug/fiber.hpp"
#include "runtime/debug/source_files.hpp"

namespace scoria::runtime::debug {

StandIns::StandIns(const Map& map) {
  for (const Function& function : map.functions) {
    std::vector<uint64_t>& jumps = firstJumps_.emplace_back();
    uint64_t next = kReturnJump + 1;
    for (const Stop& stop : function.stops) {
      jumps.push_back(next);
      next += static_cast<uint64_t>(Jump::Call) + stop.callees.size();
    }
  }
  std::vector<SourcePath> paths;
  paths.reserve(map.files.size());
  for (const File& file : map.files) paths.push_back(provideSource(file));

  std::vector<std::byte> object =
      standInObject(map, paths, {&table_, Fiber::yieldFunction(), control().invocation.data()});
  code_.emplace(object, kStandInSymbol);
  registration_.emplace(std::move(object), code_->address());
}

}  // namespace scoria::runtime::debug
