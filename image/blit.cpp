#include "image/blit.hpp"

#include <emmintrin.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <ranges>
#include <utility>

namespace scoria::image {
namespace {

template <size_t kBytes>
void pickBlocks(const std::byte* row, std::span<const uint32_t> columns, std::byte* out) {
  for (size_t i = 0; i < columns.size(); ++i) std::memcpy(out + i * kBytes, row + columns[i] * kBytes, kBytes);
}

// Between RGBA and BGRA, as when a frame is copied to a swapchain.
bool differsInOrderOnly(const Format& from, const Format& to) {
  const auto isFourBytes = [](const Format& format) {
    return format.codec == Codec::Plain && format.channelCount == 4 && format.channels[0].bits == 8;
  };
  return isFourBytes(from) && isFourBytes(to) && from.numeric == to.numeric &&
         from.channels[0].offsetBits != to.channels[0].offsetBits;
}

void swapFirstAndThirdBytes(std::byte* texels, size_t count) {
  using Words = uint32_t __attribute__((vector_size(16)));
  const auto swapAt = [&](size_t index, auto words) {
    std::memcpy(&words, texels + 4 * index, sizeof(words));
    words = (words & 0xFF00FF00) | (words >> 16 & 0xFF) | (words & 0xFF) << 16;
    std::memcpy(texels + 4 * index, &words, sizeof(words));
  };
  size_t index = 0;
  for (; index + 4 <= count; index += 4) swapAt(index, Words{});
  for (; index < count; ++index) swapAt(index, uint32_t{});
}

// Averages each square of four texels of four bytes, which is how most mip chains are made.
void halveFourBytes(const std::byte* upper, const std::byte* lower, std::byte* out, uint64_t texels) {
  const auto pairSums = [](__m128i above, __m128i below) {
    const __m128i left = _mm_add_epi16(_mm_unpacklo_epi8(above, __m128i{}), _mm_unpacklo_epi8(below, __m128i{}));
    const __m128i right = _mm_add_epi16(_mm_unpackhi_epi8(above, __m128i{}), _mm_unpackhi_epi8(below, __m128i{}));
    const __m128i sums = _mm_add_epi16(_mm_unpacklo_epi64(left, right), _mm_unpackhi_epi64(left, right));
    return _mm_srli_epi16(_mm_add_epi16(sums, _mm_set1_epi16(2)), 2);
  };
  const auto load = [](const std::byte* bytes) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes)); };
  uint64_t i = 0;
  for (; i + 4 <= texels; i += 4) {
    const __m128i left = pairSums(load(upper + 8 * i), load(lower + 8 * i));
    const __m128i right = pairSums(load(upper + 8 * i + 16), load(lower + 8 * i + 16));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(out + 4 * i), _mm_packus_epi16(left, right));
  }
  for (; i < texels; ++i) {
    const __m128i average = pairSums(_mm_loadu_si64(upper + 8 * i), _mm_loadu_si64(lower + 8 * i));
    _mm_storeu_si32(out + 4 * i, _mm_packus_epi16(average, average));
  }
}

// The same for sRGB, whose colours are averaged as light, in fixed point.
class SrgbHalver {
 public:
  explicit SrgbHalver(const Format& format) {
    for (size_t code = 0; code < light_.size(); ++code) {
      std::array<std::byte, 4> texel{};
      texel.fill(static_cast<std::byte>(code));
      Rgba color{};
      decodeRow(format, texel.data(), {&color, 1});
      light_[code] = static_cast<uint16_t>(std::lround(color[0] * kWhite));
    }
    for (size_t light = 0; light < codes_.size(); ++light) {
      const Rgba color = Rgba{} + static_cast<float>(light) / kWhite;
      std::array<std::byte, 4> texel{};
      encodeRow(format, {&color, 1}, texel.data());
      codes_[light] = texel[0];
    }
  }

  void operator()(const std::byte* upper, const std::byte* lower, std::byte* out, uint64_t texels) const {
    const auto* above = reinterpret_cast<const uint8_t*>(upper);
    const auto* below = reinterpret_cast<const uint8_t*>(lower);
    for (uint64_t texel = 0; texel < texels; ++texel, above += 8, below += 8, out += 4) {
      for (size_t i = 0; i < 3; ++i) {
        out[i] = codes_[(light_[above[i]] + light_[above[i + 4]] + light_[below[i]] + light_[below[i + 4]] + 2) / 4];
      }
      out[3] = static_cast<std::byte>((above[3] + above[7] + below[3] + below[7] + 2) / 4);
    }
  }

 private:
  static constexpr uint32_t kWhite = 1 << 14;  // the darkest codes are five steps apart

  std::array<uint16_t, 256> light_{};
  std::array<std::byte, kWhite + 1> codes_{};
};

