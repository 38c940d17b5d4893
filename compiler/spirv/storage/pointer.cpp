#include "compiler/spirv/storage/pointer.hpp"

#include <algorithm>
#include <array>

#include "compiler/spirv/storage/variables.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {
namespace {

ir::Value windowOf(ir::Builder& builder, const Pointer& pointer) {
  switch (pointer.space) {
    case Space::Physical: return builder.window(ir::Op::PointerWindow, {pointer.base});
    case Space::Buffer: return builder.window(ir::Op::BufferWindow, {pointer.base, pointer.range});
    case Space::InlineBlock: return builder.window(ir::Op::SetWindow, {}, pointer.index);
    case Space::Shared: return builder.window(ir::Op::SharedWindow);
    case Space::Push: return builder.window(ir::Op::PushWindow);
    case Space::Private: return builder.window(ir::Op::PrivateWindow, {}, pointer.index);
    case Space::Table: return builder.window(ir::Op::TableWindow, {}, pointer.index);
    default: throw CompileError("invalid SPIR-V: an access goes through a pointer that does not point at memory");
  }
}

void advanceInVariable(Pointer& pointer, Expr bytes) {
  pointer.borrowed->variable->offset = pointer.borrowed->variable->offset + bytes;
}

}  // namespace

std::vector<ir::Value> pointerScalars(ir::Builder& builder, const Pointer& pointer) {
  switch (pointer.space) {
    case Space::Physical: return {builder.binary(ir::Op::Add, pointer.base, pointer.offset)};
    case Space::Buffer:
    case Space::Shared: return {pointer.base, pointer.range, pointer.offset, pointer.valid};
    case Space::Descriptors: {
      const DescriptorCursor& at = *pointer.descriptors;
      const Expr stride(builder, at.strideBytes);
      return {stride << 32 | stride.like(at.slot).zext(ir::Type::I64), stride.like(at.count) - at.element,
              stride * at.element + at.offsetBytes, pointer.valid};
    }
    default: return {};
  }
}

Pointer pointerFromScalars(Translator& translator, const Type& type, std::span<const ir::Value> scalars) {
  if (!type.element) throw CompileError("invalid SPIR-V: a forward pointer is used, but never defined");
  const bool isShared = type.storage == spv::StorageClass::Workgroup;
  const Space space = isShared ? Space::Shared : type.isPhysicalPointer() ? Space::Physical : Space::Buffer;
  Pointer pointer = pointerTo(translator.builder(), space, *type.element);
  if (space == Space::Buffer && innermost(*type.element).isBlock && type.element->isArray()) {
    const Expr packed = translator.expr(scalars[0]);
    pointer.space = Space::Descriptors;
    pointer.descriptors = {DescriptorKind::Buffer, packed.zext(ir::Type::I32), scalars[2], packed >> 32, scalars[1],
                           translator.u64(0)};
    pointer.valid = scalars[3];
    return pointer;
  }
  pointer.base = scalars[0];
  if (space == Space::Physical) return pointer;
  pointer.range = scalars[1];
  pointer.offset = scalars[2];
  pointer.valid = scalars[3];
  pointer.checkRange = isShared;
  if (isShared) pointer.layout = translator.variables().sharedLayout();
  return pointer;
}

Pointer pointerTo(ir::Builder& builder, Space space, const Type& pointee) {
  const ir::Value zero = builder.u64(0);
  const bool packed =
      space == Space::Shared || space == Space::Private || space == Space::Table || space == Space::Input;
  return {.space = space,
          .pointee = &pointee,
          .base = zero,
          .range = zero,
          .offset = zero,
          .valid = builder.boolean(true),
          .layout = packed ? Layout::Packed : Layout::Decorated};
}

ir::Address addressOf(ir::Builder& builder, const Pointer& pointer, uint32_t sizeBytes) {
  Expr offset(builder, pointer.offset);
  Expr valid(builder, pointer.valid);
  if (pointer.checkRange) {
    const Expr range(builder, pointer.range);
    valid = valid & ule(sizeBytes, range) & ule(offset, range - sizeBytes);
  }
  if (pointer.space == Space::Shared || pointer.space == Space::InlineBlock) offset = offset + pointer.base;
  return {windowOf(builder, pointer), offset, valid};
}

