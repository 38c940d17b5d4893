// What an image instruction knows about the descriptors that it last met. The runtime checks them once and fills this
// in, and from then on the shader calls their routine directly.
#pragma once

#include <cstddef>
#include <cstdint>

#include "abi/descriptor_place.hpp"
#include "image/descriptor.hpp"

namespace scoria::inline abi {

struct Frame;

// Small compiled functions that shaders call, such as sampling for one format and filter. One finds its arguments in
// the frame's slots from kArgumentSlot on, and leaves its results for all lanes from kResultSlot on.
using Routine = void (*)(Frame* frame, const void* parameters, uint64_t laneMask);

// A thread has its own, so the descriptors are copies that no program can change. They last for one call of the
// shader's code.
struct alignas(256) ImageBinding {
  // Zero is a tag that no place has.
  static constexpr uint64_t tagOf(uint64_t viewPlace) { return viewPlace ^ kNoPlace; }

  void empty() {
    viewTag = 0;
    routine = nullptr;
    calls = 0;
  }

  uint64_t viewTag = 0;
  uint64_t samplerPlace = 0;
  Routine routine = nullptr;
  uint64_t calls = 0;  // of an instruction that could have been inline

  // The rest are the routine's parameters. It makes no checks, but never takes a block beyond these two.
  std::byte* texels = nullptr;
  uint32_t lastBlock = 0;
  uint32_t lastPair = 0;  // the last block that can be loaded together with the next
  image::ViewDescriptor view;
  image::SamplerDescriptor sampler;

  // Where `routine` is the runtime's own, and stands in front of the compiled one.
  Routine inner = nullptr;
  uint32_t site = 0;
};

// An instruction whose descriptors are chosen at run time has this many, and picks one by a hash of their places.
inline constexpr uint32_t kImageBindingWays = 8;

}  // namespace scoria::inline abi
