// The lines of one SPIR-V function, and which of its variables are in scope on each.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/interface/debug_map.hpp"
#include "compiler/spirv/reader/debug_info.hpp"

namespace scoria::compiler::spirv {

// The files that a map's lines are in. Functions with no lines of their own get those of the module's disassembly.
class FileTable {
 public:
  FileTable(const Module& module, const DebugInfo& info, std::vector<debug::File>& files)
      : module_(module), info_(info), files_(files) {}

  uint32_t source(Id name);
  uint32_t listing();
  uint32_t lineInListing(const Instruction& function);

 private:
  const Module& module_;
  const DebugInfo& info_;
  std::vector<debug::File>& files_;
  std::optional<uint32_t> listing_;
  std::unordered_map<Id, uint32_t> sources_;
  std::unordered_map<Id, uint32_t> functionLines_;
};

class Outline {
 public:
  // Fills in the function's file, line and stops.
  Outline(const Module& module, const DebugInfo& info, FileTable& files, Id id, debug::Function& function);

  bool isListing() const { return isListing_; }
  std::span<const Instruction> instructions() const { return instructions_; }

  uint32_t stopOf(const Instruction& instruction) const { return positions_[indexOf(instruction)].stop; }

  // False where the line is only left over from the block above, which need not have run.
  bool hasOwnLine(const Instruction& instruction) const { return positions_[indexOf(instruction)].isOwn; }

  // Fills in the function's scopes. `ids` are those of its locals.
  void findScopes(std::span<const Id> ids, debug::Function& function) const;

 private:
  struct Position {
    uint32_t stop = 0;
    bool isOwn = false;
  };
  struct Range {
    size_t first = 0;
    size_t last = 0;
  };

  size_t indexOf(const Instruction& instruction) const { return &instruction - instructions_.data(); }
  bool runs(const Instruction& instruction) const;
  std::vector<Range> mentionsOf(std::span<const Id> ids) const;
  std::vector<Range> constructs() const;

  const Module& module_;
  const DebugInfo& info_;
  std::span<const Instruction> instructions_;
  std::vector<Position> positions_;
  std::vector<Range> firstRuns_;  // by stop: its first stretch of instructions
  bool isListing_ = false;
};

}  // namespace scoria::compiler::spirv
