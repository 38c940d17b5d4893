// The fragments of one step: where they are, what covers them, and the values that their primitives have there.
#pragma once

#include <array>

#include "abi/batch.hpp"
#include "compiler/image/values.hpp"
#include "compiler/stages/host_memory.hpp"
#include "image/format.hpp"

namespace scoria::compiler::stages {

using Point = std::array<Expr, 2>;  // F32, from the corner of the lane's own pixel

// Where a sample's texel lies in the tile, for all lanes.
struct TileTexel {
  const scoria::image::Format& format;
  Expr tile;
  size_t offsetBytes;  // of its first word's plane
  Expr quads;          // the address of the step's first

  image::Values load() const;
  void store(const image::Values& words, Expr condition) const;
};

class Fragments {
 public:
  Fragments(ir::Builder& builder, uint32_t samples, const Linkage& linkage);

  // An invocation has one of its pixel's samples, or all of them. The next four are about those that it has.
  uint32_t sampleCount() const { return linkage_.shadesSamples ? 1 : samples_; }
  Expr sampleNumber(uint32_t sample) const;
  const image::Values& coverage() const { return coverage_; }
  const image::Values& survivors() const { return survivors_; }  // of the rasteriser's tests
  TileTexel texel(uint32_t attachment, const scoria::image::Format& format, uint32_t sample) const;

  Point centre() const;
  Point positionOfSample(Expr number) const;
  Point shadingPosition() const { return linkage_.shadesSamples ? positionOfSample(sampleNumber(0)) : centre(); }
  Point centroid() const;

  Expr inFramebuffer(const Point& point, uint32_t axis) const;
  Expr fromOrigin(const Point& point, uint32_t axis) const;  // of the primitive
  Expr evaluate(Plane plane, const Point& point) const;

  // By their places among the linkage's varyings.
  Expr flat(uint32_t varying) const { return ofEveryPrimitive(ir::Type::I32, varyingOffset(linkage_, varying)); }
  Expr interpolate(uint32_t varying, const Point& point, bool hasPerspective) const;

  // A member of the lane's Primitive; one that the linkage makes the same in all lanes; and one of the
  // FragmentUniforms.
  Expr ofPrimitive(ir::Type type, size_t offsetBytes) const;
  Expr ofEveryPrimitive(ir::Type type, size_t offsetBytes) const;
  Expr uniform(ir::Type type, size_t offsetBytes) const { return peek(uniforms_, type, offsetBytes); }
  Expr uniforms() const { return uniforms_; }

 private:
  Expr real(double value) const { return step_.like(step_.builder().floating(ir::Type::F32, value)); }

  uint32_t samples_;
  const Linkage& linkage_;
  Expr uniforms_;
  Expr step_;
  Expr quads_;  // these two are addresses of arrays, with an element for each four lanes
  Expr primitives_;
  Expr quad_;  // the lane's own
  image::Values coverage_;
  image::Values survivors_;
};

}  // namespace scoria::compiler::stages
