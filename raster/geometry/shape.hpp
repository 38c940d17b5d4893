// What triangles, lines and points all become: a convex outline on the grid of subpixels, and the planes of its values.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "raster/draw.hpp"

namespace scoria::raster {

using Vertices = std::array<const std::byte*, 3>;  // the first is the provoking one

struct Subpixel {
  int32_t x;
  int32_t y;

  bool operator==(const Subpixel&) const = default;
};

using Outline = std::array<Subpixel, 4>;  // clockwise. A triangle repeats its first corner.

// In a bin, the primitive's varyings follow it.
struct Shape {
  Outline outline;
  std::array<int16_t, 4> bounds;  // the members of a Rect
  uint32_t chunk;
  graphics::Primitive primitive;
};

// A vertex on the screen, or a point where an edge was cut.
struct ScreenCorner {
  Subpixel place;
  graphics::Planes values;
};

// For a vertex inside the guard band.
inline ScreenCorner screenCorner(const Vertices& vertices, size_t corner) {
  const std::byte* vertex = vertices[corner];
  const float inverseW = graphics::wordOf(vertex, graphics::kInverseWRow);
  return {{graphics::wordOf<int32_t>(vertex, graphics::kXRow), graphics::wordOf<int32_t>(vertex, graphics::kYRow)},
          graphics::Planes{corner == 1 ? inverseW : 0, corner == 2 ? inverseW : 0, inverseW,
                           graphics::wordOf(vertex, graphics::kDepthRow)}};
}

// Positive if the corners go clockwise on the screen.
inline int64_t doubleArea(Subpixel a, Subpixel b, Subpixel c) {
  return int64_t{b.x - a.x} * (c.y - a.y) - int64_t{c.x - a.x} * (b.y - a.y);
}

inline bool facesBack(const RasterState& state, int64_t area) {
  return area == 0 || (area > 0) != state.frontIsClockwise;
}
inline bool isCulled(const RasterState& state, int64_t area) {
  return facesBack(state, area) ? state.cullsBack : state.cullsFront;
}

// How far the outermost samples are from the sides of their pixel, in subpixels.
inline int32_t sampleInset(const RasterState& state) { return graphics::kSubpixels / (state.samples == 1 ? 2 : 8); }

// The pixels inside the scissor that may have a sample in the outline.
Rect boundsOf(const Outline& outline, const RasterState& state);

// The same for one band of rows, which is within the bounds. A long, slanting shape misses most of its bounds.
Rect boundsInBand(const Outline& outline, const Rect& band);

inline void setOrigin(graphics::Primitive& primitive, const ScreenCorner& corner) {
  constexpr float kPixels = 1.0F / graphics::kSubpixels;
  primitive.origin = {static_cast<float>(corner.place.x) * kPixels, static_cast<float>(corner.place.y) * kPixels};
  primitive.atOrigin = corner.values;
}

// These three set the outline and the planes. `area` is the triangle's doubleArea, and is not zero.
inline void makeTriangle(Shape& shape, const ScreenCorner& a, const ScreenCorner& b, const ScreenCorner& c,
                         int64_t area) {
  shape.outline = {a.place, area > 0 ? b.place : c.place, area > 0 ? c.place : b.place, a.place};
  const float scale = graphics::kSubpixels / static_cast<float>(area);
  const graphics::Planes towardB = (b.values - a.values) * scale;
  const graphics::Planes towardC = (c.values - a.values) * scale;
  setOrigin(shape.primitive, a);
  shape.primitive.perX =
      towardB * static_cast<float>(c.place.y - a.place.y) - towardC * static_cast<float>(b.place.y - a.place.y);
  shape.primitive.perY =
      towardC * static_cast<float>(b.place.x - a.place.x) - towardB * static_cast<float>(c.place.x - a.place.x);
}
void makeLine(Shape& shape, const ScreenCorner& a, const ScreenCorner& b, float width);
void makePoint(Shape& shape, const ScreenCorner& centre, float size);

inline constexpr size_t kDepthPlane = static_cast<size_t>(graphics::Plane::Depth);

// What to add to the depth of a polygon, whose planes are fitted.
float depthOffset(const DepthBias& bias, const graphics::Primitive& planes, std::span<const ScreenCorner> corners);

}  // namespace scoria::raster
