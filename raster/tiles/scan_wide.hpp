// The loops of a Scan, for one CPU level. They move a stamp over the shape, which is a vector of pixels: a run of quads
// in one row. The quads come out in reading order, however wide the stamp is.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

constexpr uint32_t kStampQuads = kLanes / graphics::kQuadLanes;
constexpr int32_t kStampWidth = 2 * kStampQuads;

template <uint32_t kSamples, uint32_t kDepthBits>
class Scanner {
 public:
  explicit Scanner(Scan& scan)
      : tests_(scan),
        scan_(scan),
        list_(scan.list),
        count_(scan.list.count),
        sampleMask_(scan.draw.state.sampleMask),
        lists_(!scan.linkage.onlyTests),
        counts_(scan.draw.fragment.counts != 0 && scan.linkage.testsEarly),
        shadesSamples_(scan.linkage.shadesSamples) {}

  // Edges are set up some way ahead. Every shape ends in a branch that the CPU cannot predict, and work that followed
  // it would not overlap with the work before.
  [[gnu::always_inline]] size_t run(std::span<const Shape* const> shapes) {
    std::array<Edges<kSamples>, 16> edges;
    size_t done = 0;
    for (; done < shapes.size() && count_ < QuadList::kEnough; ++done) {
      if (done % edges.size() == 0) {
        for (size_t i = 0; i < std::min(edges.size(), shapes.size() - done); ++i)
          edges[i].setUp(*shapes[done + i], scan_.pixels);
      }
      cover(edges[done % edges.size()], shapes[done]->primitive);
    }
    list_.count = count_;
    return done;
  }

 private:
  using Coverage = std::array<uint32_t, kSamples>;  // a bit for each lane

  // Lanes beyond the tile may wrap, but they are outside the bounds anyway.
  struct Stamp {
    Words edges[kEdgeCount];  // of sample zero
    Ints outsideRows;
    Ints x;
    Ints y;
  };

  [[gnu::always_inline]] void cover(const Edges<kSamples>& edges, const graphics::Primitive& primitive) {
    const Rect bounds = edges.bounds;
    const int32_t left = bounds.left & -2;
    const int32_t top = bounds.top & -2;
    const bool isWide = bounds.right - left > 3 * kStampWidth;
    RowSpans spans;
    if (isWide) spans.find(edges);

    const Ints column = (laneNumbers() >> 1 & -2) | (laneNumbers() & 1);
    Stamp start;
    start.x = column + left;
    start.y = (laneNumbers() >> 1 & 1) + top;
#pragma GCC unroll 4
    for (size_t i = 0; i < kEdgeCount; ++i)
      start.edges[i] = times(start.x, edges.perX[i]) + times(start.y, edges.perY[i]) + wrapping(edges.atCorner[0][i]);

    for (int32_t y = top; y < bounds.bottom; y += 2) {
      Stamp stamp = start;
      stamp.outsideRows = (stamp.y - bounds.top) | (bounds.bottom - 1 - stamp.y);
      int32_t x = left;
      int32_t end = bounds.right;
      if (isWide) {
        x = spans.first[y / 2] & -kStampWidth;
        end = spans.end[y / 2];
        moveRight(stamp, edges, x - left);
      }
      for (; x < end; x += kStampWidth) {
        press(stamp, edges, primitive, graphics::placeOfQuad(x, y));
        moveRight(stamp, edges, kStampWidth);
      }
      start.y += 2;
#pragma GCC unroll 4
      for (size_t i = 0; i < kEdgeCount; ++i) start.edges[i] += 2 * wrapping(edges.perY[i]);
    }
  }

  static uint32_t wrapping(int32_t number) { return static_cast<uint32_t>(number); }
  [[gnu::always_inline]] static Words times(Ints pixels, int32_t each) { return asWords(pixels) * wrapping(each); }

  [[gnu::always_inline]] static void moveRight(Stamp& stamp, const Edges<kSamples>& edges, int32_t pixels) {
    stamp.x += pixels;
#pragma GCC unroll 4
    for (size_t i = 0; i < kEdgeCount; ++i) stamp.edges[i] += wrapping(edges.perX[i]) * wrapping(pixels);
  }

  // As a compiled shader has it, to the bit. The distances from the origin are exact.
  [[gnu::always_inline]] Floats depthAt(const Stamp& stamp, const graphics::Primitive& primitive,
                                        uint32_t sample) const {
    const auto [column, row] = graphics::sampleEighths(kSamples, sample);
    const Floats x = toFloats(stamp.x) + (corner_[0] + static_cast<float>(column) / 8 - primitive.origin[0]);
    const Floats y = toFloats(stamp.y) + (corner_[1] + static_cast<float>(row) / 8 - primitive.origin[1]);
    return (primitive.atOrigin[kDepthPlane] + y * primitive.perY[kDepthPlane]) + x * primitive.perX[kDepthPlane];
  }

