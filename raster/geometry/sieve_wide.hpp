// The loops of a Sieve, for one CPU level. Lanes may hold anything, so their integers are left to wrap.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

// With x beside y, one load fetches a corner.
void readVertices(Sieve& sieve, const std::byte* rows, uint32_t count) {
  Ints outcodes{};
  for (uint32_t first = 0; first < count; first += kLanes) {
    const std::byte* vertex = rows + first * sizeof(uint32_t);
    const auto x = load<Ints>(vertex + graphics::kXRow * graphics::kRowBytes);
    const auto y = load<Ints>(vertex + graphics::kYRow * graphics::kRowBytes);
    store(&sieve.vertexPlaces[first], zip<0>(x, y));
    store(&sieve.vertexPlaces[first + kLanes / 2], zip<1>(x, y));
    outcodes |= load<Ints>(vertex + graphics::kOutcodeRow * graphics::kRowBytes) &
                (laneNumbers() < static_cast<int32_t>(count - first));
  }
  sieve.outcodes = 0;
  if (negativeLanes(outcodes != 0) == 0) return;
  for (uint32_t lane = 0; lane < kLanes; ++lane) sieve.outcodes |= outcodes[lane];
}

struct Places {
  Ints x;
  Ints y;
};

inline Places placesAt(const uint64_t* pairs) {
  const auto low = load<Ints>(pairs);
  const auto high = load<Ints>(pairs + kLanes / 2);
  return {unzip<0>(low, high), unzip<1>(low, high)};
}

// Has the sign of their doubleArea, or is zero. The differences are below 2^24, so floats hold them exactly, and
// rounding two products cannot swap their order.
inline Floats windingOf(const Places& a, const Places& b, const Places& c) {
  return toFloats(asInts(asWords(b.x) - asWords(a.x))) * toFloats(asInts(asWords(c.y) - asWords(a.y))) -
         toFloats(asInts(asWords(c.x) - asWords(a.x))) * toFloats(asInts(asWords(b.y) - asWords(a.y)));
}

inline Ints firstPixel(Ints a, Ints b, Ints c, uint32_t inset, int32_t least) {
  return greater(asInts(asWords(lesser(lesser(a, b), c)) + (inset - 1)) >> graphics::kSubpixelBits, splat<Ints>(least));
}

inline Ints endPixel(Ints a, Ints b, Ints c, uint32_t inset, int32_t most) {
  return lesser((asInts(asWords(greater(greater(a, b), c)) - inset) >> graphics::kSubpixelBits) + 1, splat<Ints>(most));
}

void sift(Sieve& sieve, const RasterState& state, uint32_t count) {
  const uint32_t inset = sampleInset(state);
  const Rect scissor = state.scissor;
  const uint32_t cullsClockwise = isCulled(state, 1) ? UINT32_MAX : 0;
  const uint32_t cullsOthers = isCulled(state, -1) ? UINT32_MAX : 0;
  const uint32_t hasOneSample = state.samples == 1 ? UINT32_MAX : 0;
  sieve.kept = {};
  for (uint32_t first = 0; first < count; first += kLanes) {
    const Places a = placesAt(&sieve.cornerPlaces[0][first]);
    const Places b = placesAt(&sieve.cornerPlaces[1][first]);
    const Places c = placesAt(&sieve.cornerPlaces[2][first]);
    const Ints left = firstPixel(a.x, b.x, c.x, inset, scissor.left);
    const Ints top = firstPixel(a.y, b.y, c.y, inset, scissor.top);
    const Ints right = endPixel(a.x, b.x, c.x, inset, scissor.right);
    const Ints bottom = endPixel(a.y, b.y, c.y, inset, scissor.bottom);
    store(&sieve.bounds[0][first], left);
    store(&sieve.bounds[1][first], top);
    store(&sieve.bounds[2][first], right);
    store(&sieve.bounds[3][first], bottom);

    const Floats winding = windingOf(a, b, c);
    uint32_t kept =
        negativeLanes((left - right) & (top - bottom) & (laneNumbers() - static_cast<int32_t>(count - first)));
    kept &= ~(negativeLanes(winding > 0) & cullsClockwise) & ~(negativeLanes(winding < 0) & cullsOthers);

    // Where the bounds are a single sample, it is inside only if it lies on the same side of all three edges.
    const Places centre{asInts((asWords(left) << graphics::kSubpixelBits) + inset),
                        asInts((asWords(top) << graphics::kSubpixelBits) + inset)};
    const Floats ab = windingOf(centre, a, b);
    const Floats bc = windingOf(centre, b, c);
    const Floats ca = windingOf(centre, c, a);
    kept &= ~(hasOneSample & negativeLanes(right - left + bottom - top - 3) &
              negativeLanes(lesser(lesser(ab, bc), ca) < 0) & negativeLanes(greater(greater(ab, bc), ca) > 0));
    sieve.kept[first / 64] |= uint64_t{kept} << first % 64;
  }
}

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
