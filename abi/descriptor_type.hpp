// What a descriptor is, as a layout, a shader or its own bytes say. Where they disagree, that is a
// `descriptor-mismatch`.
#pragma once

#include <cstddef>
#include <cstdint>

namespace scoria::inline abi {

// Traces hold these numbers, so new ones go at the end. Descriptors in old traces are all Unknown.
enum class DescriptorType : uint8_t {
  Unknown,
  Sampler,
  CombinedImageSampler,
  SampledImage,
  StorageImage,
  UniformTexelBuffer,
  StorageTexelBuffer,
  UniformBuffer,
  StorageBuffer,
  InputAttachment,
  InlineBlock,
  AccelerationStructure,
};

// Every descriptor but a sampler begins with an address and a size, and has its type in the top byte of the size. One
// that has a type but no address stands for a write that did not fit its binding.
inline constexpr size_t kDescriptorTypeByte = 15;
inline constexpr uint32_t kDescriptorTypeShift = 56;
inline constexpr uint64_t kDescriptorSizeMask = (uint64_t{1} << kDescriptorTypeShift) - 1;

// Whether a shader that declares `declared` may use a `given`.
constexpr bool serves(DescriptorType given, DescriptorType declared) {
  using enum DescriptorType;
  return given == declared || given == Unknown || declared == Unknown ||
         (given == CombinedImageSampler && (declared == Sampler || declared == SampledImage)) ||
         (given == InlineBlock && declared == UniformBuffer);
}

}  // namespace scoria::inline abi
