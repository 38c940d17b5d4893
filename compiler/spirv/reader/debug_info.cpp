#include "compiler/spirv/reader/debug_info.hpp"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include <algorithm>

#include "compiler/spirv/front_end.hpp"
#include "compiler/spirv/reader/tools.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr size_t kLongestChain = 256;  // of scopes or inlined calls; damaged ones may form a cycle

// glslang appends the parameters' types, as in "scale(f1;".
std::string withoutSignature(const std::string& name) { return name.substr(0, name.find('(')); }

}  // namespace

DebugInfo::DebugInfo(const Module& module) : module_(module) {
  const auto extend = [&](const std::string& more) {
    if (!sources_.empty()) sources_.back().text += more;
  };
  for (const Instruction& instruction : module.instructions()) {
    const Record debug = record(&instruction);
    if (instruction.op() == spv::Op::OpSource && instruction.size() > 2) {
      sources_.push_back({text(instruction.id(2)), instruction.string(3)});
    } else if (instruction.op() == spv::Op::OpSourceContinued) {
      extend(instruction.string(0));
    } else if (debug.kind == NonSemanticShaderDebugInfo100DebugSource) {
      sources_.push_back({text(debug[0]), text(debug[1])});
    } else if (debug.kind == NonSemanticShaderDebugInfo100DebugSourceContinued) {
      extend(text(debug[0]));
    }
    readName(instruction);
  }
}

// OpName comes first in a module, and so counts where there is one.
void DebugInfo::readName(const Instruction& instruction) {
  const auto name = [&](Id id, const std::string& given) { names_.try_emplace({id, Module::kWhole}, given); };
  const Record debug = record(&instruction);
  if (instruction.op() == spv::Op::OpName && instruction.size() > 1) {
    name(instruction.id(0), instruction.string(1));
  } else if (instruction.op() == spv::Op::OpMemberName && instruction.size() > 2) {
    names_.try_emplace({instruction.id(0), instruction.literal(1)}, instruction.string(2));
  } else if (debug.kind == NonSemanticShaderDebugInfo100DebugLocalVariable) {
    name(instruction.result(), text(debug[0]));
  } else if (debug.kind == NonSemanticShaderDebugInfo100DebugGlobalVariable) {
    name(debug[7], text(debug[0]));
  } else if (debug.kind == NonSemanticShaderDebugInfo100DebugDeclare ||
             debug.kind == NonSemanticShaderDebugInfo100DebugFunctionDefinition) {
    name(debug[1], text(record(debug[0])[0]));
  }
}

std::string DebugInfo::nameOf(Id id, uint32_t member) const {
  const auto found = names_.find({id, member});
  return found != names_.end() ? found->second : std::string();
}

std::string DebugInfo::functionName(Id id) const { return withoutSignature(nameOf(id)); }

std::string DebugInfo::fileText(const std::string& file) const {
  std::string found;
  for (const SourceText& source : sources_) {
    if (found.empty()) found = findFile(source, file);
  }
  return found;
}

std::optional<DebugInfo::Binding> DebugInfo::bindingOf(const Instruction& instruction) const {
  const Record debug = record(&instruction);
  const bool isValue = debug.kind == NonSemanticShaderDebugInfo100DebugValue && debug[3] == Id::None;
  if (!isValue && debug.kind != NonSemanticShaderDebugInfo100DebugDeclare) return std::nullopt;
  return Binding{debug[0], debug[1], isValue};
}

DebugInfo::Line DebugInfo::lineOf(const Instruction& marker) const {
  if (marker.op() == spv::Op::OpLine) return marker.size() < 3 ? Line{} : Line{marker.id(0), marker.literal(1), true};
  const Record line = record(&marker);
  if (line.kind != NonSemanticShaderDebugInfo100DebugLine || number(line[1]) == 0) return {};
  return {record(line[0])[0], number(line[1]), true};
}

std::vector<DebugInfo::Line> DebugInfo::linesOf(std::span<const Instruction> function) const {
  std::vector<Line> lines;
  Line current = lineOf(function.data()[-1]);  // a valid module never begins with a function
  for (const Instruction& instruction : function) {
    if (const Line stated = lineOf(instruction); stated.number != 0) current = stated;
    if (instruction.op() == spv::Op::OpLabel || instruction.op() == spv::Op::OpNoLine ||
        record(&instruction).kind == NonSemanticShaderDebugInfo100DebugNoLine) {
      current.isInOwnBlock = false;
    }
    lines.push_back(current);
  }
  return lines;
}

DebugInfo::Record DebugInfo::record(const Instruction* instruction) const {
  if (!instruction || instruction->size() < 2) return {};
  if (instruction->op() != spv::Op::OpExtInst && instruction->op() != spv::Op::OpExtInstWithForwardRefsKHR) return {};
  if (module_.instructionSet(instruction->id(0)) != InstructionSet::DebugInfo) return {};
  return {instruction->literal(1), instruction->operands().subspan(2)};
}

std::string DebugInfo::text(Id id) const {
  const Instruction* found = module_.find(id);
  return found && found->op() == spv::Op::OpString ? found->string(0) : std::string();
}

uint32_t DebugInfo::number(Id id) const {
  const Instruction* found = module_.find(id);
  return found && found->op() == spv::Op::OpConstant && found->size() > 0 ? found->literal(0) : 0;
}

