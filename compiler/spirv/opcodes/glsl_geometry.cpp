// The functions of GLSL.std.450 on whole vectors and matrices.
#include "compiler/spirv/opcodes/float_modes.hpp"
#include "compiler/spirv/opcodes/glsl.hpp"
#include "compiler/spirv/opcodes/matrix.hpp"

namespace scoria::compiler::spirv {
namespace {

Expr lengthOf(const Object& x) { return x.size() == 1 ? abs(x[0]) : sqrt(dot(x, x)); }

Expr distanceBetween(Translator& translator, const Object& a, const Object& b) {
  Scalars difference;
  for (size_t i = 0; i < a.size(); ++i) difference.push_back(a[i] - b[i]);
  return lengthOf(translator.makeObject(*a.type, difference));
}

Expr crossAt(const Object& a, const Object& b, size_t i) {
  const size_t next = (i + 1) % 3;
  const size_t last = (i + 2) % 3;
  return a[next] * b[last] - b[next] * a[last];
}

Expr refractAt(const Object& incident, const Object& normal, Expr ratio, size_t i) {
  const Expr eta = ratio.convert(ir::Op::FConvert, incident[0].type());
  const Expr cosine = dot(normal, incident);
  const Expr k = 1 - eta * eta * (1 - cosine * cosine);
  return select(k < 0, 0, eta * incident[i] - (eta * cosine + sqrt(k)) * normal[i]);
}

}  // namespace

// The builder merges what the components have in common.
bool translateGlslGeometry(Translator& translator, const Instruction& instruction, uint32_t function) {
  const auto x = [&](size_t index) { return translator.operand(instruction, index); };
  const auto each = [&](auto compute) {
    translator.defineEach(instruction, [&](size_t i) { return flushedIfAsked(translator, compute(i)); });
  };
  switch (function) {
    case GLSLstd450Length: each([&](size_t) { return lengthOf(x(0)); }); break;
    case GLSLstd450Distance: each([&](size_t) { return distanceBetween(translator, x(0), x(1)); }); break;
    case GLSLstd450Cross: each([&](size_t i) { return crossAt(x(0), x(1), i); }); break;
    case GLSLstd450Normalize:
      each([&](size_t i) { return x(0)[i] * dot(x(0), x(0)).apply(ir::Op::InverseSqrt); });
      break;
    case GLSLstd450FaceForward: each([&](size_t i) { return select(dot(x(2), x(1)) < 0, x(0)[i], -x(0)[i]); }); break;
    case GLSLstd450Reflect: each([&](size_t i) { return x(0)[i] - 2 * dot(x(1), x(0)) * x(1)[i]; }); break;
    case GLSLstd450Refract: each([&](size_t i) { return refractAt(x(0), x(1), x(2)[0], i); }); break;
    case GLSLstd450Determinant: each([&](size_t) { return determinant(x(0)); }); break;
    case GLSLstd450MatrixInverse: each([&, all = inverse(x(0))](size_t i) { return translator.expr(all[i]); }); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
