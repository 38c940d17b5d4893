// Programs that use images watch which formats and samplers their instructions meet. Once the calls to the runtime have
// cost about as much as a compile, they are compiled again with the code for those states inline.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "runtime/program.hpp"
#include "compiler/interface/image_hint.hpp"

namespace scoria::runtime {

struct Specialiser {
  uint32_t siteCount = 0;
  uint64_t callsPerCompile = 0;  // zero: never
  std::function<std::shared_ptr<const Program>(const std::vector<compiler::ImageHint>&)> compile;
};

// About how many calls to the runtime take as long as compiling a module.
constexpr uint64_t callsPerCompile(size_t moduleWords) { return (uint64_t{1} << 17) + 128 * moduleWords; }

// The result also supplies Dispatch::imageUses.
std::shared_ptr<const Program> specialising(std::shared_ptr<const Program> general, Specialiser specialiser);

}  // namespace scoria::runtime
