// Reads OpLine and NonSemantic.Shader.DebugInfo.100. None of it has been validated, and compilers do write ids that
// lead nowhere, so whatever makes no sense counts as absent.
#pragma once

#include <cstdint>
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

 private:
  // A debug instruction. Operands that it does not have read as Id::None.
  struct Record {
    uint32_t kind = 0;
    std::span<const uint32_t> operands;

    Id operator[](size_t index) const { return index < operands.size() ? Id{operands[index]} : Id::None; }
  };

  Record record(const Instruction* instruction) const;
  Record record(Id id) const { return record(module_.find(id)); }
  std::string text(Id id) const;
  uint32_t number(Id id) const;

  std::optional<diagnostics::SourceLine> sourceLine(Id file, uint32_t line, uint32_t column) const;
  std::optional<diagnostics::SourceLine> sourceLine(const Instruction& marker) const;
  std::string functionOfScope(Id scope) const;
  Id fileOfScope(Id scope) const;

  const Module& module_;
  std::vector<SourceText> sources_;
};

}  // namespace scoria::compiler::spirv
