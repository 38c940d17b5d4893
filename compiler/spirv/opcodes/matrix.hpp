// Linear algebra on vectors and on matrices, whose scalars go by columns.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

Expr dot(const Object& a, const Object& b);
Expr determinant(const Object& matrix);
Scalars inverse(const Object& matrix);

}  // namespace scoria::compiler::spirv
