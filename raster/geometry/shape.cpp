#include "raster/geometry/shape.hpp"

#include <cmath>

namespace scoria::raster {
namespace {

float supportedSize(float size) { return std::fmin(std::fmax(size, 1.0F), kMaxPointSize); }
int32_t halfInSubpixels(double pixels) { return static_cast<int32_t>(std::lrint(pixels * graphics::kSubpixels / 2)); }

}  // namespace

float depthOffset(const DepthBias& bias, const graphics::Primitive& planes, std::span<const ScreenCorner> corners) {
  if (bias.formatBits == 0) return 0;
  float deepest = 0;
  for (const ScreenCorner& corner : corners) deepest = std::fmax(deepest, std::fabs(corner.values[kDepthPlane]));
  constexpr int kMantissaBits = 23;
  // For a normalised format it is two steps, the most that Vulkan allows: with 24 bits, rounding can swallow one.
  const float least =
      std::ldexp(1.0F, bias.formatBits == 32 ? std::clamp(std::ilogb(deepest), -126, 127) - kMantissaBits
                                             : 1 - static_cast<int>(bias.formatBits));
  const float slope = std::fmax(std::fabs(planes.perX[kDepthPlane]), std::fabs(planes.perY[kDepthPlane]));
  const float offset = slope * bias.slope + least * bias.constant;
  return bias.clamp > 0 ? std::fmin(offset, bias.clamp) : bias.clamp < 0 ? std::fmax(offset, bias.clamp) : offset;
}

Shape triangleShape(const graphics::Primitive& whole, const ScreenCorner& a, const ScreenCorner& b,
                    const ScreenCorner& c) {
  Shape shape{whole, {a.place, b.place, c.place, a.place}};
  if (doubleArea(a.place, b.place, c.place) < 0) std::swap(shape.outline[1], shape.outline[2]);
  fitPlanes(shape.primitive, a, b, c);
  return shape;
}

// A rectangle around the segment, which has a length. Its values change only along the segment.
Shape lineShape(const graphics::Primitive& whole, const ScreenCorner& a, const ScreenCorner& b, float width) {
  const double alongX = b.place.x - a.place.x;
  const double alongY = b.place.y - a.place.y;
  const double squared = alongX * alongX + alongY * alongY;
  const double scale = supportedSize(width) / std::sqrt(squared);
  const Subpixel side{halfInSubpixels(-alongY * scale), halfInSubpixels(alongX * scale)};
  const auto beside = [&](Subpixel end, int32_t sign) {
    return Subpixel{end.x + sign * side.x, end.y + sign * side.y};
  };

  Shape shape{whole, {beside(a.place, -1), beside(b.place, -1), beside(b.place, 1), beside(a.place, 1)}};
  setOrigin(shape.primitive, a);
  shape.primitive.perX = (b.values - a.values) * static_cast<float>(alongX * graphics::kSubpixels / squared);
  shape.primitive.perY = (b.values - a.values) * static_cast<float>(alongY * graphics::kSubpixels / squared);
  return shape;
}

Shape pointShape(const graphics::Primitive& whole, const ScreenCorner& centre, float size) {
  const int32_t half = halfInSubpixels(supportedSize(size));
  const auto [x, y] = centre.place;
  Shape shape{whole, {{{x - half, y - half}, {x + half, y - half}, {x + half, y + half}, {x - half, y + half}}}};
  setOrigin(shape.primitive, centre);
  shape.primitive.perX = shape.primitive.perY = graphics::Planes{};
  shape.primitive.inversePointSize = 1 / supportedSize(size);
  return shape;
}

}  // namespace scoria::raster
