// Lists of floats, as tests of images and draws make and expect them.
#pragma once

#include <gmock/gmock.h>

#include <numeric>
#include <vector>

namespace scoria::tests {

using Floats = std::vector<float>;

// 0, 1, 2 and so on.
inline Floats counting(size_t count) {
  Floats numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

inline auto areNear(const Floats& expected, float tolerance = 1e-4F) {
  return testing::Pointwise(testing::FloatNear(tolerance), expected);
}

}  // namespace scoria::tests
