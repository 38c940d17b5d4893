#include "compiler/spirv/reader/instruction.hpp"

#include <algorithm>
#include <string_view>

#include "compiler/interface/options.hpp"
#include "compiler/spirv/limits.hpp"

namespace scoria::compiler::spirv {

Instruction::Instruction(std::span<const uint32_t> words, uint32_t offsetWords)
    : words_(words.data()), offsetWords_(offsetWords), length_(static_cast<uint16_t>(words.size())) {
  bool hasResult = false;
  bool hasType = false;
  spv::HasResultAndType(op(), &hasResult, &hasType);
  hasResult_ = hasResult;
  hasType_ = hasType;
  firstOperand_ = 1 + (hasResult ? 1 : 0) + (hasType ? 1 : 0);
  if (length_ < firstOperand_) reject("has no room for its result");
}

std::string Instruction::string(size_t index) const {
  const auto rest = operands().subspan(std::min(index, size()));
  const std::string_view bytes(reinterpret_cast<const char*>(rest.data()), rest.size_bytes());
  return std::string(bytes.substr(0, bytes.find('\0')));
}

Instruction Instruction::dropOperands(size_t count) const {
  if (count > size()) reject("has too few operands");
  Instruction rest = *this;
  rest.firstOperand_ += count;
  return rest;
}

void Instruction::reject(const std::string& problem) const {
  throw CompileError("the SPIR-V instruction at word " + std::to_string(offsetWords_) + " (opcode " +
                     std::to_string(static_cast<uint32_t>(op())) + ") " + problem);
}

std::vector<Instruction> splitInstructions(std::span<const uint32_t> words) {
  kModuleBytes.enforce(words.size_bytes());
  if (words.size() < kHeaderWords) throw CompileError("the code is too short to be a SPIR-V module");
  if (words[0] != spv::MagicNumber) throw CompileError("the code does not begin with the SPIR-V magic number");

  std::vector<Instruction> instructions;
  instructions.reserve(words.size() / 4);
  for (size_t offset = kHeaderWords; offset < words.size();) {
    const size_t length = words[offset] >> spv::WordCountShift;
    if (length == 0 || length > words.size() - offset) {
      throw CompileError("the SPIR-V instruction at word " + std::to_string(offset) +
                         (length == 0 ? " has a length of zero" : " runs past the end of the module"));
    }
    instructions.emplace_back(words.subspan(offset, length), offset);
    offset += length;
  }
  return instructions;
}

}  // namespace scoria::compiler::spirv
