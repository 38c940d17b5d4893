// The loops of a Scan, for one CPU level. They move a stamp over the shape, which is a vector of pixels: a run of quads
// in one row. The quads come out in reading order, however wide the stamp is.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

constexpr uint32_t kStampQuads = kLanes / graphics::kQuadLanes;
constexpr int32_t kStampWidth = 2 * kStampQuads;

// The usual case has loops of its own, about half as long: triangles that no scissor cuts, with one sample, no test but
// that of depth, and no query.
bool isPlain(const Scan& scan) {
  const Draw& draw = scan.draw;
  const Rect area = draw.state.scissor & scan.pixels;
  return draw.fillsTriangles() && draw.state.samples == 1 && area.right - area.left == kSide &&
         area.bottom - area.top == kSide && !scan.testsStencil && draw.fragment.testsDepthBounds == 0 &&
         draw.fragment.counts == 0;
}

template <uint32_t kSamples, uint32_t kDepthBits, bool kIsPlain>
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

  static constexpr size_t kEdges = kIsPlain ? 3 : kEdgeCount;

  // What changes along a row.
  struct Stamp {
    Words edges[kEdges];  // of sample zero
    Ints x;
    Floats fromOrigin;  // of the first sample's column
  };

  // What does not.
  struct Row {
    Ints outside;
    Floats depths[kSamples];  // below the origin
  };

  static uint32_t wrapping(int32_t number) { return static_cast<uint32_t>(number); }
  static constexpr float offsetOf(uint32_t sample, size_t axis) {
    return static_cast<float>(graphics::sampleEighths(kSamples, sample)[axis]) / 8;
  }

  // No stamp leaves the tile. A wide shape's stamps are aligned, and begin and end near its edges in each row.
  [[gnu::always_inline]] void cover(const Edges<kSamples>& given, const graphics::Primitive& primitive) {
    const Rect bounds = given.bounds;
    const int32_t width = (bounds.right - (bounds.left & -2) + kStampWidth - 1) & -kStampWidth;
    const int32_t left = std::min(bounds.left & -2, kSide - width);
    const int32_t top = bounds.top & -2;
    const bool isWide = width > 3 * kStampWidth;
    RowSpans spans;
    if (isWide) spans.find(given);

    // These are copies, which the compiler knows that no store changes.
    const DepthPlane depth = given.depth;
    Words perX[kEdges];
    Words perY[kEdges];
    Stamp start;
    start.x = ((laneNumbers() >> 1 & -2) | (laneNumbers() & 1)) + left;
    start.fromOrigin = toFloats(start.x) + (depth.cornerX + offsetOf(0, 0));
    Ints y = (laneNumbers() >> 1 & 1) + top;
#pragma GCC unroll 4
    for (size_t i = 0; i < kEdges; ++i) {
      perX[i] = splat<Words>(wrapping(given.perX[i]));
      perY[i] = splat<Words>(wrapping(given.perY[i]));
      start.edges[i] = asWords(start.x) * perX[i] + asWords(y) * perY[i] + wrapping(given.atCorner[0][i]);
    }

    for (int32_t upper = top; upper < bounds.bottom; upper += 2, y += 2) {
      // A depth is computed as a compiled shader computes it, to the bit.
      Row row;
      row.outside = (y - bounds.top) | (bounds.bottom - 1 - y);
#pragma GCC unroll 4
      for (uint32_t sample = 0; sample < kSamples; ++sample)
        row.depths[sample] = depth.atOrigin + (toFloats(y) + (depth.cornerY + offsetOf(sample, 1))) * depth.perY;

      Stamp stamp = start;
      int32_t first = left;
      int32_t end = left + width;
      if (isWide) {
        first = spans.first[upper / 2] & -kStampWidth;
        end = (spans.end[upper / 2] + kStampWidth - 1) & -kStampWidth;
        moveRight(stamp, perX, first - left);
      }
      const size_t endPlace = graphics::placeOfQuad(end, upper);
      for (size_t place = graphics::placeOfQuad(first, upper); place < endPlace; place += kStampQuads) {
        const Ints outside = kIsPlain ? Ints{} : row.outside | (stamp.x - bounds.left) | (bounds.right - 1 - stamp.x);
        Coverage covered{};
        Coverage passed{};
#pragma GCC unroll 4
        for (uint32_t sample = 0; sample < kSamples; ++sample) {
          if (kSamples > 1 && (sampleMask_ >> sample & 1) == 0) continue;
          const Floats x = sample == 0 ? stamp.fromOrigin : stamp.fromOrigin + (offsetOf(sample, 0) - offsetOf(0, 0));
          const Ints out = outside | outsideEdges(stamp, given, sample);
          covered[sample] = negativeLanes(~out);
          passed[sample] = negativeLanes(~tests_.apply(out, row.depths[sample] + x * depth.perX,
                                                       place + sample * graphics::kTileQuads, primitive));
        }
        if (!kIsPlain && counts_) count(passed);
        if (lists_) list(covered, passed, primitive, place);
        moveRight(stamp, perX, kStampWidth);
      }
#pragma GCC unroll 4
      for (size_t i = 0; i < kEdges; ++i) start.edges[i] += 2 * perY[i];
    }
  }

  [[gnu::always_inline]] static void moveRight(Stamp& stamp, const Words* perX, int32_t pixels) {
    stamp.x += pixels;
    stamp.fromOrigin += static_cast<float>(pixels);
#pragma GCC unroll 4
    for (size_t i = 0; i < kEdges; ++i) stamp.edges[i] += perX[i] * wrapping(pixels);
  }

  [[gnu::always_inline]] static Ints outsideEdges(const Stamp& stamp, const Edges<kSamples>& edges, uint32_t sample) {
    Words out{};
#pragma GCC unroll 4
    for (size_t i = 0; i < kEdges; ++i)
      out |= stamp.edges[i] + (wrapping(edges.atCorner[sample][i]) - wrapping(edges.atCorner[0][i]));
    return asInts(out);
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

  // The low half of the graphics::Quad for one of the stamp's quads, or for a vector of them.
  template <class Word>
  [[gnu::always_inline]] static Word bitsOfQuad(const Coverage& lanes, Word quad) {
    Word bits{};
#pragma GCC unroll 4
    for (uint32_t sample = 0; sample < kSamples; ++sample)
      bits |= (lanes[sample] >> graphics::kQuadLanes * quad & 0xF) << graphics::kQuadLanes * sample;
    return bits;
  }

  [[gnu::always_inline]] void list(const Coverage& covered, const Coverage& passed,
                                   const graphics::Primitive& primitive, uint32_t place) {
    using Pointers = host::VectorOf<uintptr_t, kStampQuads>;
    const auto pointers = splat<Pointers>(reinterpret_cast<uintptr_t>(&primitive));
    store(&list_.primitives[count_], pointers);
    if (kSamples > 1 && shadesSamples_) {
      for (size_t i = 1; i < kSamples; ++i) store(&list_.primitives[count_ + i * kStampQuads], pointers);
      for (uint32_t quad = 0; quad < kStampQuads; ++quad) {
        for (uint32_t sample = 0; sample < kSamples; ++sample)
          append(place + quad + sample * graphics::kTileQuads, passed[sample] >> graphics::kQuadLanes * quad & 0xF);
      }
    } else if constexpr (kCanStoreFlagged && kStampQuads == 4) {
      constexpr FourWords kQuads{0, 1, 2, 3};
      const FourWords bits = bitsOfQuad(passed, kQuads);
      if (kSamples > 1) storeFlagged(&list_.coverages[count_], bitsOfQuad(covered, kQuads), bits);
      count_ += storeFlagged(list_.quads() + count_, (place + kQuads) << graphics::kQuadPlaceShift | bits, bits);
    } else {
#pragma GCC unroll 4
      for (uint32_t quad = 0; quad < kStampQuads; ++quad) {
        if (kSamples > 1) list_.coverages[count_] = bitsOfQuad(covered, quad);
        append(place + quad, bitsOfQuad(passed, quad));
      }
    }
  }

  // An empty quad is written too, and overwritten by the next. A branch would be mispredicted.
  [[gnu::always_inline]] void append(uint32_t place, uint32_t covered) {
    list_.quads()[count_] = place << graphics::kQuadPlaceShift | covered;
    count_ += covered != 0 ? 1 : 0;
  }

  const EarlyTests<kDepthBits, kIsPlain> tests_;
  Scan& scan_;
  QuadList& list_;
  size_t count_;
  const uint32_t sampleMask_;
  const bool lists_;
  const bool counts_;
  const bool shadesSamples_;
};