const NumberedLines& DebugInfo::linesOfFile(const std::string& file) const {
  if (const auto known = files_.find(file); known != files_.end()) return known->second;
  NumberedLines lines;
  for (const SourceText& source : sources_) lines.merge(findLines(source, file));
  return files_[file] = std::move(lines);
}

std::optional<diagnostics::SourceLine> DebugInfo::sourceLine(Id file, uint32_t line, uint32_t column) const {
  if (line == 0) return std::nullopt;
  diagnostics::SourceLine result{text(file), line, column};
  const NumberedLines& lines = linesOfFile(result.file);
  if (const auto found = lines.find(line); found != lines.end()) result.text = found->second;
  return result;
}

std::optional<diagnostics::SourceLine> DebugInfo::sourceLine(const Instruction& marker) const {
  if (marker.op() == spv::Op::OpLine) {
    return marker.size() < 3 ? std::nullopt : sourceLine(marker.id(0), marker.literal(1), marker.literal(2));
  }
  const Record line = record(&marker);
  return sourceLine(record(line[0])[0], number(line[1]), number(line[3]));
}

std::string DebugInfo::functionOfScope(Id scope) const {
  Record current = record(scope);
  for (size_t i = 0; i < kLongestChain && current.kind == NonSemanticShaderDebugInfo100DebugLexicalBlock; ++i) {
    current = record(current[3]);
  }
  return current.kind == NonSemanticShaderDebugInfo100DebugFunction ? withoutSignature(text(current[0])) : "";
}

Id DebugInfo::fileOfScope(Id scope) const {
  const Record found = record(scope);
  return record(found[found.kind == NonSemanticShaderDebugInfo100DebugFunction ? 2 : 0])[0];
}

// By the specification a line ends with its block, but glslang does not repeat it in the next one.
const DebugInfo::Markers& DebugInfo::markersAt(const Instruction& instruction) const {
  const auto index = static_cast<size_t>(&instruction - module_.instructions().data());
  if (markers_.empty()) markers_.emplace_back();
  while (markers_.size() <= index) {
    const Instruction& earlier = module_.instructions()[markers_.size() - 1];
    auto [line, scope, function] = markers_.back();
    const Record debug = record(&earlier);
    const bool lineIsCore = line && line->op() == spv::Op::OpLine;
    if (earlier.op() == spv::Op::OpFunction) function = earlier.result();
    if (earlier.op() == spv::Op::OpLine || debug.kind == NonSemanticShaderDebugInfo100DebugLine) line = &earlier;
    if (lineIsCore ? earlier.op() == spv::Op::OpNoLine : debug.kind == NonSemanticShaderDebugInfo100DebugNoLine) {
      line = nullptr;
    }
    if (debug.kind == NonSemanticShaderDebugInfo100DebugScope) scope = &earlier;
    if (debug.kind == NonSemanticShaderDebugInfo100DebugNoScope) scope = nullptr;
    if (earlier.op() == spv::Op::OpFunctionEnd) line = scope = nullptr;
    markers_.push_back({line, scope, function});
  }
  return markers_[index];
}

std::vector<diagnostics::CallSite> DebugInfo::framesAt(const Instruction& instruction) const {
  const auto [line, scopeMarker, function] = markersAt(instruction);
  const Record scope = record(scopeMarker);
  std::vector<diagnostics::CallSite> frames{{functionOfScope(scope[0]), line ? sourceLine(*line) : std::nullopt}};
  for (Record call = record(scope[1]);
       call.kind == NonSemanticShaderDebugInfo100DebugInlinedAt && frames.size() < kLongestChain;
       call = record(call[2])) {
    frames.push_back({functionOfScope(call[1]), sourceLine(fileOfScope(call[1]), number(call[0]), 0)});
  }
  if (std::string name = functionName(function); !name.empty()) frames.back().function = std::move(name);
  return frames;
}

struct Describer::State {
  explicit State(std::span<const uint32_t> words) : module(words), debugInfo(module) {}

  const Module module;
  const DebugInfo debugInfo;
  InstructionTexts texts{module};
};

Describer::Describer(std::span<const uint32_t> words) : state_(std::make_unique<State>(words)) {}
Describer::~Describer() = default;

diagnostics::ShaderLocation Describer::describe(std::span<const ir::Location> locations, LocationId location) {
  auto& [module, debugInfo, texts] = *state_;
  diagnostics::ShaderLocation result;
  std::vector<diagnostics::CallSite> frames;
  // A call's location is made before those inside the function that it calls.
  for (size_t limit = locations.size(), index = static_cast<size_t>(location); index != 0 && index < limit;) {
    const auto found = std::ranges::lower_bound(module.instructions(), locations[index].instructionWord, {},
                                                &Instruction::offsetWords);
    if (found == module.instructions().end()) break;
    if (frames.empty()) {
      result.instruction = texts.of(*found);
      result.instructionWord = found->offsetWords();
    }
    std::ranges::move(debugInfo.framesAt(*found), std::back_inserter(frames));
    limit = index;
    index = static_cast<size_t>(locations[index].caller);
  }
  if (frames.empty()) return result;
  result.source = frames[0].source;
  result.function = frames[0].function;
  result.callers.assign(frames.begin() + 1, frames.end());
  return result;
}

}  // namespace scoria::compiler::spirv
