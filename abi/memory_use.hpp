// What a shader accesses memory for, which decides the access mask that a barrier needs.
#pragma once

#include <cstdint>

namespace scoria::inline abi {

enum class MemoryUse : uint8_t {
  Storage,
  Uniform,
  Sampled,
  InputAttachment,
  VertexAttribute,
  AccelerationStructure,
  BindingTable,
  Descriptor,
};

}  // namespace scoria::inline abi
