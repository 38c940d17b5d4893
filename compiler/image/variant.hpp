// One routine's worth of state: an operation, and the view and sampler that it met.
#pragma once

#include <cstddef>
#include <cstdint>

#include "compiler/interface/image_hint.hpp"
#include "compiler/image/operation.hpp"
#include "compiler/interface/options.hpp"

namespace scoria::compiler::image {

// Compared and hashed as bytes.
struct Variant {
  Operation operation;
  ImageStates states;
  CpuLevel cpu = CpuLevel::Native;
  uint8_t lanes = 0;
  uint16_t unused = 0;
};

// The `parameters` of a routine.
struct Parameters {
  ViewDescriptor view;
  SamplerDescriptor sampler;
  std::byte* texels;            // the host's address for view.address
  const uint32_t* levelStarts;  // view.levelStartBlocks
  uint64_t* missedLanes;        // receives the lanes whose texel is outside the view, if there are any
};

// Why the descriptors cannot serve the operation, as a phrase for a report. Null if they can.
const char* objection(const Variant& variant);

// For variants without objection: the simplest one that behaves the same, and its code.
Variant simplified(Variant variant);
ir::Function buildRoutine(const Variant& variant);

}  // namespace scoria::compiler::image
