// A rectangle of pixels.
#pragma once

#include <algorithm>
#include <cstdint>

namespace scoria::raster {

// `right` and `bottom` are just outside it.
struct Rect {
  int32_t left = 0;
  int32_t top = 0;
  int32_t right = 0;
  int32_t bottom = 0;

  bool isEmpty() const { return left >= right || top >= bottom; }
  Rect operator&(const Rect& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
  bool operator==(const Rect&) const = default;
};

}  // namespace scoria::raster