  [[gnu::always_inline]] void press(const Stamp& stamp, const Edges<kSamples>& edges,
                                    const graphics::Primitive& primitive, uint32_t place) {
    const Ints outsideBounds = stamp.outsideRows | (stamp.x - edges.bounds.left) | (edges.bounds.right - 1 - stamp.x);
    Coverage coverage{};
    for (uint32_t sample = 0; sample < kSamples; ++sample) {
      if (kSamples > 1 && (sampleMask_ >> sample & 1) == 0) continue;
      Ints out = outsideBounds;
#pragma GCC unroll 4
      for (size_t i = 0; i < kEdgeCount; ++i)
        out |= asInts(stamp.edges[i] + (wrapping(edges.atCorner[sample][i]) - wrapping(edges.atCorner[0][i])));
      out = tests_.apply(out, depthAt(stamp, primitive, sample), place + sample * graphics::kTileQuads, primitive);
      coverage[sample] = negativeLanes(out) ^ ((1U << kLanes) - 1);
    }
    if (counts_) [[unlikely]]
      count(coverage);
    if (lists_) list(coverage, primitive, place);
  }

  [[gnu::always_inline]] void count(const Coverage& coverage) {
    uint32_t any = 0;
    uint32_t samples = 0;
    for (const uint32_t lanes : coverage) {
      any |= lanes;
      samples += __builtin_popcount(lanes);
    }
    scan_.passedSamples += samples;
    scan_.invocations += shadesSamples_ ? samples : __builtin_popcount(any);
  }

  [[gnu::always_inline]] void list(const Coverage& coverage, const graphics::Primitive& primitive, uint32_t place) {
    using Pointers = host::VectorOf<uintptr_t, kStampQuads>;
    const auto pointers = splat<Pointers>(reinterpret_cast<uintptr_t>(&primitive));
    for (size_t i = 0; i < (shadesSamples_ ? kSamples : 1); ++i)
      store(&list_.primitives[count_ + i * kStampQuads], pointers);
#pragma GCC unroll 4
    for (uint32_t quad = 0; quad < kStampQuads; ++quad) {
      uint32_t all = 0;
#pragma GCC unroll 4
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        const uint32_t pixels = coverage[sample] >> graphics::kQuadLanes * quad & 0xF;
        if (kSamples > 1 && shadesSamples_) append(place + quad + sample * graphics::kTileQuads, pixels);
        all |= pixels << graphics::kQuadLanes * sample;
      }
      if (kSamples == 1 || !shadesSamples_) append(place + quad, all);
    }
  }

  // An empty quad is written too, and overwritten by the next. A branch would be mispredicted.
  [[gnu::always_inline]] void append(uint32_t place, uint32_t covered) {
    list_.quads()[count_] = place << graphics::kQuadPlaceShift | covered;
    count_ += covered != 0 ? 1 : 0;
  }

  const EarlyTests<kDepthBits> tests_;
  Scan& scan_;
  QuadList& list_;
  size_t count_;
  const std::array<float, 2> corner_{static_cast<float>(scan_.pixels.left & -kSide),
                                     static_cast<float>(scan_.pixels.top & -kSide)};
  const uint32_t sampleMask_;
  const bool lists_;
  const bool counts_;
  const bool shadesSamples_;
};

template <uint32_t kSamples, uint32_t kDepthBits>
[[gnu::noinline]] size_t scanAs(Scan& scan, std::span<const Shape* const> shapes) {
  return Scanner<kSamples, kDepthBits>(scan).run(shapes);
}

template <uint32_t kSamples>
size_t scanSamples(Scan& scan, std::span<const Shape* const> shapes) {
  switch (scan.depthBits) {
    case 0: return scanAs<kSamples, 0>(scan, shapes);
    case 16: return scanAs<kSamples, 16>(scan, shapes);
    case 24: return scanAs<kSamples, 24>(scan, shapes);
    default: return scanAs<kSamples, 32>(scan, shapes);
  }
}

size_t scanShapes(Scan& scan, std::span<const Shape* const> shapes) {
  if (scan.draw.state.samples > 1) return scanSamples<graphics::kMaxSamples>(scan, shapes);
  return (scan.draw.state.sampleMask & 1) != 0 ? scanSamples<1>(scan, shapes) : shapes.size();
}

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
