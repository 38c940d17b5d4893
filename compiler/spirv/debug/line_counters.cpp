#include "compiler/spirv/debug/line_counters.hpp"

#include <map>

#include "compiler/spirv/front_end.hpp"
#include "compiler/spirv/reader/debug_info.hpp"

namespace scoria::compiler::spirv {
namespace {

// Variables are all declared in a function's first block, whichever branch their lines are in.
bool runsItsLine(const Module& module, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpFunction:
    case spv::Op::OpFunctionParameter:
    case spv::Op::OpFunctionEnd:
    case spv::Op::OpLabel:
    case spv::Op::OpLine:
    case spv::Op::OpNoLine:
    case spv::Op::OpVariable:
    case spv::Op::OpUntypedVariableKHR:
    case spv::Op::OpPhi:
    case spv::Op::OpUnreachable: return false;
    default: return !module.isCommentary(instruction);
  }
}

class CounterPlanner {
 public:
  explicit CounterPlanner(const Module& module) : module_(module), info_(module) {}

  LineCounters plan() && {
    for (const Instruction& instruction : module_.instructions()) {
      if (instruction.op() == spv::Op::OpFunction) planFunction(module_.function(instruction.result()));
    }
    return std::move(counters_);
  }

 private:
  // A line that an earlier block stated says nothing about this one.
  void planFunction(std::span<const Instruction> function) {
    const std::vector<DebugInfo::Line> lines = info_.linesOf(function);
    Id opener = Id::None;
    for (size_t i = 0; i < function.size(); ++i) {
      const Instruction& instruction = function[i];
      if (opener != Id::None && lines[i].isInOwnBlock && runsItsLine(module_, instruction)) add(opener, lines[i]);
      // The callee may end the invocation.
      if (instruction.op() == spv::Op::OpLabel || instruction.op() == spv::Op::OpFunctionCall)
        opener = instruction.result();
    }
  }

  void add(Id opener, const DebugInfo::Line& line) {
    const auto [file, isNewFile] = files_.try_emplace(line.file, counters_.files.size());
    if (isNewFile) counters_.files.push_back(info_.text(line.file));
    if (counters_.files[file->second].empty()) return;
    const uint32_t counter =
        counters_.byOpener.try_emplace(static_cast<uint32_t>(opener), counters_.byOpener.size()).first->second;
    std::vector<LineCounters::Line>& known = counters_.lines;
    if (known.empty() || known.back().counter != counter || known.back().number != line.number ||
        known.back().file != file->second) {
      known.push_back({file->second, line.number, counter});
    }
  }

  const Module& module_;
  const DebugInfo info_;
  LineCounters counters_;
  std::map<Id, uint32_t> files_;
};

}  // namespace

LineCounters planCounters(const Module& module) { return CounterPlanner(module).plan(); }

LineCounters countersOf(std::span<const uint32_t> words) { return planCounters(Module(words)); }

}  // namespace scoria::compiler::spirv
