// What triangles, lines and points all become: a convex outline on the grid of subpixels, and the planes of its values.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "raster/draw.hpp"

namespace scoria::raster {

using Vertices = std::array<const std::byte*, 3>;

struct Subpixel {
  int32_t x = 0;
  int32_t y = 0;

  bool operator==(const Subpixel&) const = default;
};

// A vertex on the screen, or a point where an edge was cut.
struct ScreenCorner {
  Subpixel place;
  graphics::Planes values;
};

inline Subpixel placeOf(const std::byte* vertex) {
  return {graphics::wordOf<int32_t>(vertex, graphics::kXRow), graphics::wordOf<int32_t>(vertex, graphics::kYRow)};
}

// For a vertex inside the guard band.
inline ScreenCorner screenCorner(const Vertices& vertices, size_t corner) {
  const float inverseW = graphics::wordOf(vertices[corner], graphics::kInverseWRow);
  return {placeOf(vertices[corner]), graphics::Planes{corner == 1 ? inverseW : 0, corner == 2 ? inverseW : 0, inverseW,
                                                      graphics::wordOf(vertices[corner], graphics::kDepthRow)}};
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

// The pixels inside the scissor that may have a sample in the outline.
inline Rect boundsOf(std::span<const Subpixel> outline, const RasterState& state) {
  Subpixel least = outline[0];
  Subpixel most = outline[0];
  for (const Subpixel corner : outline.subspan(1)) {
    least = {std::min(least.x, corner.x), std::min(least.y, corner.y)};
    most = {std::max(most.x, corner.x), std::max(most.y, corner.y)};
  }
  const int32_t inset = graphics::kSubpixels / (state.samples == 1 ? 2 : 8);  // of the outermost samples
  const auto first = [&](int32_t at) { return (at + inset - 1) >> graphics::kSubpixelBits; };
  const auto end = [&](int32_t at) { return ((at - inset) >> graphics::kSubpixelBits) + 1; };
  return state.scissor & Rect{first(least.x), first(least.y), end(most.x), end(most.y)};
}

inline void setOrigin(graphics::Primitive& primitive, const ScreenCorner& corner) {
  constexpr float kPixels = 1.0F / graphics::kSubpixels;
  primitive.origin = {static_cast<float>(corner.place.x) * kPixels, static_cast<float>(corner.place.y) * kPixels};
  primitive.atOrigin = corner.values;
}

// The triangle has an area.
inline void fitPlanes(graphics::Primitive& primitive, const ScreenCorner& a, const ScreenCorner& b,
                      const ScreenCorner& c) {
  const float scale = graphics::kSubpixels / static_cast<float>(doubleArea(a.place, b.place, c.place));
  const graphics::Planes towardB = (b.values - a.values) * scale;
  const graphics::Planes towardC = (c.values - a.values) * scale;
  setOrigin(primitive, a);
  primitive.perX =
      towardB * static_cast<float>(c.place.y - a.place.y) - towardC * static_cast<float>(b.place.y - a.place.y);
  primitive.perY =
      towardC * static_cast<float>(b.place.x - a.place.x) - towardB * static_cast<float>(c.place.x - a.place.x);
}

inline constexpr size_t kDepthPlane = static_cast<size_t>(graphics::Plane::Depth);

// What to add to the depth of a polygon, whose planes are fitted.
float depthOffset(const DepthBias& bias, const graphics::Primitive& planes, std::span<const ScreenCorner> corners);

struct Shape {
  graphics::Primitive primitive;
  std::array<Subpixel, 4> outline;  // clockwise. A triangle repeats its first corner.
};

// These keep what `whole` says of the primitive, and set its planes.
Shape triangleShape(const graphics::Primitive& whole, const ScreenCorner& a, const ScreenCorner& b,
                    const ScreenCorner& c);
Shape lineShape(const graphics::Primitive& whole, const ScreenCorner& a, const ScreenCorner& b, float width);
Shape pointShape(const graphics::Primitive& whole, const ScreenCorner& centre, float size);

}  // namespace scoria::raster
