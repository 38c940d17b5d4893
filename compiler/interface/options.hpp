// Everything that decides what code a shader compiles to.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "abi/bindings.hpp"
#include "abi/checks.hpp"
#include "abi/graphics_state.hpp"
#include "abi/stage.hpp"
#include "compiler/interface/image_hint.hpp"
#include "host/cpu.hpp"

namespace scoria::compiler {

// A module that is invalid, or that needs something Scoria does not have. `what()` names the cause.
class CompileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using host::CpuLevel;

// How much effort goes into machine code. Both tiers compute the same bits.
enum class Tier : uint8_t { Quick, Best };

struct Options {
  Stage stage = Stage::Compute;
  std::string entryPoint = "main";
  std::map<uint32_t, uint64_t> specialization;  // by SpecId; the value's bytes, zero-extended
  std::optional<BindingLayouts> bindings;       // when absent, a layout is made up to suit the shader
  uint32_t subgroupSize = 0;                    // 4 to 64; zero means a register's width
  bool fillsSubgroups = true;                   // otherwise those outside a compute shader may be partly empty
  CpuLevel cpu = CpuLevel::Native;
  Checks checks;
  Robustness robustness;
  graphics::VertexState vertex;  // each of these two applies only to its own stage
  graphics::FragmentState fragment;
  bool callsColorRoutine = false;  // in place of blending as `fragment` says
  bool runsByRows = false;         // a vector spans workgroups; only where the Synopsis allows it
  Tier tier = Tier::Best;
  std::vector<ImageHint> imageHints;  // not part of a cache key
  bool stoppable = false;             // loops poll Dispatch::stop
  bool countsLines = false;           // for coverage
  bool tracksPushConstants = false;   // follows those that were never pushed to their uses
  bool debug = false;                 // compile for a debugger

  // Outside a compute shader. More lanes than the widest register has only make the code longer. A limit that followed
  // the CPU would make results follow it too.
  uint32_t lanesInSubgroup() const {
    constexpr uint32_t kMostUsefulLanes = 16;
    return fillsSubgroups ? subgroupSize : std::min(subgroupSize, kMostUsefulLanes);
  }

  // Whether a debugger or a checker must see each access as the shader wrote it. They keep state that belongs to one
  // piece of code, which therefore never changes.
  bool isWatched() const { return debug || checks.race || checks.uninit || checks.strict; }
};

}  // namespace scoria::compiler
