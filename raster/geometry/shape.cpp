#include "raster/geometry/shape.hpp"

#include <bit>
#include <cmath>

namespace scoria::raster {
namespace {

float supportedSize(float size) { return size > 1 ? std::min(size, kMaxPointSize) : 1; }
int32_t halfInSubpixels(double pixels) { return static_cast<int32_t>(std::lrint(pixels * graphics::kSubpixels / 2)); }

// The distance between the floats near `magnitude`.
float spacingAt(float magnitude) {
  constexpr uint32_t kMantissaBits = 23;
  const uint32_t exponent = std::clamp(std::bit_cast<uint32_t>(magnitude) >> kMantissaBits, 1U, 254U);
  return std::bit_cast<float>(exponent << kMantissaBits) / (1 << kMantissaBits);
}

}  // namespace

Rect boundsOf(const Outline& outline, const RasterState& state) {
  Subpixel least = outline[0];
  Subpixel most = outline[0];
  for (const Subpixel corner : std::span(outline).subspan(1)) {
    least = {std::min(least.x, corner.x), std::min(least.y, corner.y)};
    most = {std::max(most.x, corner.x), std::max(most.y, corner.y)};
  }
  const int32_t inset = sampleInset(state);
  const auto first = [&](int32_t at) { return (at + inset - 1) >> graphics::kSubpixelBits; };
  const auto end = [&](int32_t at) { return ((at - inset) >> graphics::kSubpixelBits) + 1; };
  return state.scissor & Rect{first(least.x), first(least.y), end(most.x), end(most.y)};
}

// The sides of the outline's part in the band are pieces of its edges. Dividing loses less than a subpixel, and no
// sample is that near to the side of its pixel.
Rect boundsInBand(const Outline& outline, const Rect& band) {
  int64_t least = INT32_MAX;
  int64_t most = INT32_MIN;
  for (size_t i = 0; i < outline.size(); ++i) {
    const auto [upper, lower] = std::ranges::minmax(outline[i], outline[(i + 1) % outline.size()], {}, &Subpixel::y);
    const int32_t top = std::max(upper.y, band.top * graphics::kSubpixels);
    const int32_t bottom = std::min(lower.y, band.bottom * graphics::kSubpixels);
    if (top >= bottom) continue;
    for (const int32_t y : {top, bottom}) {
      const int64_t x = upper.x + int64_t{lower.x - upper.x} * (y - upper.y) / (lower.y - upper.y);
      least = std::min(least, x);
      most = std::max(most, x);
    }
  }
  return band & Rect{static_cast<int32_t>(least >> graphics::kSubpixelBits), band.top,
                     static_cast<int32_t>(most >> graphics::kSubpixelBits) + 1, band.bottom};
}

float depthOffset(const DepthBias& bias, const graphics::Primitive& planes, std::span<const ScreenCorner> corners) {
  if (bias.formatBits == 0) return 0;
  float deepest = 0;
  for (const ScreenCorner& corner : corners) deepest = std::max(deepest, std::fabs(corner.values[kDepthPlane]));
  // For a normalised format it is two steps, the most that Vulkan allows: with 24 bits, rounding can swallow one.
  const float least = bias.formatBits == 32 ? spacingAt(deepest) : 2 / static_cast<float>(1 << bias.formatBits);
  const float slope = std::max(std::fabs(planes.perX[kDepthPlane]), std::fabs(planes.perY[kDepthPlane]));
  const float offset = slope * bias.slope + least * bias.constant;
  return bias.clamp > 0 ? std::min(bias.clamp, offset) : bias.clamp < 0 ? std::max(bias.clamp, offset) : offset;
}

// A rectangle around the segment, which has a length. Its values change only along the segment.
void makeLine(Shape& shape, const ScreenCorner& a, const ScreenCorner& b, float width) {
  const double alongX = b.place.x - a.place.x;
  const double alongY = b.place.y - a.place.y;
  const double squared = alongX * alongX + alongY * alongY;
  const double scale = supportedSize(width) / std::sqrt(squared);
  const Subpixel side{halfInSubpixels(-alongY * scale), halfInSubpixels(alongX * scale)};
  const auto beside = [&](Subpixel end, int32_t sign) {
    return Subpixel{end.x + sign * side.x, end.y + sign * side.y};
  };

  shape.outline = {beside(a.place, -1), beside(b.place, -1), beside(b.place, 1), beside(a.place, 1)};
  setOrigin(shape.primitive, a);
  shape.primitive.perX = (b.values - a.values) * static_cast<float>(alongX * graphics::kSubpixels / squared);
  shape.primitive.perY = (b.values - a.values) * static_cast<float>(alongY * graphics::kSubpixels / squared);
}

void makePoint(Shape& shape, const ScreenCorner& centre, float size) {
  const int32_t half = halfInSubpixels(supportedSize(size));
  const auto [x, y] = centre.place;
  shape.outline = {{{x - half, y - half}, {x + half, y - half}, {x + half, y + half}, {x - half, y + half}}};
  setOrigin(shape.primitive, centre);
  shape.primitive.perX = shape.primitive.perY = graphics::Planes{};
  shape.primitive.inversePointSize = 1 / supportedSize(size);
}

}  // namespace scoria::raster