void halveRows(const Format& format, const std::byte* upper, const std::byte* lower, std::byte* out, uint64_t texels) {
  if (format.numeric == Numeric::Unorm) return halveFourBytes(upper, lower, out, texels);
  static const SrgbHalver halveSrgb(format);  // the order of the colours does not matter
  halveSrgb(upper, lower, out, texels);
}

// Not as a difference, which would turn infinities into NaNs.
Rgba mixColors(Rgba first, Rgba second, float secondWeight) {
  return first * (1 - secondWeight) + second * secondWeight;
}

}  // namespace

// One thread's latest rows of the source, already stretched to the destination's width.
class Blit::RowCache {
 public:
  explicit RowCache(const Blit& blit) : blit_(blit) {}

  // It stays valid while three more are asked for.
  std::span<const Rgba> get(uint32_t slice, uint32_t y) {
    const uint64_t key = uint64_t{slice} << 32 | y;
    auto found = std::ranges::find(rows_, key, &Row::key);
    if (found == rows_.end()) {
      --found;
      found->key = key;
      fill(slice, y, found->colors);
    }
    std::rotate(rows_.begin(), found, found + 1);
    return rows_.front().colors;
  }

  std::vector<Rgba> mixed;

 private:
  struct Row {
    uint64_t key = ~uint64_t{0};
    std::vector<Rgba> colors;
  };

  void decode(uint32_t slice, uint32_t y) {
    const BlitSource& source = blit_.source_;
    decoded_.resize(blit_.columns_.size());
    if (source.format.isCompressed()) return source.decompress(slice, y, blit_.columns_, decoded_);
    const std::byte* row = blit_.sourceRow(slice, y);
    if (blit_.columnsAreAdjacent_) {
      return decodeRow(source.format, row + size_t{blit_.columns_[0]} * source.format.blockBytes, decoded_);
    }
    picked_.resize(decoded_.size() * source.format.blockBytes);
    blit_.pickColumns(row, picked_.data());
    decodeRow(source.format, picked_.data(), decoded_);
  }

  void fill(uint32_t slice, uint32_t y, std::vector<Rgba>& colors) {
    decode(slice, y);
    if (blit_.takesColumnsAsTheyAre_) return colors.swap(decoded_);
    colors.resize(blit_.taps_[0].size());
    std::ranges::transform(blit_.taps_[0], colors.begin(), [decoded = decoded_.data()](const Tap& tap) {
      return tap.first == tap.second ? decoded[tap.first]
                                     : mixColors(decoded[tap.first], decoded[tap.second], tap.secondWeight);
    });
  }

  const Blit& blit_;
  std::array<Row, 4> rows_;  // the most recently used first
  std::vector<std::byte> picked_;
  std::vector<Rgba> decoded_;
};

std::vector<Blit::Tap> Blit::tapsAlong(const Stretch& stretch, uint32_t side, Filter filter) {
  const auto [from, to] = stretch;
  const auto clamped = [&](double texel) { return static_cast<uint32_t>(std::clamp(texel, 0.0, side - 1.0)); };
  std::vector<Tap> taps;
  for (int32_t at = std::ranges::min(to); at < std::ranges::max(to); ++at) {
    const double centre = from[0] + (at + 0.5 - to[0]) * (from[1] - from[0]) / (to[1] - to[0]);
    const double position = filter == Filter::Linear ? centre - 0.5 : std::floor(centre);
    const double first = std::floor(position);
    taps.push_back({clamped(first), clamped(std::ceil(position)), static_cast<float>(position - first)});
  }
  return taps;
}

Blit::Blit(BlitSource source, const std::array<Stretch, 3>& stretches, Filter filter, const Format& format,
           const Box& to, std::byte* destination)
    : source_(std::move(source)), format_(format), to_(to), destination_(destination) {
  bool mixes = false;
  for (size_t axis = 0; axis < taps_.size(); ++axis) {
    taps_[axis] = tapsAlong(stretches[axis], source_.texels[axis], format.isInteger() ? Filter::Nearest : filter);
    mixes = mixes || std::ranges::any_of(taps_[axis], [](const Tap& tap) { return tap.first != tap.second; });
  }
  if ((source_.format.id == format.id || differsInOrderOnly(source_.format, format)) && !mixes) {
    method_ = source_.format.id == format.id ? Method::Pick : Method::PickAndSwap;
    for (const Tap& tap : taps_[0]) columns_.push_back(tap.first);
  } else if (filter == Filter::Linear && canHalve(stretches)) {
    method_ = Method::Halve;
  } else {
    for (const Tap& tap : taps_[0]) columns_.insert(columns_.end(), {tap.first, tap.second});
    std::ranges::sort(columns_);
    columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
    const auto place = [&](uint32_t column) {
      return static_cast<uint32_t>(std::ranges::lower_bound(columns_, column) - columns_.begin());
    };
    for (Tap& tap : taps_[0]) tap = {place(tap.first), place(tap.second), tap.secondWeight};
    takesColumnsAsTheyAre_ =
        std::ranges::equal(taps_[0], std::views::iota(size_t{0}, columns_.size()),
                           [](const Tap& tap, size_t column) { return tap.first == column && tap.second == column; });
  }
  columnsAreAdjacent_ = std::ranges::adjacent_find(columns_, [](uint32_t left, uint32_t right) {
                          return right != left + 1;
                        }) == columns_.end();
}

