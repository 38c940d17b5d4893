// A shape's edges as functions of a tile's pixels, for one CPU level. The arithmetic is exact, so shapes that share an
// edge share no sample and leave none out.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

constexpr int32_t kSide = graphics::kTileSide;
constexpr size_t kEdgeCount = 4;

struct DepthPlane {
  float atOrigin;
  float perX;
  float perY;
  float cornerX;  // of the tile, from the origin. Such distances are exact.
  float cornerY;
};

// An edge's function is negative for samples outside it. Pixels are counted from the corner of the tile.
template <uint32_t kSamples>
struct Edges {
  using Each = host::VectorOf<int32_t, kEdgeCount>;
  using Exact = host::VectorOf<double, kEdgeCount>;  // the products are below 2^48

  // `area` is in one tile, and in the framebuffer's pixels.
  [[gnu::always_inline]] void setUp(const Shape& shape, const Rect& area) {
    const int32_t left = area.left & -kSide;
    const int32_t top = area.top & -kSide;
    const Rect inside = area & Rect{shape.bounds[0], shape.bounds[1], shape.bounds[2], shape.bounds[3]};
    bounds = {inside.left - left, inside.top - top, inside.right - left, inside.bottom - top};

    const graphics::Primitive& planes = shape.primitive;
    depth = {planes.atOrigin[kDepthPlane], planes.perX[kDepthPlane], planes.perY[kDepthPlane],
             static_cast<float>(left) - planes.origin[0], static_cast<float>(top) - planes.origin[1]};

    const auto firstTwo = load<Each>(shape.outline.data());
    const auto lastTwo = load<Each>(&shape.outline[2]);
    const Each x = unzip<0>(firstTwo, lastTwo);
    const Each y = unzip<1>(firstTwo, lastTwo);
    const Each alongX = y - __builtin_shufflevector(y, y, 1, 2, 3, 0);
    const Each alongY = __builtin_shufflevector(x, x, 1, 2, 3, 0) - x;
    store(perX.data(), alongX);
    store(perY.data(), alongY);

    // A sample on an edge belongs to the shape if that is a left or a top edge, or a triangle's fourth.
    const Each bias = (alongX < 0) | ((alongX == 0) & (alongY < 0));
    for (uint32_t sample = 0; sample < kSamples; ++sample) {
      const auto [column, row] = graphics::sampleEighths(kSamples, sample);
      const Each toX = static_cast<int32_t>(8 * left + column) * (graphics::kSubpixels / 8) - x;
      const Each toY = static_cast<int32_t>(8 * top + row) * (graphics::kSubpixels / 8) - y;
      const Exact value = __builtin_convertvector(alongX, Exact) * __builtin_convertvector(toX, Exact) +
                          __builtin_convertvector(alongY, Exact) * __builtin_convertvector(toY, Exact) +
                          __builtin_convertvector(bias, Exact);
      // Rounding down keeps the sign at every pixel. So does the clamp: no edge changes by 2^30 within a tile.
      constexpr int32_t kFar = 1 << 30;
      Exact raised = value * (1.0 / graphics::kSubpixels) + kFar;
      raised = raised > 0 ? raised : 0;
      raised = raised < INT32_MAX ? raised : INT32_MAX;
      store(atCorner[sample].data(), __builtin_convertvector(raised, Each) - kFar);
    }
  }

  std::array<int32_t, kEdgeCount> perX;
  std::array<int32_t, kEdgeCount> perY;
  std::array<std::array<int32_t, kEdgeCount>, kSamples> atCorner;
  Rect bounds;
  DepthPlane depth;
};

// For each row of quads, the columns outside which an outline has no sample. They may be a pixel too wide.
struct RowSpans {
  template <uint32_t kSamples>
  void find(const Edges<kSamples>& edges) {
    for (int32_t row = edges.bounds.top / 2 & -static_cast<int32_t>(kLanes); 2 * row < edges.bounds.bottom;
         row += kLanes) {
      const Ints y = 2 * (laneNumbers() + row);
      auto least = splat<Floats>(static_cast<float>(edges.bounds.left));
      auto most = splat<Floats>(static_cast<float>(edges.bounds.right - 1));
      for (size_t i = 0; i < kEdgeCount; ++i) {
        if (edges.perX[i] == 0) continue;
        int32_t highest = INT32_MIN;
        for (const auto& values : edges.atCorner) highest = std::max(highest, values[i]);
        const Floats crossing = toFloats(highest + std::max(edges.perY[i], 0) + edges.perY[i] * y) *
                                (-1 / static_cast<float>(edges.perX[i]));
        constexpr float kRoundingError = 0.01F;
        if (edges.perX[i] > 0) {
          least = greater(least, crossing);
        } else {
          most = lesser(most, crossing + kRoundingError);
        }
      }
      store(&first[row], truncated(lesser(least, splat<Floats>(float{kSide}))));
      store(&end[row], truncated(greater(most, splat<Floats>(-1.0F)) + 1));
    }
  }

  std::array<int32_t, kSide / 2> first;
  std::array<int32_t, kSide / 2> end;
};

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
