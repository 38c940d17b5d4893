#include "compiler/spirv/reader/tools.hpp"

#include <algorithm>
#include <optional>
#include <spirv-tools/libspirv.hpp>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/spirv/front_end.hpp"

namespace scoria::compiler::spirv {
namespace {

using WordList = std::vector<uint32_t>;

void appendWords(WordList& words, const Instruction& instruction) {
  words.insert(words.end(), instruction.words().begin(), instruction.words().end());
}

bool namesDroppedId(const Module& module, const Instruction& instruction) {
  if (instruction.op() != spv::Op::OpName) return false;
  const Instruction* named = module.find(instruction.id(0));
  return !named || named->op() == spv::Op::OpLabel || module.isCommentary(*named);
}

std::string withoutFinalSpace(std::string text) {
  text.erase(text.find_last_not_of(" \n") + 1);
  return text;
}

std::optional<std::string> runDisassembler(std::span<const uint32_t> words, uint32_t options) {
  spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  tools.SetMessageConsumer([](spv_message_level_t, const char*, const spv_position_t&, const char*) {});
  std::string text;
  if (!tools.Disassemble(words.data(), words.size(), &text, options | SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES)) {
    return std::nullopt;
  }
  return text;
}

std::string asNumbers(const Instruction& instruction) {
  std::string text = "opcode " + std::to_string(static_cast<uint32_t>(instruction.op()));
  for (const uint32_t word : instruction.words().subspan(1)) text += " " + std::to_string(word);
  return text;
}

}  // namespace

std::vector<uint32_t> withoutCommentary(const Module& module, std::span<const Instruction> instructions) {
  WordList words(module.words().begin(), module.words().begin() + kHeaderWords);
  for (const Instruction& instruction : instructions) {
    if (!module.isCommentary(instruction) && !namesDroppedId(module, instruction)) appendWords(words, instruction);
  }
  return words;
}

std::string disassembleCode(const Module& module) {
  return runDisassembler(withoutCommentary(module, module.instructions()), SPV_BINARY_TO_TEXT_OPTION_INDENT)
      .value_or("");
}

// The global declarations give the names and types. The rest of the code is not needed.
std::string disassemble(const Module& module, const Instruction& instruction) {
  std::span<const Instruction> context = module.globals();
  while (!context.empty() && context.back().offsetWords() >= instruction.offsetWords()) {
    context = context.first(context.size() - 1);
  }
  WordList words = withoutCommentary(module, context);
  appendWords(words, instruction);
  const auto text = runDisassembler(words, SPV_BINARY_TO_TEXT_OPTION_NO_HEADER);
  if (!text) return asNumbers(instruction);
  const std::string lines = withoutFinalSpace(*text);
  return lines.substr(lines.rfind('\n') + 1);
}

std::string InstructionTexts::of(const Instruction& instruction) {
  const auto index = static_cast<size_t>(&instruction - module_.instructions().data());
  const size_t globalCount = module_.globals().size();
  if (index < globalCount) return disassemble(module_, instruction);
  // Each run of the disassembler has to read the globals, so it is given as many other instructions.
  if (!texts_.contains(&instruction)) addStretchAt(index - index % std::max<size_t>(globalCount, 1));
  const std::string& text = texts_[&instruction];
  return text.empty() ? disassemble(module_, instruction) : text;
}

void InstructionTexts::addStretchAt(size_t first) {
  const std::span<const Instruction> rest = module_.instructions().subspan(first);
  WordList words = withoutCommentary(module_, module_.globals());
  std::vector<std::string*> wanted;
  for (const Instruction& instruction : rest.first(std::min(rest.size(), module_.globals().size()))) {
    std::string& text = texts_[&instruction];
    // The cases of a switch cannot be parsed without its selector's definition.
    if (module_.isCommentary(instruction) || instruction.op() == spv::Op::OpSwitch) continue;
    appendWords(words, instruction);
    wanted.push_back(&text);
  }
  const std::string all = withoutFinalSpace(runDisassembler(words, SPV_BINARY_TO_TEXT_OPTION_NO_HEADER).value_or(""));
  for (std::string_view lines = all; !wanted.empty() && !lines.empty(); wanted.pop_back()) {
    const size_t start = lines.rfind('\n') + 1;
    *wanted.back() = lines.substr(start);
    lines = lines.substr(0, std::max<size_t>(start, 1) - 1);
  }
}

void rejectUnsupported(const Module& module, const Instruction& instruction) {
  throw CompileError("unsupported SPIR-V: " + disassemble(module, instruction));
}

std::string disassemble(std::span<const uint32_t> words) {
  if (auto text = runDisassembler(words, SPV_BINARY_TO_TEXT_OPTION_INDENT)) return *text;
  try {
    const Module module(words);
    const WordList code = withoutCommentary(module, module.instructions());
    if (const auto text = runDisassembler(code, SPV_BINARY_TO_TEXT_OPTION_INDENT)) {
      return "; The debug information cannot be disassembled, and is left out.\n" + *text;
    }
    std::string text = "; The module cannot be disassembled. Its instructions are:\n";
    for (const Instruction& instruction : module.instructions()) text += "; " + asNumbers(instruction) + "\n";
    return text;
  } catch (const CompileError& error) {
    return "; " + std::string(error.what()) + "\n";
  }
}

}  // namespace scoria::compiler::spirv
