// An entry point's input and output variables, taken apart into scalars that each know their place.
#pragma once

#include <optional>
#include <vector>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

struct InterfaceScalar {
  ir::Type type = ir::Type::F32;
  std::optional<spv::BuiltIn> builtin;
  uint32_t slot = 0;  // four to a location, and a 64-bit scalar takes two. In a built-in, the scalar's index.
  bool isFlat = false;
  bool hasPerspective = true;
  bool isAtCentroid = false;
  bool isAtSample = false;
  bool isSecondSource = false;

  uint32_t slotCount() const { return ir::byteSize(type) == 8 ? 2 : 1; }
};

struct InterfaceVariable {
  const Instruction* definition = nullptr;
  std::vector<InterfaceScalar> scalars;
};

// Throws CompileError for a location or a built-in array beyond the limits.
std::vector<InterfaceVariable> interfaceOf(Translator& translator, spv::StorageClass storage);

// The slot that carries a scalar between the stages. Of the built-ins, only clip and cull distances have one.
std::optional<uint32_t> varyingSlot(const InterfaceScalar& scalar);

// A scalar as one or two I32s, and back. Halves travel as floats.
std::vector<Expr> toSlots(Expr value);
Expr fromSlots(ir::Type type, Expr first, Expr second);

}  // namespace scoria::compiler::spirv
