#include "compiler/spirv/types.hpp"

#include <algorithm>

#include "abi/ray_query.hpp"
#include "compiler/spirv/limits.hpp"
#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {
namespace {

using Kind = Type::Kind;

constexpr uint64_t kSaturated = uint64_t{1} << 48;

uint64_t saturatingProduct(uint64_t a, uint64_t b) { return b != 0 && a > kSaturated / b ? kSaturated : a * b; }

void makeScalar(Type& type, ir::Type scalar) {
  type.kind = Kind::Scalar;
  type.scalar = scalar;
  type.scalarCount = 1;
  type.packedBytes = type.packedAlignment = ir::byteSize(scalar);
}

void makeFields(Type& type, Kind kind, std::vector<ir::Type> fields) {
  type.kind = kind;
  type.hasHandle = kind != Kind::Pointer || type.storage != spv::StorageClass::PhysicalStorageBuffer;
  type.fields = std::move(fields);
  type.scalarCount = type.fields.size();
  type.packedBytes = type.fields.size() * kFieldBytes;
  type.packedAlignment = kFieldBytes;
}

void makePointer(Type& type, spv::StorageClass storage) {
  using enum ir::Type;
  type.storage = storage;
  switch (storage) {
    case spv::StorageClass::PhysicalStorageBuffer: return makeFields(type, Kind::Pointer, {I64});
    case spv::StorageClass::StorageBuffer:
    case spv::StorageClass::Workgroup: return makeFields(type, Kind::Pointer, {I64, I64, I64, Bool});
    default: return makeFields(type, Kind::Pointer, {});
  }
}

void makeUntypedPointer(Type& type, spv::StorageClass storage) {
  static const Type kAnything{.packedBytes = 1};
  makePointer(type, storage);
  type.isUntyped = true;
  type.element = &kAnything;
}

void makeSequence(Type& type, Kind kind, const Type& element, uint64_t count) {
  type.kind = kind;
  type.element = &element;
  type.count = count;
  type.scalar = element.scalar;
  type.isSigned = element.isSigned;
  type.hasHandle = element.hasHandle;
  type.scalarCount = saturatingProduct(element.scalarCount, count);
  type.packedBytes = saturatingProduct(element.packedBytes, count);
  type.packedAlignment = element.packedAlignment;
  type.depth = element.depth + 1;
}

void makeStruct(Translator& translator, Type& type, const Instruction& instruction) {
  const Module& module = translator.module();
  const Id id = instruction.result();
  type.kind = Kind::Struct;
  type.count = instruction.size();
  type.isBlock = module.has(id, spv::Decoration::Block) || module.has(id, spv::Decoration::BufferBlock);
  for (uint32_t i = 0; i < instruction.size(); ++i) {
    const Type& member = translator.type(instruction.id(i));
    const uint64_t packedOffset = alignUp(type.packedBytes, member.packedAlignment);
    const auto offset = module.decoration(id, spv::Decoration::Offset, i);
    type.members.push_back({
        .type = &member,
        .firstScalar = type.scalarCount,
        .packedOffsetBytes = packedOffset,
        .offsetBytes = offset ? *offset : packedOffset,
        .matrix = {module.decoration(id, spv::Decoration::MatrixStride, i).value_or(0),
                   module.has(id, spv::Decoration::RowMajor, i)},
        .coherent = module.has(id, spv::Decoration::Coherent, i) || module.has(id, spv::Decoration::Volatile, i),
    });
    type.scalarCount = std::min(type.scalarCount + member.scalarCount, kSaturated);
    type.packedBytes = std::min(packedOffset + member.packedBytes, kSaturated);
    type.packedAlignment = std::max(type.packedAlignment, member.packedAlignment);
    type.depth = std::max(type.depth, member.depth + 1);
    type.hasHandle |= member.hasHandle;
  }
  type.packedBytes = alignUp(type.packedBytes, type.packedAlignment);
}

// Returns false if the instruction does not define a type.
bool buildType(Translator& translator, const Instruction& instruction, Type& type) {
  using enum ir::Type;
  const auto operandType = [&](size_t index) -> const Type& { return translator.type(instruction.id(index)); };
  switch (instruction.op()) {
    case spv::Op::OpTypeVoid:
    case spv::Op::OpTypeFunction: break;
    case spv::Op::OpTypeBool: makeScalar(type, Bool); break;
    case spv::Op::OpTypeInt:
      makeScalar(type, ir::integerType(instruction.literal(0)));
      type.isSigned = instruction.literal(1) != 0;
      break;
    case spv::Op::OpTypeFloat: makeScalar(type, ir::floatType(instruction.literal(0))); break;
    case spv::Op::OpTypeVector: makeSequence(type, Kind::Vector, operandType(0), instruction.literal(1)); break;
    case spv::Op::OpTypeMatrix: makeSequence(type, Kind::Matrix, operandType(0), instruction.literal(1)); break;
    case spv::Op::OpTypeArray:
      makeSequence(type, Kind::Array, operandType(0), translator.constant(instruction.id(1)));
      break;
    case spv::Op::OpTypeRuntimeArray: makeSequence(type, Kind::RuntimeArray, operandType(0), 0); break;
    case spv::Op::OpTypeStruct: makeStruct(translator, type, instruction); break;
    case spv::Op::OpTypePointer:
      makePointer(type, instruction.as<spv::StorageClass>(0));
      type.element = &operandType(1);
      break;
    case spv::Op::OpTypeUntypedPointerKHR: makeUntypedPointer(type, instruction.as<spv::StorageClass>(0)); break;
    case spv::Op::OpTypeImage:
      makeFields(type, Kind::Image, {I32, I64, Bool});
      type.element = &operandType(0);
      break;
    case spv::Op::OpTypeSampler: makeFields(type, Kind::Sampler, {I32, I64, Bool}); break;
    case spv::Op::OpTypeAccelerationStructureKHR: makeFields(type, Kind::AccelerationStructure, {I64}); break;
    case spv::Op::OpTypeRayQueryKHR:
      makeFields(type, Kind::RayQuery, {});
      type.packedBytes = kRayQueryBytes;
      break;
    case spv::Op::OpTypeSampledImage:
      makeFields(type, Kind::SampledImage, {I32, I64, Bool, I32, I64, Bool});
      type.element = &operandType(0);
      break;
    default: return false;
  }
  return true;
}

void appendScalarTypes(const Type& type, std::vector<ir::Type>& types) {
  if (type.scalarCount == 0) return;
  if (type.kind == Kind::Scalar) return types.push_back(type.scalar);
  types.insert(types.end(), type.fields.begin(), type.fields.end());
  for (uint64_t i = 0; i < type.count; ++i) appendScalarTypes(*partOf(type, i).type, types);
}

Type unsignedType(ir::Type scalar) {
  Type type;
  makeScalar(type, scalar);
  return type;
}

}  // namespace

