// Sampling and gathering, in the steps of the specification's chapter "Image Operations".
#pragma once

#include "compiler/image/texels/view.hpp"

namespace scoria::compiler::image {

// The results of a Sample or a Gather. `readSampler` reads the SamplerDescriptor whose state is `sampler`.
Values sample(const Operation& operation, const Operands& operands, const View& view, const SamplerState& sampler,
              const FieldReader& readSampler);

// The kBlockResult of a sample or a gather.
Expr nearestBlock(const Operation& operation, const Operands& operands, const View& view, const SamplerState& sampler,
                  const FieldReader& readSampler);

}  // namespace scoria::compiler::image
