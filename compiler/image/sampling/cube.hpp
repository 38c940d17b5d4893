// The geometry of cube maps: which face a direction meets, and which texel lies across a face's edge.
#pragma once

#include "compiler/image/values.hpp"

namespace scoria::compiler::image {

class CubeFace {
 public:
  explicit CubeFace(const Vector3& direction);

  // Its number among the layers of a cube.
  Expr index() const;

  // A vector in the face's axes: along its rows, along its columns, and outwards. And the reverse.
  Vector3 toFace(const Vector3& vector) const;
  Vector3 fromFace(const Vector3& vector) const;

 private:
  Expr isX_;
  Expr isY_;
  Expr sign_;
};

// The normalised coordinates of a direction on its face, and their derivative.
Vector3 faceCoordinates(const CubeFace& face, const Vector3& direction);
Vector3 faceGradient(const CubeFace& face, const Vector3& direction, const Vector3& gradient);

struct CubeTexel {
  Expr column;
  Expr row;
  Expr face;
  Expr isCorner;  // it lay beyond two edges, where there is no texel; this is one of the three that meet there
};

// The texel for a column and row (whole F32s) that may be one beyond the edges of a face of `side` texels.
CubeTexel acrossEdges(const CubeFace& face, Expr column, Expr row, Expr side);

}  // namespace scoria::compiler::image
