#include "compiler/spirv/reader/tools.hpp"

#include <algorithm>
#include <optional>
#include <spirv-tools/libspirv.hpp>
#include <utility>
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

WordList withoutCommentary(const Module& module, std::span<const Instruction> instructions) {
  WordList words(module.words().begin(), module.words().begin() + kHeaderWords);
  for (const Instruction& instruction : instructions) {
    if (!module.isCommentary(instruction) && !namesDroppedId(module, instruction)) appendWords(words, instruction);
  }
  return words;
}

// Some versions of glslang convert a number to its own type where a shader has only 16- or 8-bit storage. The
// validator rejects that, but other drivers take it as a copy, and so does the translation.
bool convertsToOwnType(const Module& module, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if ((op != spv::Op::OpFConvert && op != spv::Op::OpSConvert && op != spv::Op::OpUConvert) ||
      instruction.size() != 1) {
    return false;
  }
  const Instruction* operand = module.find(instruction.id(0));
  return operand && operand->resultType() == instruction.resultType();
}

// The validator's time grows with the square of a function's blocks, so it is shown a long function as one block.
// Translation checks as much of the control flow as it depends on.
WordList withLongFunctionsFlattened(const Module& module) {
  constexpr ptrdiff_t kMostBlocks = 512;
  const auto header = [](uint32_t length, spv::Op op) {
    return length << spv::WordCountShift | static_cast<uint32_t>(op);
  };
  WordList words = withoutCommentary(module, module.globals());
  bool flattens = false;
  bool hasLabel = false;
  for (const Instruction& instruction : module.instructions().subspan(module.globals().size())) {
    const spv::Op op = instruction.op();
    if (op == spv::Op::OpFunction) {
      flattens =
          std::ranges::count(module.function(instruction.result()), spv::Op::OpLabel, &Instruction::op) > kMostBlocks;
      hasLabel = false;
    }
    if (flattens && op == spv::Op::OpFunctionEnd) words.push_back(header(1, spv::Op::OpUnreachable));
    if (flattens && op == spv::Op::OpPhi) {
      words.insert(words.end(), {header(3, spv::Op::OpUndef), instruction.words()[1], instruction.words()[2]});
      continue;
    }
    if (convertsToOwnType(module, instruction)) {
      const auto copied = instruction.words().subspan(1);
      words.push_back(header(4, spv::Op::OpCopyObject));
      words.insert(words.end(), copied.begin(), copied.end());
      continue;
    }
    const bool isFlow = op == spv::Op::OpLabel ? std::exchange(hasLabel, true)
                                               : op >= spv::Op::OpLoopMerge && op <= spv::Op::OpUnreachable;
    if (!(flattens && isFlow) && !module.isCommentary(instruction)) appendWords(words, instruction);
  }
  return words;
}

std::string withoutFinalSpace(std::string text) {
  text.erase(text.find_last_not_of(" \n") + 1);
  return text;
}

// Gives the first error, if there is one.
std::optional<std::string> runValidator(const WordList& words, bool withNames) {
  spvtools::ValidatorOptions options;
  options.SetScalarBlockLayout(true);
  options.SetWorkgroupScalarBlockLayout(true);
  options.SetUniformBufferStandardLayout(true);
  options.SetAllowLocalSizeId(true);
  options.SetFriendlyNames(withNames);

  std::string error;
  spvtools::SpirvTools tools(SPV_ENV_VULKAN_1_3);
  tools.SetMessageConsumer([&](spv_message_level_t level, const char*, const spv_position_t&, const char* message) {
    if (level <= SPV_MSG_ERROR && error.empty()) error = withoutFinalSpace(message);
  });
  if (tools.Validate(words.data(), words.size(), options)) return std::nullopt;
  return error;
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

void validate(const Module& module) {
  const WordList words = withLongFunctionsFlattened(module);
  // Finding the names takes another pass over the module, so only a failure pays for it.
  if (const auto error = runValidator(words, false)) {
    throw CompileError("invalid SPIR-V: " + runValidator(words, true).value_or(*error));
  }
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
