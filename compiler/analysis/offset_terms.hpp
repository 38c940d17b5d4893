// Takes a byte offset apart, into what all lanes share and what differs between them.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/analysis/divergence.hpp"

namespace scoria::compiler::analysis {

// `index`, sign-extended, times `scale`.
struct Term {
  ir::Value index = nullptr;
  int64_t scale = 1;

  bool operator==(const Term&) const = default;
};

// The offset is constant + the shared terms in lane zero + laneStride * lane + the varying terms.
//
// The parts are summed in 64 bits, where the shader may have summed them in 32. The two differ only for an index within
// 2^24 of the point where it changes sign. Checks apply to the sum that is used, so that is never unsafe.
struct OffsetTerms {
  int64_t constant = 0;
  std::vector<Term> shared;
  int64_t laneStride = 0;
  std::vector<Term> varying;

  bool operator==(const OffsetTerms&) const = default;
};

OffsetTerms splitOffset(ir::Value offset, const Divergence& divergence);

// For a pointer that differs between lanes because an index was added to it as an integer: the uniform pointer that
// it was added to, which most likely points into the same buffer. Otherwise null.
ir::Value uniformOrigin(ir::Value pointer, const Divergence& divergence);

// The pointer from which the shader made this one, by adding or subtracting indices as integers. Null if there is none.
ir::Value derivedFrom(ir::Value pointer);

}  // namespace scoria::compiler::analysis
