// What the stand-ins that gdb sees and the runtime that drives them agree on. runtime/debug/stand_ins.hpp explains
// them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace scoria::compiler::debug {

// A stand-in's argument is an array of words: the fiber's own, the stand-in and the words of the shader that it is
// about to call, and then the address of each of Map::bases.
inline constexpr size_t kOtherEntryWord = 1;
inline constexpr size_t kOtherWordsWord = 2;
constexpr size_t wordOfBase(uint32_t base) { return kOtherWordsWord + 1 + base; }

// What a yield returns is an index into a function's table of jumps. Each stop has these entries in it.
enum class Jump : uint8_t {
  Line,  // where breakpoints are
  Trap,  // raises SIGTRAP in the middle of the line
  Call,  // and one more for each further callee
};
inline constexpr uint64_t kReturnJump = 0;

struct SourcePath {
  std::string folder;
  std::string name;
};

}  // namespace scoria::compiler::debug
