// What is not imported here is used where it is. That is never wrong, but the copy is then not shared.
#include "compiler/spirv/flow/sealed_call.hpp"

#include <algorithm>

#include "compiler/ir/import.hpp"

namespace scoria::compiler::spirv {
namespace {

// The constants in pointers and images say which variable or descriptor is meant, and are worth a copy of the code.
void importUnlessConstant(ir::Builder& builder, ir::Value& value) {
  if (value && !value->isConstant()) value = ir::importValue(builder, value);
}

// `valid` is left, since a report names the bad index only if it can see the comparison.
Pointer importPointer(ir::Builder& builder, Pointer pointer) {
  for (ir::Value* value : {&pointer.base, &pointer.range, &pointer.offset}) importUnlessConstant(builder, *value);
  if (auto& cursor = pointer.descriptors) {
    for (ir::Value* value :
         {&cursor->slot, &cursor->offsetBytes, &cursor->strideBytes, &cursor->count, &cursor->element})
      importUnlessConstant(builder, *value);
  }
  return pointer;
}

Object importArgument(Translator& translator, const Object& argument) {
  ir::Builder& builder = translator.builder();
  const Type& type = *argument.type;
  if (type.isLarge() || argument.place) return argument;
  if (argument.pointer) return translator.makeObject(type, importPointer(builder, *argument.pointer));
  Scalars scalars(argument.scalars.begin(), argument.scalars.end());
  for (ir::Value& scalar : scalars) {
    if (innermost(type).kind >= Type::Kind::Pointer) {
      importUnlessConstant(builder, scalar);
    } else {
      scalar = ir::importValue(builder, scalar);
    }
  }
  return translator.makeObject(type, scalars);
}

}  // namespace

bool canBeSealed(Translator& translator, Id function) {
  // LLVM would see an imported constant in a copy that stays inline, and fold it in the default mode.
  if (translator.resources().flushDenormals || translator.resources().roundToZero) return false;
  const Type& result = translator.resultType(translator.module().definition(function));
  if (result.isLarge() || result.kind >= Type::Kind::Pointer) return false;
  // An address would lose the pointer that it was computed from, which a fault's report names.
  return std::ranges::count(scalarTypes(result), ir::Type::I64) == 0;
}

Object callSealed(Translator& translator, std::span<const Object> arguments,
                  const std::function<Object(std::span<const Object>)>& run) {
  ir::Builder& builder = translator.builder();
  ir::Node* block = builder.beginBlock(ir::Seal::Sealed);
  std::vector<Object> imported;
  for (const Object& argument : arguments) imported.push_back(importArgument(translator, argument));
  const Object result = run(imported);
  builder.jump(block, result.scalars);
  const Scalars scalars = builder.endBlock();
  return builder.reachable() ? translator.makeObject(*result.type, scalars) : result;
}

}  // namespace scoria::compiler::spirv
