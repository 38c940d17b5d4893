// The shader's half of an image instruction: inline code for the views that a load, store or atomic expects, and
// otherwise a call to a routine.
#pragma once

#include <functional>
#include <span>

#include "compiler/image/texels/view.hpp"
#include "compiler/interface/image_hint.hpp"

namespace scoria::compiler::image {

// Where a descriptor lies among the sets.
struct DescriptorPlace {
  Expr slot;     // I32
  Expr offset;   // I64 bytes
  Expr isValid;  // false for a bad index into an array of descriptors
};

struct Bindings {
  DescriptorPlace view;
  DescriptorPlace sampler;  // only if the operation uses one
  std::function<Expr(const DescriptorPlace&, ir::Type, uint32_t offsetBytes)> read;
  Declaration declaration;
  std::span<const ImageHint> hints;  // of the whole shader
  bool followsViews = false;         // the runtime must see even the descriptors of inline accesses
  bool mayBeCoherent = false;        // so that one workgroup may wait to see what another writes
  bool checksUnset = false;          // results that come from unset texels are tainted
};

// Gives the operation's results.
Values lowerAccess(const Operation& operation, const Operands& operands, const Bindings& bindings, ir::Access access);

// What queries ask about. It is all zeros for a null descriptor.
ViewSize lowerQuery(const Bindings& bindings);

}  // namespace scoria::compiler::image
