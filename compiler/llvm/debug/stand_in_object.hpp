// Compiles the stand-ins that compiler/debug/stand_ins.hpp describes, with their DWARF.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/debug/map.hpp"
#include "compiler/debug/source_files.hpp"

namespace scoria::compiler::debug {

inline constexpr const char* kStandInSymbol = "scoria_stand_in";  // the entry point's

// `tableCell` is where this process will keep the address of the device's translation table.
std::vector<std::byte> standInObject(const Map& map, std::span<const SourcePath> paths, const void* tableCell);

}  // namespace scoria::compiler::debug
