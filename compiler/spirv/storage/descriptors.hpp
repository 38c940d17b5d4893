// Finds descriptors in their sets. Values of image and sampler types are references to descriptors.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// The scalars of an image or a sampler. A sampled image is an image's followed by a sampler's.
struct DescriptorReference {
  static constexpr size_t kScalars = 3;

  Expr slot;    // I32
  Expr offset;  // I64 bytes
  Expr valid;   // false if the index into the array of descriptors was bad
};

DescriptorReference imageReference(const Object& imageOrSampledImage);
DescriptorReference samplerReference(const Object& samplerOrSampledImage);

// An I32 or I64 from inside a descriptor. It is zero if the reference is not valid.
Expr descriptorWord(Translator& translator, const DescriptorReference& reference, ir::Type type, uint32_t offsetBytes);

// The image or sampler, or the array of them, that a pointer in Space::Descriptors points at.
Object loadDescriptors(Translator& translator, const Pointer& pointer);

// For a variable with a set and a binding.
Pointer bindingPointer(Translator& translator, const Instruction& variable);

// Moves a pointer that has `descriptors` on by `count` (I64) descriptors, to point at a `pointee`.
Pointer advanceDescriptor(Translator& translator, Pointer pointer, Expr count, const Type& pointee);

uint64_t descriptorCount(const Type& type);

// What an image, a sampler or an acceleration structure needs its descriptor to be.
DescriptorType descriptorTypeOf(const Type& opaque);

}  // namespace scoria::compiler::spirv
