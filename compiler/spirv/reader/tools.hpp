// Disassembly by SPIRV-Tools, which cannot parse all the debug information that compilers write.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

// The module's header, then those of the instructions that are not debug information.
std::vector<uint32_t> withoutCommentary(const Module& module, std::span<const Instruction> instructions);

// The module without its debug information. Each instruction of a function takes one line.
std::string disassembleCode(const Module& module);

// One instruction's text, with the module's names.
std::string disassemble(const Module& module, const Instruction& instruction);

// The same for many of a module's instructions, in time that is linear in their number.
class InstructionTexts {
 public:
  explicit InstructionTexts(const Module& module) : module_(module) {}

  std::string of(const Instruction& instruction);

 private:
  void addStretchAt(size_t first);

  const Module& module_;
  std::map<const Instruction*, std::string> texts_;  // empty for one that has to be disassembled alone
};

// Throws a CompileError that quotes the instruction.
[[noreturn]] void rejectUnsupported(const Module& module, const Instruction& instruction);

}  // namespace scoria::compiler::spirv
