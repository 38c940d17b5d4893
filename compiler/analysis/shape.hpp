// How a value differs from lane to lane, and what each operation makes of its operands' shapes.
#pragma once

#include <cstdint>
#include <span>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::analysis {

struct Shape {
  enum class Kind : uint8_t {
    Unset,    // no value has reached it yet
    Linear,   // lane zero's value plus `stride` times the lane, wrapping. It is kept as one scalar.
    Likely,   // expected to be linear with this stride most of the time, which is worth testing at run time
    Regular,  // computed from the invocation's ids, with a stride that is known only at run time
    Varying,
  };

  Kind kind = Kind::Unset;
  int64_t stride = 0;
  uint32_t lowZeros = 0;  // of a linear value: the trailing bits that are zero in lane zero

  static Shape uniform(uint32_t zeros = 0) { return {Kind::Linear, 0, zeros}; }
  static Shape varying() { return {Kind::Varying}; }

  bool isLinear() const { return kind == Kind::Linear; }
  bool isUniform() const { return isLinear() && stride == 0; }
  bool hasStride() const { return kind == Kind::Linear || kind == Kind::Likely; }
  bool operator==(const Shape&) const = default;
};

// The shape of a value that is `a` in all lanes or `b` in all lanes.
Shape join(const Shape& a, const Shape& b);

// The shape of a pure or subgroup operation.
Shape shapeOfOperation(const ir::Node* node, std::span<const Shape> operands, uint32_t lanes);

}  // namespace scoria::compiler::analysis
