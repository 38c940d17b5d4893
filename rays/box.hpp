// Points in vector registers, and the boxes around them.
#pragma once

#include <algorithm>
#include <limits>

#include "rays/format.hpp"

namespace scoria::rays {

using Float4 = float __attribute__((vector_size(16)));  // the last element is not part of the point
using Int4 = int32_t __attribute__((vector_size(16)));

inline constexpr float kInfinity = std::numeric_limits<float>::infinity();

inline Float4 widened(const Point& point) { return Float4{point[0], point[1], point[2], 0}; }
inline Point narrowed(Float4 point) { return {point[0], point[1], point[2]}; }
inline Float4 everywhere(float value) { return Float4{value, value, value, value}; }

// Both give `b` where either is not a number.
inline Float4 lowerOf(Float4 a, Float4 b) { return a < b ? a : b; }
inline Float4 higherOf(Float4 a, Float4 b) { return a > b ? a : b; }
inline Float4 magnitudeOf(Float4 a) { return higherOf(a, -a); }
inline float greatestOf(Float4 a) { return std::max(std::max(a[0], a[1]), a[2]); }

inline bool isFinite(Float4 point) {
  const Float4 zeros = point * 0.0F;
  return zeros[0] + zeros[1] + zeros[2] == 0;
}

// Without the translation.
inline Float4 rotated(const Transform& transform, Float4 vector) {
  return widened(transform[0]) * vector[0] + widened(transform[1]) * vector[1] + widened(transform[2]) * vector[2];
}

struct Box {
  bool isEmpty() const { return !(low[0] <= high[0] && low[1] <= high[1] && low[2] <= high[2]); }

  void add(const Box& other) {
    low = lowerOf(other.low, low);
    high = higherOf(other.high, high);
  }
  void add(Float4 point) { add({point, point}); }

  // Half the surface, to which the chance that a ray meets the box is proportional.
  float area() const {
    const Float4 size = high - low;
    return size[0] * (size[1] + size[2]) + size[1] * size[2];
  }

  Float4 low = everywhere(kInfinity);
  Float4 high = everywhere(-kInfinity);
};

}  // namespace scoria::rays
