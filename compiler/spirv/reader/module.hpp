// A SPIR-V module, indexed: definitions, decorations and functions. It need not be valid.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/spirv/reader/instruction.hpp"

namespace scoria::compiler::spirv {

enum class InstructionSet : uint8_t {
  Unknown,
  Glsl,
  DebugPrintf,
  DebugInfo,  // any revision of NonSemantic.Shader.DebugInfo
  Ignored,    // the other sets that do not change what a shader does
};

class Module {
 public:
  static constexpr uint32_t kWhole = ~0U;  // in place of a member's index

  // The words must outlive the module. Throws CompileError.
  explicit Module(std::span<const uint32_t> words);

  std::span<const uint32_t> words() const { return words_; }
  std::span<const Instruction> instructions() const { return instructions_; }
  std::span<const Instruction> globals() const { return instructions().first(globalCount_); }
  size_t idLimit() const { return definitions_.size(); }  // above every id that is defined

  const Instruction* find(Id id) const;
  const Instruction& definition(Id id) const;          // throws if there is none
  std::span<const Instruction> function(Id id) const;  // from its OpFunction up to its OpFunctionEnd

  // The decoration's first operand, or zero if it has none.
  std::optional<uint32_t> decoration(Id id, spv::Decoration which, uint32_t member = kWhole) const;
  bool has(Id id, spv::Decoration which, uint32_t member = kWhole) const {
    return decoration(id, which, member).has_value();
  }

  InstructionSet instructionSet(Id import) const;

  // Debug information and the like: the instruction can be left out without changing what the shader does.
  bool isCommentary(const Instruction& instruction) const;

  std::string name(Id id) const;  // from OpName, or empty

 private:
  struct Decoration {
    spv::Decoration which;
    uint32_t operand;
  };

  void index(const Instruction& instruction, uint32_t position);
  void decorate(const Instruction& instruction, uint32_t member, size_t first);
  void addDecoration(Id target, uint32_t member, Decoration added);
  void applyGroup(Id group, Id target, uint32_t member);

  std::span<const uint32_t> words_;
  std::vector<Instruction> instructions_;
  size_t globalCount_ = 0;
  std::vector<uint32_t> definitions_;  // by id: one more than the instruction's position
  std::unordered_map<Id, std::span<const Instruction>> functions_;
  std::unordered_map<uint64_t, std::vector<Decoration>> decorations_;  // by id and member
  std::unordered_map<Id, InstructionSet> sets_;
};

}  // namespace scoria::compiler::spirv
