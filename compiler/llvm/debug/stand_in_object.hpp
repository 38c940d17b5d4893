// Compiles the stand-ins that runtime/debug/stand_ins.hpp describes, with their DWARF.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/interface/debug_map.hpp"
#include "compiler/interface/stand_ins.hpp"

namespace scoria::compiler::debug {

inline constexpr const char* kStandInSymbol = "scoria_stand_in";  // the entry point's

// What the stand-ins use of the process that runs them.
struct StandInLinks {
  const void* tableCell;   // where it will keep the address of the device's translation table
  const void* yield;       // uint64_t (uint64_t* words)
  const void* invocation;  // the three numbers of the one that gdb has chosen
};

std::vector<std::byte> standInObject(const Map& map, std::span<const SourcePath> paths, StandInLinks links);

}  // namespace scoria::compiler::debug
