// Reads OpLine and NonSemantic.Shader.DebugInfo. None of it has been validated, and compilers do write ids that
// lead nowhere, so whatever makes no sense counts as absent.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/spirv/reader/module.hpp"
#include "compiler/spirv/reader/source_text.hpp"
#include "diagnostics/shader_location.hpp"

namespace scoria::compiler::spirv {

class DebugInfo {
 public:
  explicit DebugInfo(const Module& module);

  // The function and line of one of the module's instructions. Further entries are the calls that an optimiser
  // inlined on the way to it, innermost first.
  std::vector<diagnostics::CallSite> framesAt(const Instruction& instruction) const;

  struct Line {
    Id file = Id::None;   // an OpString
    uint32_t number = 0;  // zero if there is none
    bool isInOwnBlock = false;
  };
  std::vector<Line> linesOf(std::span<const Instruction> function) const;  // one for each instruction

  // A DebugDeclare, or a DebugValue of a whole variable.
  struct Binding {
    Id variable = Id::None;  // the DebugLocalVariable
    Id object = Id::None;
    bool isValue = false;
  };
  std::optional<Binding> bindingOf(const Instruction& instruction) const;

  // Each of these is empty if the module does not say.
  std::string nameOf(Id id, uint32_t member = Module::kWhole) const;
  std::string functionName(Id id) const;
  std::string fileText(const std::string& file) const;
  std::string text(Id id) const;

 private:
  // A debug instruction. Operands that it does not have read as Id::None.
  struct Record {
    uint32_t kind = 0;
    std::span<const uint32_t> operands;

    Id operator[](size_t index) const { return index < operands.size() ? Id{operands[index]} : Id::None; }
  };

  // What the markers before an instruction say about it.
  struct Markers {
    const Instruction* line = nullptr;
    const Instruction* scope = nullptr;
    Id function = Id::None;
  };

  const Markers& markersAt(const Instruction& instruction) const;
  const NumberedLines& linesOfFile(const std::string& file) const;
  Record record(const Instruction* instruction) const;
  Record record(Id id) const { return record(module_.find(id)); }
  uint32_t number(Id id) const;
  Line lineOf(const Instruction& marker) const;
  void readName(const Instruction& instruction);

  std::optional<diagnostics::SourceLine> sourceLine(Id file, uint32_t line, uint32_t column) const;
  std::optional<diagnostics::SourceLine> sourceLine(const Instruction& marker) const;
  std::string functionOfScope(Id scope) const;
  Id fileOfScope(Id scope) const;

  const Module& module_;
  std::vector<SourceText> sources_;
  std::map<std::pair<Id, uint32_t>, std::string> names_;  // by id and member

  // Only reports need these, so they are filled in when they are asked for. One thread at a time may ask.
  mutable std::vector<Markers> markers_;  // of the first instructions
  mutable std::map<std::string, NumberedLines> files_;
};

}  // namespace scoria::compiler::spirv
