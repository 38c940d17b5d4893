// Small pieces of IR that the code for images has in common.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "compiler/image/operation.hpp"

namespace scoria::compiler::image {

using Values = std::vector<Expr>;

inline Expr toFloat(Expr integer) { return integer.convert(ir::Op::SToF, ir::Type::F32); }
inline Expr toInteger(Expr number) { return number.convert(ir::Op::FToS, ir::Type::I32); }
inline Expr roundEven(Expr number) { return number.apply(ir::Op::RoundEven); }
inline Expr lerp(Expr a, Expr b, Expr weight) { return fma(weight, b - a, a); }

// Fields of an integer. A count is less than the integer's width, and the other operands may be numbers or values.
Expr lowBits(Expr word, auto count) { return word & ((word.like(1) << count) - 1); }
Expr signExtend(Expr word, auto count) { return ashr(word << (32 - count), 32 - count); }

// The same bits as another type, whose width may differ.
Expr reinterpret(Expr value, ir::Type type);

// A window on constant data.
Expr tableWindow(ir::Builder& builder, std::span<const std::byte> bytes);

// Item `index` (I32) of a table of `count` adjacent values each, or its last if there is no such item.
Values loadItem(Expr window, Expr index, ir::Type type, uint32_t count = 1);

// Runs one of two pieces of code in each lane, and gives its values. Both give values of the same types.
Values branch(Expr condition, const std::function<Values()>& ifTrue, const std::function<Values()>& ifFalse);

}  // namespace scoria::compiler::image