bool hasKnownLayout(const Pointer& pointer) {
  using enum Space;
  return !pointer.borrowed &&
         std::ranges::count(std::array{Physical, Buffer, InlineBlock, Shared, Push}, pointer.space) != 0;
}

Pointer reinterpreted(Pointer pointer, const Type& pointee) {
  if (pointer.pointee == &pointee) return pointer;
  if (pointer.space == Space::Descriptors) {
    // Whatever a reference to a descriptor finds is checked, so only the sort of pointer has to stay the same.
    const bool isOpaque = innermost(pointee).isOpaque();
    if (isOpaque != innermost(*pointer.pointee).isOpaque() || isOpaque != pointee.hasHandle ||
        pointee.isArray() != pointer.pointee->isArray()) {
      throw CompileError("invalid SPIR-V: an untyped pointer takes descriptors for something else");
    }
  } else if (pointee.hasHandle || (!hasKnownLayout(pointer) && pointer.space != Space::Texel)) {
    throw CompileError("invalid SPIR-V: an untyped pointer is used with a type that its memory cannot hold");
  }
  if (pointee.kind != Type::Kind::Vector) pointer.componentStrideBytes = 0;
  pointer.pointee = &pointee;
  pointer.checkRange |= pointer.space == Space::Shared;  // checked indices no longer keep it inside its variable
  return pointer;
}

void requireScalarAlignment(const Pointer& pointer, ir::Type scalar, ir::Access& access) {
  const bool isInBuffer = pointer.space == Space::Physical || pointer.space == Space::Buffer;
  if (!isInBuffer || ir::byteSize(scalar) <= std::max<uint32_t>(access.alignment, 1)) return;
  access.alignment = static_cast<uint16_t>(ir::byteSize(scalar));
  access.alignsByScalar = true;
}

Pointer memberPointer(ir::Builder& builder, const Pointer& pointer, uint64_t index) {
  Pointer result = pointer;
  result.pointee = partOf(*pointer.pointee, index).type;
  const Type::Member& member = pointer.pointee->members[index];
  const bool decorated = pointer.layout == Layout::Decorated;
  result.offset = Expr(builder, pointer.offset) + (decorated ? member.offsetBytes : member.packedOffsetBytes);
  result.matrix = decorated ? member.matrix : MatrixLayout{};
  result.coherent |= member.coherent;
  if (pointer.borrowed && pointer.borrowed->variable) {
    advanceInVariable(result, Expr(builder, builder.u64(member.packedOffsetBytes)));
  }
  return result;
}

Pointer elementPointer(ir::Builder& builder, const Pointer& pointer, ir::Value index) {
  const Type& type = *pointer.pointee;
  Pointer result = pointer;
  result.pointee = type.element;
  result.componentStrideBytes = 0;
  uint64_t stride = elementStrideBytes(type, pointer.layout);
  if (type.kind == Type::Kind::Vector && pointer.componentStrideBytes != 0) stride = pointer.componentStrideBytes;
  if (type.kind == Type::Kind::Matrix && pointer.matrix.strideBytes != 0) {
    stride = pointer.matrix.rowMajor ? ir::byteSize(type.scalar) : pointer.matrix.strideBytes;
    if (pointer.matrix.rowMajor) result.componentStrideBytes = pointer.matrix.strideBytes;
  }
  result.offset = pointer.offset + Expr(builder, index).sext(ir::Type::I64) * stride;
  if (pointer.borrowed && pointer.borrowed->variable) {
    advanceInVariable(result, Expr(builder, index).sext(ir::Type::I64) * type.element->packedBytes);
  }
  return result;
}

Pointer partPointer(ir::Builder& builder, Pointer pointer, std::span<const uint32_t> path) {
  for (const uint32_t index : path) {
    partOf(*pointer.pointee, index);
    pointer = pointer.pointee->kind == Type::Kind::Struct ? memberPointer(builder, pointer, index)
                                                          : elementPointer(builder, pointer, builder.u64(index));
  }
  return pointer;
}

}  // namespace scoria::compiler::spirv
