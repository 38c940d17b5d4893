#include "compiler/spirv/storage/descriptors.hpp"

#include <algorithm>

#include "abi/descriptor_place.hpp"
#include "abi/ray_query.hpp"
#include "compiler/image/declaration.hpp"
#include "compiler/spirv/storage/variables.hpp"
#include "image/descriptor.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint64_t kBeyondEverySet = uint64_t{1} << 40;

DescriptorReference referenceAt(const Object& object, size_t first) {
  return {object[first], object[first + 1], object[first + 2]};
}

Expr descriptorOffset(Translator& translator, const Pointer& pointer) {
  const DescriptorCursor& at = *pointer.descriptors;
  return translator.expr(at.element) * at.strideBytes + at.offsetBytes;
}

// These four are for the descriptor of a buffer or of an acceleration structure.
Expr addressWord(Translator& translator, const DescriptorReference& reference) {
  return descriptorWord(translator, reference, ir::Type::I64, offsetof(BufferDescriptor, address));
}

Expr sizeWord(Translator& translator, const DescriptorReference& reference) {
  return descriptorWord(translator, reference, ir::Type::I64, offsetof(BufferDescriptor, rangeBytes));
}

Expr isUsableAs(Translator& translator, const DescriptorReference& reference, DescriptorType declared) {
  const Expr hasAddress = ne(addressWord(translator, reference), 0);
  if (!translator.options().checks.bounds) return hasAddress;
  return hasAddress & image::hasTypeFor(sizeWord(translator, reference), declared);
}

// See kNullDescriptorBit.
Expr addressOrPlace(Translator& translator, const DescriptorReference& reference, Expr isUsable) {
  const Expr nullInSlot = reference.slot.zext(ir::Type::I64) << kSlotShift | kNullDescriptorBit;
  const Expr place = reference.offset + nullInSlot;
  return select(isUsable, addressWord(translator, reference), place);
}

void appendReferences(Translator& translator, const Pointer& pointer, Scalars& scalars) {
  const Type& type = *pointer.pointee;
  const Expr offset = descriptorOffset(translator, pointer);
  const auto append = [&](uint64_t bytes) {
    scalars.insert(scalars.end(), {pointer.descriptors->slot, offset + bytes, pointer.valid});
  };
  if (type.kind == Type::Kind::AccelerationStructure) {
    const DescriptorReference reference{translator.expr(pointer.descriptors->slot), offset,
                                        translator.expr(pointer.valid)};
    const Expr isUsable = isUsableAs(translator, reference, DescriptorType::AccelerationStructure);
    scalars.push_back(select(reference.valid, addressOrPlace(translator, reference, isUsable), kBadIndexScene));
  }
  // Half of a combined descriptor may be used alone.
  const bool combined = pointer.descriptors->kind == DescriptorKind::CombinedImageSampler;
  if (type.kind == Type::Kind::Image || type.kind == Type::Kind::SampledImage) append(0);
  if (type.kind == Type::Kind::Sampler || type.kind == Type::Kind::SampledImage) {
    append(combined ? sizeof(scoria::image::ViewDescriptor) : 0);
  }
  for (uint64_t i = 0; type.kind == Type::Kind::Array && i < type.count && type.scalarCount != 0; ++i) {
    const Expr skipped = translator.u64(i * descriptorCount(*type.element));
    appendReferences(translator, advanceDescriptor(translator, pointer, skipped, *type.element), scalars);
  }
}

DescriptorType bufferTypeOf(const Pointer& pointer) {
  return pointer.readOnly ? DescriptorType::UniformBuffer : DescriptorType::StorageBuffer;
}

// Variables of several types may share a binding, so it is a fault only to use one of the wrong type.
void divertIfMismatched(Translator& translator, Pointer& pointer, DescriptorType given) {
  const Type& type = innermost(*pointer.pointee);
  const DescriptorType declared = type.isOpaque() ? descriptorTypeOf(type) : bufferTypeOf(pointer);
  if (!translator.options().checks.bounds || serves(given, declared)) return;
  DescriptorCursor& at = *pointer.descriptors;
  at.kind = DescriptorKind::Buffer;
  at.slot = translator.u32(kMismatchSlot);
  at.offsetBytes = translator.u64(static_cast<uint64_t>(given));
  at.strideBytes = translator.u64(0);
  at.count = translator.u64(UINT32_MAX);
}

}  // namespace

DescriptorType descriptorTypeOf(const Type& opaque) {
  using enum DescriptorType;
  constexpr uint32_t kWithoutSampler = 2;
  if (opaque.kind == Type::Kind::Sampler) return Sampler;
  if (opaque.kind == Type::Kind::AccelerationStructure) return AccelerationStructure;
  if (opaque.kind == Type::Kind::SampledImage) {
    return descriptorTypeOf(*opaque.element) == UniformTexelBuffer ? UniformTexelBuffer : CombinedImageSampler;
  }
  if (opaque.kind != Type::Kind::Image) return Unknown;
  const auto dimension = opaque.definition->as<spv::Dim>(1);
  const bool isStorage = opaque.definition->literal(5) == kWithoutSampler;
  if (dimension == spv::Dim::SubpassData) return InputAttachment;
  if (dimension == spv::Dim::Buffer) return isStorage ? StorageTexelBuffer : UniformTexelBuffer;
  return isStorage ? StorageImage : SampledImage;
}