template <uint32_t kSamples, uint32_t kDepthBits, bool kIsPlain>
[[gnu::noinline]] size_t scanAs(Scan& scan, std::span<const Shape* const> shapes) {
  return Scanner<kSamples, kDepthBits, kIsPlain>(scan).run(shapes);
}

template <uint32_t kSamples, bool kIsPlain>
size_t scanWithAnyDepth(Scan& scan, std::span<const Shape* const> shapes) {
  switch (scan.depthBits) {
    case 0: return scanAs<kSamples, 0, kIsPlain>(scan, shapes);
    case 16: return scanAs<kSamples, 16, kIsPlain>(scan, shapes);
    case 24: return scanAs<kSamples, 24, kIsPlain>(scan, shapes);
    default: return scanAs<kSamples, 32, kIsPlain>(scan, shapes);
  }
}

size_t scanShapes(Scan& scan, std::span<const Shape* const> shapes) {
  if (scan.draw.state.samples > 1) return scanWithAnyDepth<graphics::kMaxSamples, false>(scan, shapes);
  if ((scan.draw.state.sampleMask & 1) == 0) return shapes.size();
  return isPlain(scan) ? scanWithAnyDepth<1, true>(scan, shapes) : scanWithAnyDepth<1, false>(scan, shapes);
}

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
