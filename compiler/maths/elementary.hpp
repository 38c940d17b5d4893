// Elementary functions as branch-free polynomials, within the precision that Vulkan requires of GLSL.std.450.
// Arguments and results are F32.
#pragma once

#include "compiler/maths/expr.hpp"

namespace scoria::compiler::maths {

Expr exp2(Expr x);
Expr exp(Expr x);
Expr log2(Expr x);
Expr log(Expr x);
Expr pow(Expr x, Expr y);

Expr sinh(Expr x);
Expr cosh(Expr x);
Expr tanh(Expr x);
Expr asinh(Expr x);
Expr acosh(Expr x);
Expr atanh(Expr x);

Expr sin(Expr x);
Expr cos(Expr x);
Expr tan(Expr x);
Expr asin(Expr x);
Expr acos(Expr x);
Expr atan(Expr x);
Expr atan2(Expr y, Expr x);

}  // namespace scoria::compiler::maths
