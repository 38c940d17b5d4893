// What BC6H and BC7 share: blocks that are split into subsets, each with two endpoints and an index for each texel.
#pragma once

#include "compiler/image/texels/compressed.hpp"

namespace scoria::compiler::image {

class Partition {
 public:
  // Pattern `number` (below 64) of those with one, two or three subsets, as it applies to one texel.
  Partition(Expr subsetCount, Expr number, Expr texel);

  Expr subset() const { return subset_; }

  // The weight of the second endpoint, out of 64, from a list of indices of `indexBits` each.
  Expr weight(const BlockBits& block, Expr listPosition, Expr indexBits) const;

 private:
  Expr texel_;
  Expr subset_;
  Expr anchors_;  // a bit for each texel whose index lacks its highest bit
};

inline Expr interpolate(Expr first, Expr second, Expr weight) {
  return first + ashr((second - first) * weight + 32, 6);
}

}  // namespace scoria::compiler::image
