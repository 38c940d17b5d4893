#include "compiler/spirv/reader/module.hpp"

#include <algorithm>

#include "compiler/interface/options.hpp"
#include "compiler/spirv/limits.hpp"

namespace scoria::compiler::spirv {
namespace {

uint64_t decorationKey(Id id, uint32_t member) { return uint64_t{static_cast<uint32_t>(id)} << 32 | member; }

InstructionSet setNamed(const std::string& name) {
  if (name == "GLSL.std.450") return InstructionSet::Glsl;
  if (name == "NonSemantic.DebugPrintf") return InstructionSet::DebugPrintf;
  // Later revisions only add instructions and trailing operands.
  if (name.starts_with("NonSemantic.Shader.DebugInfo.")) return InstructionSet::DebugInfo;
  const bool ignored = name.starts_with("NonSemantic.") || name == "OpenCL.DebugInfo.100" || name == "DebugInfo";
  return ignored ? InstructionSet::Ignored : InstructionSet::Unknown;
}

}  // namespace

Module::Module(std::span<const uint32_t> words) : words_(words), instructions_(splitInstructions(words)) {
  const auto isFunction = [](const Instruction& instruction) { return instruction.op() == spv::Op::OpFunction; };
  globalCount_ = std::ranges::find_if(instructions_, isFunction) - instructions_.begin();

  const Instruction* function = nullptr;
  for (const Instruction& instruction : instructions_) {
    index(instruction, static_cast<uint32_t>(&instruction - instructions_.data()));
    if (isFunction(instruction)) function = &instruction;
    if (instruction.op() == spv::Op::OpFunctionEnd && function) {
      functions_.try_emplace(function->result(), function, &instruction);
    }
  }
}

void Module::index(const Instruction& instruction, uint32_t position) {
  if (const auto id = static_cast<uint32_t>(instruction.result()); id != 0) {
    kIdBound.enforce(id);
    if (id >= definitions_.size()) definitions_.resize(id + 1);
    if (definitions_[id] == 0 || !isCommentary(instruction)) definitions_[id] = position + 1;
  }
  switch (instruction.op()) {
    case spv::Op::OpExtInstImport: sets_[instruction.result()] = setNamed(instruction.string(0)); break;
    case spv::Op::OpDecorate: decorate(instruction, kWhole, 1); break;
    case spv::Op::OpMemberDecorate: decorate(instruction, instruction.literal(1), 2); break;
    case spv::Op::OpGroupDecorate:
      for (size_t i = 1; i < instruction.size(); ++i) applyGroup(instruction.id(0), instruction.id(i), kWhole);
      break;
    case spv::Op::OpGroupMemberDecorate:
      for (size_t i = 1; i < instruction.size(); i += 2) {
        applyGroup(instruction.id(0), instruction.id(i), instruction.literal(i + 1));
      }
      break;
    default: break;
  }
}

void Module::decorate(const Instruction& instruction, uint32_t member, size_t first) {
  const uint32_t operand = first + 1 < instruction.size() ? instruction.literal(first + 1) : 0;
  addDecoration(instruction.id(0), member, {instruction.as<spv::Decoration>(first), operand});
}

void Module::addDecoration(Id target, uint32_t member, Decoration added) {
  std::vector<Decoration>& list = decorations_[decorationKey(target, member)];
  if (std::ranges::find(list, added.which, &Decoration::which) == list.end()) list.push_back(added);
  kDecorations.enforce(list.size());
}

void Module::applyGroup(Id group, Id target, uint32_t member) {
  const auto found = decorations_.find(decorationKey(group, kWhole));
  if (found == decorations_.end()) return;
  for (const Decoration& each : std::vector(found->second)) addDecoration(target, member, each);
}

const Instruction* Module::find(Id id) const {
  const auto index = static_cast<uint32_t>(id);
  return index < definitions_.size() && definitions_[index] != 0 ? &instructions_[definitions_[index] - 1] : nullptr;
}

const Instruction& Module::definition(Id id) const {
  const Instruction* found = find(id);
  if (!found) throw CompileError("SPIR-V id " + std::to_string(static_cast<uint32_t>(id)) + " is not defined");
  return *found;
}

std::span<const Instruction> Module::function(Id id) const {
  const auto found = functions_.find(id);
  if (found == functions_.end()) definition(id).reject("is not a whole function");
  return found->second;
}

std::optional<uint32_t> Module::decoration(Id id, spv::Decoration which, uint32_t member) const {
  const auto list = decorations_.find(decorationKey(id, member));
  if (list == decorations_.end()) return std::nullopt;
  const auto found = std::ranges::find(list->second, which, &Decoration::which);
  if (found == list->second.end()) return std::nullopt;
  return found->operand;
}

InstructionSet Module::instructionSet(Id import) const {
  const auto found = sets_.find(import);
  return found == sets_.end() ? InstructionSet::Unknown : found->second;
}

bool Module::isCommentary(const Instruction& instruction) const {
  switch (instruction.op()) {
    case spv::Op::OpNop:
    case spv::Op::OpSource:
    case spv::Op::OpSourceContinued:
    case spv::Op::OpSourceExtension:
    case spv::Op::OpModuleProcessed:
    case spv::Op::OpExtInstWithForwardRefsKHR:  // only non-semantic instructions may use it
    case spv::Op::OpLine:
    case spv::Op::OpNoLine: return true;
    case spv::Op::OpExtInst: return instructionSet(instruction.id(0)) >= InstructionSet::DebugInfo;
    default: return false;
  }
}

std::string Module::name(Id id) const {
  for (const Instruction& instruction : globals()) {
    if (instruction.op() == spv::Op::OpName && instruction.id(0) == id) return instruction.string(1);
  }
  return {};
}

}  // namespace scoria::compiler::spirv
