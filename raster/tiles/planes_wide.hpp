// The loops of TilePlanes, for one CPU level.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

template <size_t kTexelBytes>
struct TexelMover {
  static constexpr size_t kWordBytes = std::min<size_t>(kTexelBytes, 4);
  static constexpr size_t kWords = kTexelBytes / kWordBytes;
  static constexpr int32_t kRunPixels = sizeof(Words) / kWordBytes;

  // The words of two neighbours stay together: a quad is such a pair from each of two rows.
  using Pair = std::conditional_t<kWordBytes == 4, uint64_t, std::conditional_t<kWordBytes == 2, uint32_t, uint16_t>>;
  using Pairs = host::VectorOf<Pair, sizeof(Words) / sizeof(Pair)>;

  // kRunPixels of one row, either as they lie in the image or as a vector for each word.
  struct Run {
    Words vectors[kWords];
  };

  static std::byte* wordAt(std::byte* planes, int32_t x, int32_t y) {
    const uint32_t place = graphics::placeOfQuad(x % graphics::kTileSide, y % graphics::kTileSide);
    return planes + (place * graphics::kQuadLanes + (y & 1) * 2 + (x & 1)) * kWordBytes;
  }

  // The part that is whole runs of whole quads. It may be empty.
  static Rect middleOf(const Rect& rect) {
    const int32_t left = std::min((rect.left + 1) & -2, rect.right);
    const int32_t top = std::min((rect.top + 1) & -2, rect.bottom);
    return {left, top, left + ((rect.right - left) & -kRunPixels), top + ((rect.bottom - top) & -2)};
  }

  static std::array<Rect, 4> marginsOf(const Rect& rect, const Rect& middle) {
    return {{{rect.left, rect.top, rect.right, middle.top},
             {rect.left, middle.bottom, rect.right, rect.bottom},
             {rect.left, middle.top, middle.left, middle.bottom},
             {middle.right, middle.top, rect.right, middle.bottom}}};
  }

  // Each round halves the distance between the like words of neighbours, or doubles it.
  template <bool kSeparates>
  [[gnu::always_inline]] static void regroup(Run& run) {
#pragma GCC unroll 2
    for (size_t round = 1; round < kWords; round *= 2) {
      const Run old = run;
#pragma GCC unroll 2
      for (size_t i = 0; i < kWords / 2; ++i) {
        if constexpr (kSeparates) {
          run.vectors[i] = unzip<0>(old.vectors[2 * i], old.vectors[2 * i + 1]);
          run.vectors[i + kWords / 2] = unzip<1>(old.vectors[2 * i], old.vectors[2 * i + 1]);
        } else {
          run.vectors[2 * i] = zip<0>(old.vectors[i], old.vectors[i + kWords / 2]);
          run.vectors[2 * i + 1] = zip<1>(old.vectors[i], old.vectors[i + kWords / 2]);
        }
      }
    }
  }

  [[gnu::always_inline]] static void loadRuns(std::byte* inTile, const std::byte* inImage, size_t pitchBytes) {
    Run upper;
    Run lower;
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      upper.vectors[i] = load<Words>(inImage + i * sizeof(Words));
      lower.vectors[i] = load<Words>(inImage + pitchBytes + i * sizeof(Words));
    }
    regroup<true>(upper);
    regroup<true>(lower);
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      const auto a = reinterpret_cast<Pairs>(upper.vectors[i]);
      const auto b = reinterpret_cast<Pairs>(lower.vectors[i]);
      store(inTile + i * graphics::kPlaneBytes, zip<0>(a, b));
      store(inTile + i * graphics::kPlaneBytes + sizeof(Words), zip<1>(a, b));
    }
  }

  [[gnu::always_inline]] static void storeRuns(const std::byte* inTile, std::byte* inImage, size_t pitchBytes) {
    Run upper;
    Run lower;
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      const auto a = load<Pairs>(inTile + i * graphics::kPlaneBytes);
      const auto b = load<Pairs>(inTile + i * graphics::kPlaneBytes + sizeof(Words));
      upper.vectors[i] = reinterpret_cast<Words>(unzip<0>(a, b));
      lower.vectors[i] = reinterpret_cast<Words>(unzip<1>(a, b));
    }
    regroup<false>(upper);
    regroup<false>(lower);
