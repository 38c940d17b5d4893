// A view of one SPIR-V instruction. Every read is checked against its length.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#define SPV_ENABLE_UTILITY_CODE
#include <spirv/unified1/spirv.hpp11>

namespace scoria::compiler::spirv {

enum class Id : uint32_t { None };

inline constexpr size_t kHeaderWords = 5;

class Instruction {
 public:
  Instruction(std::span<const uint32_t> words, uint32_t offsetWords);

  spv::Op op() const { return static_cast<spv::Op>(words_[0] & spv::OpCodeMask); }
  uint32_t offsetWords() const { return offsetWords_; }
  std::span<const uint32_t> words() const { return {words_, length_}; }
  Id resultType() const { return hasType_ ? Id{words_[1]} : Id::None; }
  Id result() const { return hasResult_ ? Id{words_[hasType_ ? 2 : 1]} : Id::None; }

  // Operands are counted in words, after the result type and the result.
  std::span<const uint32_t> operands() const { return words().subspan(firstOperand_); }
  size_t size() const { return length_ - firstOperand_; }
  uint32_t literal(size_t index) const {
    if (index >= size()) reject("has too few operands");
    return words_[firstOperand_ + index];
  }
  uint64_t wideLiteral(size_t index, size_t words) const {
    return literal(index) | (words > 1 ? uint64_t{literal(index + 1)} << 32 : 0);
  }
  Id id(size_t index) const { return Id{literal(index)}; }
  template <class Enum>
  Enum as(size_t index) const {
    return static_cast<Enum>(literal(index));
  }
  std::string string(size_t index) const;  // it takes up size() / 4 + 1 operands

  // The same instruction without its first `count` operands, for OpExtInst.
  Instruction dropOperands(size_t count) const;

  // Throws a CompileError that says where the instruction is, and then `problem`.
  [[noreturn]] void reject(const std::string& problem) const;

 private:
  const uint32_t* words_;
  uint32_t offsetWords_;
  uint16_t length_;
  uint8_t firstOperand_;
  bool hasType_ : 1;
  bool hasResult_ : 1;
};

// Checks the header and the instructions' lengths. Throws CompileError.
std::vector<Instruction> splitInstructions(std::span<const uint32_t> words);

}  // namespace scoria::compiler::spirv
