// Instructions that make pointers from pointers, or compare them.
#include <algorithm>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/storage/descriptors.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

// Indices are signed, so a negative one is a large unsigned one.
Expr isBelow(Expr index, uint64_t count) {
  const ir::Type type = index.type() == ir::Type::I64 || count > INT32_MAX ? ir::Type::I64 : ir::Type::I32;
  return ult(index.sext(type), count);
}

// The memory that stands in for a variable has more around it, so a bad index must not move the pointer.
Pointer stepIntoAlias(Translator& translator, const Pointer& pointer, Expr index) {
  const uint64_t count = pointer.pointee->count;
  const Expr wide = index.sext(std::max(index.type(), ir::Type::I32));
  const Expr isInside = isBelow(index, count);
  Pointer result =
      elementPointer(translator.builder(), pointer, isInside.value()->isConstant(1) ? wide : umin(wide, count - 1));
  const Borrowed::InVariable& before = *pointer.borrowed->variable;
  result.borrowed->variable = {before.window,
                               before.offset + index.sext(ir::Type::I64) * pointer.pointee->element->packedBytes,
                               before.valid & isInside};
  return result;
}

Pointer stepInto(Translator& translator, Pointer pointer, Id indexId) {
  const Type& type = *pointer.pointee;
  if (type.kind == Type::Kind::Struct)
    return memberPointer(translator.builder(), pointer, translator.constant(indexId));
  if (type.kind < Type::Kind::Vector || type.kind > Type::Kind::RuntimeArray) {
    throw CompileError("invalid SPIR-V: an access chain goes into something that is not a composite");
  }
  const Expr index = translator.object(indexId)[0];
  if (pointer.borrowed && pointer.borrowed->variable) return stepIntoAlias(translator, pointer, index);
  // Programs do index past the declared length of an array in a buffer, which SPIR-V allows only through a pointer.
  const bool isBounded =
      pointer.space == Space::Buffer ? translator.options().checks.strict : pointer.space != Space::Physical;
  if (isBounded && type.kind != Type::Kind::RuntimeArray) pointer.valid = pointer.valid & isBelow(index, type.count);
  if (pointer.space != Space::Descriptors) return elementPointer(translator.builder(), pointer, index);
  const Expr skipped = index.sext(ir::Type::I64) * descriptorCount(*type.element);
  return advanceDescriptor(translator, pointer, skipped, *type.element);
}

// The Element operand of OpPtrAccessChain.
Pointer stepOver(Translator& translator, Pointer pointer, const Type& pointerType, Expr index) {
  if (index.value()->isConstant(0)) return pointer;
  const Expr count = index.sext(ir::Type::I64);
  if (pointer.descriptors && (pointer.pointee->isBlock || pointer.space == Space::Descriptors)) {
    return advanceDescriptor(translator, pointer, count * descriptorCount(*pointer.pointee), *pointer.pointee);
  }
  if (pointer.borrowed ||
      (pointer.space != Space::Physical && pointer.space != Space::Buffer && pointer.space != Space::Shared)) {
    throw CompileError("invalid SPIR-V: OpPtrAccessChain is only for pointers to buffers and shared memory");
  }
  const bool hasStride = !pointerType.isUntyped || pointerType.strideBytes != 0;
  pointer.offset = pointer.offset + count * (hasStride ? elementStrideBytes(pointerType, pointer.layout)
                                                       : decoratedBytes(*pointer.pointee));
  pointer.checkRange = pointer.space == Space::Shared;
  return pointer;
}

// The untyped forms begin with the type that they take their pointer to point at, and then go on like the others.
Pointer baseOfUntyped(Translator& translator, const Instruction& instruction) {
  return reinterpreted(translator.pointer(instruction.id(1)), translator.type(instruction.id(0)));
}

