#include "compiler/image/sampling/cube.hpp"

namespace scoria::compiler::image {

// In a tie, z wins over y and y over x, as the specification recommends.
CubeFace::CubeFace(const Vector3& direction) {
  const auto [x, y, z] = direction;
  const Expr isZ = abs(z) >= max(abs(x), abs(y));
  isY_ = ~isZ & (abs(y) >= abs(x));
  isX_ = ~(isZ | isY_);
  sign_ = select(select(isX_, x, select(isY_, y, z)) < 0, x.like(-1), 1);
}

Expr CubeFace::index() const {
  const Expr zero = sign_.like(sign_.builder().u32(0));
  return select(isX_, zero, select(isY_, zero + 2, 4)) + select(sign_ < 0, 1, zero);
}

Vector3 CubeFace::toFace(const Vector3& vector) const {
  const auto [x, y, z] = vector;
  return {select(isY_, x, select(isX_, -z, x) * sign_), select(isY_, z * sign_, -y),
          select(isX_, x, select(isY_, y, z)) * sign_};
}

Vector3 CubeFace::fromFace(const Vector3& vector) const {
  const auto [s, t, out] = vector;
  return {select(isY_, s, select(isX_, out, s) * sign_), select(isY_, out * sign_, -t),
          select(isX_, -s, select(isY_, t, out)) * sign_};
}

Vector3 faceCoordinates(const CubeFace& face, const Vector3& direction) {
  const auto [s, t, out] = face.toFace(direction);
  return {fma(s / out, 0.5, 0.5), fma(t / out, 0.5, 0.5)};
}

Vector3 faceGradient(const CubeFace& face, const Vector3& direction, const Vector3& gradient) {
  const auto [s, t, out] = face.toFace(direction);
  const auto [ds, dt, dOut] = face.toFace(gradient);
  const Expr scale = 0.5 / (out * out);
  return {(ds * out - s * dOut) * scale, (dt * out - t * dOut) * scale};
}

// On a cube that reaches `side` from its centre, texel centres are whole numbers two apart. A centre beyond an edge is
// folded around it, one unit down the next face, and then the usual choice of face finds it.
CubeTexel acrossEdges(const CubeFace& face, Expr column, Expr row, Expr side) {
  const Expr inner = side - 1;
  const Expr s = clamp(column * 2 - inner, -side, side);
  const Expr t = clamp(row * 2 - inner, -side, side);
  const Expr beyondS = abs(s) > inner;
  const Expr beyondT = abs(t) > inner;
  const Vector3 centre =
      face.fromFace({s, select(beyondS, clamp(t, -inner, inner), t), select(beyondS | beyondT, inner, side)});

  const CubeFace found(centre);
  const Vector3 folded = found.toFace(centre);
  return {toInteger((folded[0] + inner) * 0.5), toInteger((folded[1] + inner) * 0.5), found.index(), beyondS & beyondT};
}

}  // namespace scoria::compiler::image
