// One routine's worth of state: an operation, and the view and sampler that it met.
#pragma once

#include <cstddef>
#include <cstdint>

#include "compiler/image/operation.hpp"

namespace scoria::compiler::image {

// Compared and hashed as bytes.
struct Variant {
  Operation operation;
  ViewState view;
  SamplerState sampler;
  uint8_t lanes = 0;
  uint8_t isHuge = 0;       // the view has kHugeViewBytes or more
  uint8_t checksUnset = 0;  // it gives kUnsetResult
  uint8_t namesBlock = 0;   // it gives kBlockResult
};

inline constexpr uint64_t kHugeViewBytes = uint64_t{1} << 30;

// Why the descriptors cannot serve the operation, as a phrase for a report. Null if they can.
const char* objection(const Variant& variant);

// Whether a shader that was told to expect this view at an image call would have other code.
bool gainsFromHint(const ir::HostCall& call, const ViewState& view);

// For variants without objection: the simplest one that behaves the same, and its code.
Variant simplified(Variant variant);
ir::Function buildRoutine(const Variant& variant);  // its parameters are an ImageBinding

}  // namespace scoria::compiler::image