bool Blit::canHalve(const std::array<Stretch, 3>& stretches) const {
  const auto isWhole = [](const Tap& tap) { return tap.first == tap.second; };
  const auto isPair = [](const Tap& tap) { return tap.second == tap.first + 1 && tap.secondWeight == 0.5F; };
  const auto [from, to] = stretches[0];
  return source_.format.id == format_.id && (format_.numeric == Numeric::Unorm || format_.numeric == Numeric::Srgb) &&
         format_.channelCount == 4 && format_.channels[0].bits == 8 && from[1] - from[0] == 2 * (to[1] - to[0]) &&
         std::ranges::all_of(taps_[0], isPair) && std::ranges::all_of(taps_[1], isPair) &&
         std::ranges::all_of(taps_[2], isWhole);
}

const std::byte* Blit::sourceRow(uint32_t slice, uint32_t y) const {
  return source_.bytes + slice * source_.box.slicePitchBytes + y * source_.box.rowPitchBytes;
}

void Blit::pickColumns(const std::byte* row, std::byte* out) const {
  const size_t blockBytes = source_.format.blockBytes;
  if (columnsAreAdjacent_) {
    std::memmove(out, row + columns_[0] * blockBytes, columns_.size() * blockBytes);
    return;
  }
  switch (blockBytes) {
    case 1: return pickBlocks<1>(row, columns_, out);
    case 2: return pickBlocks<2>(row, columns_, out);
    case 4: return pickBlocks<4>(row, columns_, out);
    case 8: return pickBlocks<8>(row, columns_, out);
    default:
      for (size_t i = 0; i < columns_.size(); ++i) {
        std::memmove(out + i * blockBytes, row + columns_[i] * blockBytes, blockBytes);
      }
  }
}

void Blit::filterRow(RowCache& cache, const Tap& slices, const Tap& rows, std::byte* out) const {
  if (slices.first == slices.second && rows.first == rows.second) {
    return encodeRow(format_, cache.get(slices.first, rows.first), out);
  }
  const float rowWeight = rows.first == rows.second ? 0.5F : rows.secondWeight;
  const std::span upper = cache.get(slices.first, rows.first);
  const std::span lower = cache.get(slices.first, rows.second);
  cache.mixed.resize(upper.size());
  const std::span mixed = cache.mixed;
  for (size_t i = 0; i < mixed.size(); ++i) mixed[i] = mixColors(upper[i], lower[i], rowWeight);
  if (slices.first != slices.second) {
    const std::span farUpper = cache.get(slices.second, rows.first);
    const std::span farLower = cache.get(slices.second, rows.second);
    for (size_t i = 0; i < mixed.size(); ++i) {
      mixed[i] = mixColors(mixed[i], mixColors(farUpper[i], farLower[i], rowWeight), slices.secondWeight);
    }
  }
  encodeRow(format_, mixed, out);
}

void Blit::run(uint64_t firstRow, uint64_t rowCount) const {
  RowCache cache(*this);
  for (uint64_t row = firstRow; row < firstRow + rowCount; ++row) {
    const Tap& slices = taps_[2][row / to_.rows];
    const Tap& rows = taps_[1][row % to_.rows];
    std::byte* out = destination_ + row / to_.rows * to_.slicePitchBytes + row % to_.rows * to_.rowPitchBytes;
    if (method_ == Method::Pick || method_ == Method::PickAndSwap) {
      pickColumns(sourceRow(slices.first, rows.first), out);
      if (method_ == Method::PickAndSwap) swapFirstAndThirdBytes(out, columns_.size());
    } else if (method_ == Method::Halve) {
      const size_t leftBytes = size_t{taps_[0][0].first} * format_.blockBytes;
      halveRows(format_, sourceRow(slices.first, rows.first) + leftBytes,
                sourceRow(slices.first, rows.second) + leftBytes, out, taps_[0].size());
    } else {
      filterRow(cache, slices, rows, out);
    }
  }
}

}  // namespace scoria::image