void accessChain(Translator& translator, const Instruction& instruction, Pointer pointer, bool hasElement) {
  if (hasElement) {
    const Type& pointerType = *translator.operand(instruction, 0).type;
    pointer = stepOver(translator, pointer, pointerType, translator.operand(instruction, 1)[0]);
  }
  for (size_t i = hasElement ? 2 : 1; i < instruction.size(); ++i) {
    pointer = stepInto(translator, pointer, instruction.id(i));
  }
  translator.define(instruction, pointer);
}

Expr positionOf(Translator& translator, const Pointer& pointer) {
  return translator.expr(pointer.base) + pointer.offset;
}

// Shared memory has a variable at position zero, so null is told by its empty range.
Expr areEqual(Translator& translator, const Pointer& a, const Pointer& b) {
  const Expr bothOrNeitherNull = eq(eq(translator.expr(a.range), 0), eq(translator.expr(b.range), 0));
  return eq(positionOf(translator, a), positionOf(translator, b)) & bothOrNeitherNull;
}

void pointerDifference(Translator& translator, const Instruction& instruction) {
  const Pointer a = translator.pointer(instruction.id(0));
  const Pointer b = translator.pointer(instruction.id(1));
  const Type& type = *translator.operand(instruction, 0).type;
  const uint64_t stride = type.isUntyped ? 1 : elementStrideBytes(type, a.layout);
  const Expr elements = (positionOf(translator, a) - positionOf(translator, b)) / stride;
  translator.define(instruction, elements.sext(translator.resultType(instruction).scalar));
}

void arrayLength(Translator& translator, const Instruction& instruction, const Pointer& block) {
  if (block.pointee->kind != Type::Kind::Struct) instruction.reject("is not given a structure");
  const Pointer array = memberPointer(translator.builder(), block, instruction.literal(1));
  if (array.pointee->kind != Type::Kind::RuntimeArray) instruction.reject("is not given a run-time array");
  const Expr bytes = max(translator.expr(array.range) - array.offset, 0);
  const Expr length = udiv(bytes, elementStrideBytes(*array.pointee, array.layout));
  translator.define(instruction, umin(length, UINT32_MAX).zext(translator.resultType(instruction).scalar));
}

void texelPointer(Translator& translator, const Instruction& instruction) {
  Pointer pointer = pointerTo(translator.builder(), Space::Texel, *translator.resultType(instruction).element);
  pointer.origin = &instruction;
  translator.define(instruction, pointer);
}

}  // namespace

bool translateAccessChain(Translator& translator, const Instruction& instruction) {
  const auto base = [&] { return translator.pointer(instruction.id(0)); };
  const auto untypedChain = [&](bool hasElement) {
    accessChain(translator, instruction.dropOperands(1), baseOfUntyped(translator, instruction), hasElement);
  };
  switch (instruction.op()) {
    case OpAccessChain:
    case OpInBoundsAccessChain: accessChain(translator, instruction, base(), false); break;
    case OpPtrAccessChain:
    case OpInBoundsPtrAccessChain: accessChain(translator, instruction, base(), true); break;
    case OpUntypedAccessChainKHR:
    case OpUntypedInBoundsAccessChainKHR: untypedChain(false); break;
    case OpUntypedPtrAccessChainKHR:
    case OpUntypedInBoundsPtrAccessChainKHR: untypedChain(true); break;
    case OpPtrEqual:
    case OpPtrNotEqual: {
      const Pointer a = base();
      const Expr equal = areEqual(translator, a, translator.pointer(instruction.id(1)));
      translator.define(instruction, instruction.op() == OpPtrEqual ? equal : ~equal);
      break;
    }
    case OpPtrDiff: pointerDifference(translator, instruction); break;
    case OpArrayLength: arrayLength(translator, instruction, base()); break;
    case OpUntypedArrayLengthKHR:
      arrayLength(translator, instruction.dropOperands(1), baseOfUntyped(translator, instruction));
      break;
    case OpImageTexelPointer: texelPointer(translator, instruction); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
