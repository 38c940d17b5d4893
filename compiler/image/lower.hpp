// The shader's half of an image instruction: inline code where the shader says enough, and otherwise a call to the
// runtime, which knows the descriptors.
#pragma once

#include "compiler/image/texels/view.hpp"

namespace scoria::compiler::image {

// The descriptors of an instruction. Places are as kViewArgument describes them.
struct Bindings {
  Expr viewPlace;
  Expr samplerPlace;  // only if the operation uses a sampler
  FieldReader readView;
  const Format* declaredFormat = nullptr;  // of a storage image or texel buffer
};

Expr descriptorPlace(Expr slot, Expr offsetBytes, Expr isValid);

// Gives the operation's results.
Values lowerAccess(const Operation& operation, const Operands& operands, const Bindings& bindings, ir::Access access);

// What queries ask about. It is all zeros for a null descriptor.
ViewSize lowerQuery(const Bindings& bindings);

}  // namespace scoria::compiler::image
