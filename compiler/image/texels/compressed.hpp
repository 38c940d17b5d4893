// Decodes one texel of a BC block in each lane. Images stay compressed, so every way of writing them stays coherent.
// `words` are the block's I32s, and `texel` counts from 0 to 15 along its rows.
#pragma once

#include "compiler/image/values.hpp"

namespace scoria::compiler::image {

// One F32 for each channel that the format has.
Values decodeCompressed(const Format& format, const Values& words, Expr texel);

// The two formats of the BPTC family.
Values decodeBc6(const Format& format, const Values& words, Expr texel);
Values decodeBc7(const Format& format, const Values& words, Expr texel);

// The bits of a block of two or four words, numbered from the lowest of the first.
class BlockBits {
 public:
  explicit BlockBits(std::span<const Expr> words);

  // An I32 of fewer than 32 bits.
  Expr read(Expr position, auto count) const { return lowBits(from(position), count); }

 private:
  Expr from(Expr position) const;

  Values halves_;
};

}  // namespace scoria::compiler::image
