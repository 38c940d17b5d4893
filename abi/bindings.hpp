// Where a pipeline layout puts each binding's descriptors.
#pragma once

#include <cstdint>
#include <map>
#include <utility>

#include "abi/descriptor_type.hpp"

namespace scoria::inline abi {

enum class DescriptorKind : uint8_t {
  Buffer,       // a BufferDescriptor
  InlineBlock,  // the data itself; `count` is its size in bytes
  Image,        // images of every kind, and texel buffers
  Sampler,
  CombinedImageSampler,
};

// Where the descriptors of one binding lie in Dispatch::sets.
struct BindingLayout {
  DescriptorKind kind = DescriptorKind::Buffer;
  uint32_t slot = 0;  // the set's number, or kDynamicSlot
  uint32_t offsetBytes = 0;
  uint32_t strideBytes = 0;
  uint32_t count = 0;  // for a variable count, its upper bound
  DescriptorType type = DescriptorType::Unknown;
};

using BindingLayouts = std::map<std::pair<uint32_t, uint32_t>, BindingLayout>;  // by set and binding

}  // namespace scoria::inline abi