#pragma GCC unroll 4
    for (size_t i = 0; i < kWords; ++i) {
      store(inImage + i * sizeof(Words), upper.vectors[i]);
      store(inImage + pitchBytes + i * sizeof(Words), lower.vectors[i]);
    }
  }

  // A tile's rows are too short for the CPU to see them coming, and a thread usually goes on to the tile on the right.
  [[gnu::always_inline]] static void prefetchNextTile(const std::byte* inImage, size_t pitchBytes) {
    constexpr size_t kLineBytes = 64;
    constexpr int kSecondLevel = 2;
    const uintptr_t next = reinterpret_cast<uintptr_t>(inImage) + graphics::kTileSide * kTexelBytes;
#pragma GCC unroll 4
    for (size_t at = 0; at < sizeof(Run); at += kLineBytes) {
      __builtin_prefetch(reinterpret_cast<const void*>(next + at), 0, kSecondLevel);
      __builtin_prefetch(reinterpret_cast<const void*>(next + at + pitchBytes), 0, kSecondLevel);
    }
  }

  static std::byte* texelAt(const ImageRows& rows, const Rect& rect, int32_t x, int32_t y) {
    return rows.first + (y - rect.top) * rows.pitchBytes + (x - rect.left) * kTexelBytes;
  }

  template <bool kIsLoad>
  static void transfer(std::byte* planes, Rect rect, ImageRows rows) {
    // Three words cannot be regrouped by halves, so such texels all go one by one.
    const Rect middle = kWords == 3 ? Rect{rect.left, rect.top, rect.left, rect.top} : middleOf(rect);
    for (int32_t y = middle.top; y < middle.bottom; y += 2) {
      std::byte* inTile = wordAt(planes, middle.left, y);
      std::byte* inImage = texelAt(rows, rect, middle.left, y);
      for (int32_t x = middle.left; x < middle.right; x += kRunPixels) {
        prefetchNextTile(inImage, rows.pitchBytes);
        kIsLoad ? loadRuns(inTile, inImage, rows.pitchBytes) : storeRuns(inTile, inImage, rows.pitchBytes);
        inTile += 2 * sizeof(Words);
        inImage += sizeof(Run);
      }
    }
    if (middle == rect) return;
    for (const Rect& margin : marginsOf(rect, middle)) {
      for (int32_t y = margin.top; y < margin.bottom; ++y) {
        for (int32_t x = margin.left; x < margin.right; ++x) {
          for (size_t i = 0; i < kWords; ++i) {
            std::byte* inTile = wordAt(planes, x, y) + i * graphics::kPlaneBytes;
            std::byte* inImage = texelAt(rows, rect, x, y) + i * kWordBytes;
            std::memcpy(kIsLoad ? inTile : inImage, kIsLoad ? inImage : inTile, kWordBytes);
          }
        }
      }
    }
  }

  static void fill(std::byte* planes, Rect rect, const TexelBytes& texel) {
    const Rect middle = middleOf(rect);
    for (size_t i = 0; i < kWords; ++i) {
      std::byte* plane = planes + i * graphics::kPlaneBytes;
      std::array<std::byte, sizeof(uint32_t)> repeated{};
      for (size_t at = 0; at < repeated.size(); ++at) repeated[at] = texel[i * kWordBytes + at % kWordBytes];
      const auto words = splat<Words>(load<uint32_t>(repeated.data()));
      for (int32_t y = middle.top; y < middle.bottom; y += 2) {
        std::byte* inTile = wordAt(plane, middle.left, y);
        for (int32_t x = middle.left; x < middle.right; x += kRunPixels, inTile += 2 * sizeof words) {
          store(inTile, words);
          store(inTile + sizeof words, words);
        }
      }
      if (middle == rect) continue;
      for (const Rect& margin : marginsOf(rect, middle)) {
        for (int32_t y = margin.top; y < margin.bottom; ++y) {
          for (int32_t x = margin.left; x < margin.right; ++x)
            std::memcpy(wordAt(plane, x, y), repeated.data(), kWordBytes);
        }
      }
    }
  }
};

template <bool kIsLoad>
void transferTexels(const TilePlanes& planes, const Rect& rect, const ImageRows& rows) {
  switch (planes.texelBytes) {
    case 1: return TexelMover<1>::transfer<kIsLoad>(planes.first, rect, rows);
    case 2: return TexelMover<2>::transfer<kIsLoad>(planes.first, rect, rows);
    case 4: return TexelMover<4>::transfer<kIsLoad>(planes.first, rect, rows);
    case 8: return TexelMover<8>::transfer<kIsLoad>(planes.first, rect, rows);
    case 12: return TexelMover<12>::transfer<kIsLoad>(planes.first, rect, rows);
    default: return TexelMover<16>::transfer<kIsLoad>(planes.first, rect, rows);
  }
}

void fillTexels(const TilePlanes& planes, const Rect& rect, const TexelBytes& texel) {
  switch (planes.texelBytes) {
    case 1: return TexelMover<1>::fill(planes.first, rect, texel);
    case 2: return TexelMover<2>::fill(planes.first, rect, texel);
    case 4: return TexelMover<4>::fill(planes.first, rect, texel);
    case 8: return TexelMover<8>::fill(planes.first, rect, texel);
    case 12: return TexelMover<12>::fill(planes.first, rect, texel);
    default: return TexelMover<16>::fill(planes.first, rect, texel);
  }
}

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
