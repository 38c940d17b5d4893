// Operations on single components. They throw Undefined where GLSL gives no result.
#pragma once

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

// The number that an integer's bits stand for.
int64_t numberOf(Scalar scalar, uint64_t bits);

uint64_t convert(Scalar from, Scalar to, uint64_t bits);

// One of the operations from Op::Not to Op::NotEqual, on operands of type `scalar`.
uint64_t calculate(Op op, Scalar scalar, uint64_t a, uint64_t b);

}  // namespace scoria::tests::generated
