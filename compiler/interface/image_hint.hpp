// What an image instruction has met while it ran, and what it can therefore be compiled to expect.
#pragma once

#include <cstdint>
#include <cstring>

#include "image/descriptor.hpp"

namespace scoria::compiler {



struct ImageStates {
  scoria::image::ViewState view;
  scoria::image::SamplerState sampler;

  bool operator==(const ImageStates& other) const { return std::memcmp(this, &other, sizeof(*this)) == 0; }
};

// An instruction's site is its index in ir::Resources::calls, which hints do not change.
struct ImageHint {
  uint32_t site = 0;
  ImageStates states;

  bool operator==(const ImageHint&) const = default;
};

}  // namespace scoria::compiler