const Type& byteType() {
  static const Type kType = unsignedType(ir::Type::I8);
  return kType;
}

const Type& wordType() {
  static const Type kType = unsignedType(ir::Type::I32);
  return kType;
}

const Type& fourWordsType() {
  static const Type kType = [] {
    Type type;
    makeSequence(type, Kind::Vector, wordType(), 4);
    return type;
  }();
  return kType;
}

bool declareType(Translator& translator, const Instruction& instruction) {
  if (instruction.op() == spv::Op::OpTypeForwardPointer) {
    makePointer(translator.declareType(instruction.id(0)), instruction.as<spv::StorageClass>(1));
    return true;
  }
  Type type;
  if (!buildType(translator, instruction, type)) return false;
  kTypeNesting.enforce(type.depth);
  type.definition = &instruction;
  type.strideBytes = translator.module().decoration(instruction.result(), spv::Decoration::ArrayStride).value_or(0);
  translator.declareType(instruction.result()) = std::move(type);
  return true;
}

Part partOf(const Type& composite, uint64_t index) {
  if (index >= composite.count) {
    throw CompileError("invalid SPIR-V: the constant index " + std::to_string(index) + " is outside a composite of " +
                       std::to_string(composite.count));
  }
  if (composite.kind == Kind::Struct) return {composite.members[index].type, composite.members[index].firstScalar};
  return {composite.element, index * composite.element->scalarCount};
}

bool matchLogically(const Type& a, const Type& b) {
  if (&a == &b) return true;
  if (a.kind != b.kind || a.count != b.count || a.scalar != b.scalar || a.fields != b.fields ||
      a.scalarCount != b.scalarCount) {
    return false;
  }
  if (a.count == 0 || a.scalarCount == 0) return true;
  kValueScalars.enforce(a.scalarCount);  // which bounds the walk
  if (a.kind != Kind::Struct) return matchLogically(*a.element, *b.element);
  return std::ranges::equal(a.members, b.members,
                            [](const auto& x, const auto& y) { return matchLogically(*x.type, *y.type); });
}

const Type& innermost(const Type& type) { return type.isArray() ? innermost(*type.element) : type; }

std::vector<ir::Type> scalarTypes(const Type& type) {
  std::vector<ir::Type> types;
  types.reserve(Translator::valueSize(type));
  appendScalarTypes(type, types);
  return types;
}

uint64_t elementStrideBytes(const Type& type, Layout layout) {
  return layout == Layout::Decorated && type.strideBytes != 0 ? type.strideBytes : type.element->packedBytes;
}

uint64_t decoratedBytes(const Type& type, MatrixLayout matrix) {
  if (type.count == 0 || type.scalarCount == 0) return type.packedBytes;
  switch (type.kind) {
    case Kind::Matrix: {
      const uint64_t lines = matrix.rowMajor ? type.element->count : type.count;
      const uint64_t lineBytes = type.packedBytes / lines;
      return (lines - 1) * std::max<uint64_t>(matrix.strideBytes, lineBytes) + lineBytes;
    }
    case Kind::Array:
      return saturatingProduct(type.count - 1, elementStrideBytes(type, Layout::Decorated)) +
             decoratedBytes(*type.element, matrix);
    case Kind::Struct: {
      const Type::Member& last = *std::ranges::max_element(type.members, {}, &Type::Member::offsetBytes);
      return last.offsetBytes + decoratedBytes(*last.type, last.matrix);
    }
    default: return type.packedBytes;
  }
}

}  // namespace scoria::compiler::spirv
