// Reads variables and pointer types, each of which has a typed and an untyped form.
#pragma once

#include <optional>

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

inline bool isVariable(const Instruction& instruction) {
  return instruction.op() == spv::Op::OpVariable || instruction.op() == spv::Op::OpUntypedVariableKHR;
}

// The type of what the variable holds.
inline Id dataTypeOf(const Module& module, const Instruction& variable) {
  if (variable.op() == spv::Op::OpVariable) return module.definition(variable.resultType()).id(1);
  if (variable.size() < 2) variable.reject("declares an untyped variable without a data type");
  return variable.id(1);
}

// None if the variable has none.
inline Id initializerOf(const Instruction& variable) {
  const size_t operand = variable.op() == spv::Op::OpVariable ? 1 : 2;
  return operand < variable.size() ? variable.id(operand) : Id::None;
}

// Nothing unless the value is a pointer.
inline std::optional<spv::StorageClass> storageOf(const Module& module, Id value) {
  const Instruction* definition = module.find(value);
  const Instruction* type = definition ? module.find(definition->resultType()) : nullptr;
  const bool isPointer =
      type && (type->op() == spv::Op::OpTypePointer || type->op() == spv::Op::OpTypeUntypedPointerKHR);
  return isPointer ? std::optional(type->as<spv::StorageClass>(0)) : std::nullopt;
}

}  // namespace scoria::compiler::spirv
