// The functions that gdb sees in place of a shader's.
//
// A shader's code is inlined and runs many invocations at once, so it has no frames and no single current line. Each of
// its functions therefore has a stand-in: a real function with DWARF, which computes nothing. At the start of each line
// it yields, and is told where to jump when the chosen invocation has moved on. To gdb that is ordinary C, so
// breakpoints, `next` and `finish` work unaided, and cost nothing while other invocations run.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "compiler/interface/debug_map.hpp"
#include "compiler/interface/stand_ins.hpp"
#include "memory/table_entry.hpp"
#include "runtime/code/linked_code.hpp"
#include "runtime/debug/control.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime::debug {

using namespace compiler::debug;

class StandIns {
 public:
  // Registers them with gdb. Throws CompileError.
  explicit StandIns(const Map& map);

  const void* entry() const { return code_->address(); }
  uint64_t jump(uint32_t function, uint32_t stop, Jump kind) const {
    return firstJumps_[function][stop] + static_cast<uint64_t>(kind);
  }

  // The DWARF of device pointers looks them up in this table.
  void setTable(const memory::TableEntry* table) const { table_ = table; }

 private:
  mutable std::atomic<const memory::TableEntry*> table_ = nullptr;
  std::vector<std::vector<uint64_t>> firstJumps_;
  std::optional<LinkedCode> code_;
  std::optional<Registration> registration_;
};

}  // namespace scoria::runtime::debug
