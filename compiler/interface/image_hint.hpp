// What an image instruction has met while it ran, and what it can therefore be compiled to expect.
#pragma once

#include <cstdint>
#include <cstring>

#include "image/descriptor.hpp"

namespace scoria::compiler {

// An instruction's site is its index in ir::Resources::calls, which hints do not change.
struct ImageHint {
  uint32_t site = 0;
  scoria::image::ViewState view;

  bool operator==(const ImageHint& other) const { return std::memcmp(this, &other, sizeof(*this)) == 0; }
};

}  // namespace scoria::compiler