DescriptorReference imageReference(const Object& imageOrSampledImage) { return referenceAt(imageOrSampledImage, 0); }

DescriptorReference samplerReference(const Object& samplerOrSampledImage) {
  const bool combined = samplerOrSampledImage.type->kind == Type::Kind::SampledImage;
  return referenceAt(samplerOrSampledImage, combined ? DescriptorReference::kScalars : 0);
}

// The slot is an immediate of the IR's operation. A reference that has been through a variable has a slot that is not
// known yet, so all are read, and the selection folds away once the variable is promoted.
Expr descriptorWord(Translator& translator, const DescriptorReference& reference, ir::Type type, uint32_t offsetBytes) {
  const Expr offset = select(reference.valid, reference.offset, kBeyondEverySet) + offsetBytes;
  const auto read = [&](uint64_t slot) {
    return translator.expr(translator.builder().pure(ir::Op::Descriptor, type, {offset}, slot));
  };
  const Expr zero = translator.expr(translator.builder().constant(type, 0));
  if (reference.slot.value()->isConstant(kMismatchSlot)) return zero;
  if (reference.slot.value()->isConstant()) return read(reference.slot.value()->imm);
  Expr word = zero;
  for (uint32_t slot = 0; slot <= kDynamicSlot; ++slot) word = select(eq(reference.slot, slot), read(slot), word);
  return word;
}

Object loadDescriptors(Translator& translator, const Pointer& pointer) {
  if (pointer.space != Space::Descriptors) throw CompileError("unsupported SPIR-V: an image is not in a descriptor");
  Scalars scalars;
  scalars.reserve(Translator::valueSize(*pointer.pointee));
  appendReferences(translator, pointer, scalars);
  return translator.makeObject(*pointer.pointee, scalars);
}

uint64_t descriptorCount(const Type& type) {
  if (!type.isArray()) return 1;
  const uint64_t length = type.kind == Type::Kind::Array ? std::min<uint64_t>(type.count, UINT32_MAX) : UINT32_MAX;
  return std::min<uint64_t>(length * descriptorCount(*type.element), UINT32_MAX);
}

Pointer bindingPointer(Translator& translator, const Instruction& variable) {
  const Module& module = translator.module();
  const Type& type = translator.variables().typeOf(variable);
  const BindingLayout& binding = translator.variables().binding(variable);

  Pointer pointer = pointerTo(translator.builder(), Space::Descriptors, type);
  pointer.index = binding.slot;
  pointer.descriptors = {binding.kind,
                         translator.u32(binding.slot),
                         translator.u64(binding.offsetBytes),
                         translator.u64(binding.strideBytes),
                         translator.u64(binding.count),
                         translator.u64(0)};
  pointer.readOnly = variable.as<spv::StorageClass>(0) == spv::StorageClass::Uniform &&
                     !module.has(innermost(type).definition->result(), spv::Decoration::BufferBlock);
  pointer.coherent = module.has(variable.result(), spv::Decoration::Coherent) ||
                     module.has(variable.result(), spv::Decoration::Volatile);
  if (binding.kind == DescriptorKind::InlineBlock && !pointer.readOnly) {
    variable.reject("declares a variable that is not a uniform block, for a binding that is an inline uniform block");
  }
  divertIfMismatched(translator, pointer, binding.type);
  return advanceDescriptor(translator, pointer, translator.u64(0), type);
}

Pointer advanceDescriptor(Translator& translator, Pointer pointer, Expr count, const Type& pointee) {
  DescriptorCursor& at = *pointer.descriptors;
  const bool isInline = at.kind == DescriptorKind::InlineBlock;
  const Expr element = at.element + count;
  at.element = element;
  pointer.pointee = &pointee;
  if (pointee.isArray()) return pointer;

  pointer.valid = pointer.valid & ult(element, isInline ? element.like(1) : element.like(at.count));
  if (pointee.isOpaque()) return pointer;
  if (isInline) {
    pointer.space = Space::InlineBlock;
    pointer.base = at.offsetBytes;
    pointer.range = at.count;
    pointer.checkRange = true;
    return pointer;
  }
  const DescriptorReference reference{translator.expr(at.slot), descriptorOffset(translator, pointer),
                                      translator.expr(pointer.valid)};
  pointer.space = Space::Buffer;
  const Expr isUsable = isUsableAs(translator, reference, bufferTypeOf(pointer));
  pointer.base = addressOrPlace(translator, reference, isUsable);
  pointer.range = select(isUsable, sizeWord(translator, reference) & kDescriptorSizeMask, 0);
  return pointer;
}

}  // namespace scoria::compiler::spirv
