#include "image/resolve.hpp"

#include <emmintrin.h>

#include <algorithm>
#include <cstring>

#include "image/rows.hpp"

namespace scoria::image {
namespace {

// Most texels are inside a triangle, where all samples agree. Short stretches of those are only copied.
constexpr uint64_t kStretchTexels = 16;

// The same bytes in each sample.
struct SampleRows {
  const std::byte* first;
  uint64_t pitchBytes;
  uint32_t count;

  const std::byte* operator[](uint32_t sample) const { return first + sample * pitchBytes; }
  SampleRows after(uint64_t bytes) const { return {first + bytes, pitchBytes, count}; }

  bool agree(uint64_t bytes) const {
    for (uint32_t sample = 1; sample < count; ++sample) {
      if (std::memcmp(first, (*this)[sample], bytes) != 0) return false;
    }
    return true;
  }
};

void averageFourBytes(const SampleRows& samples, std::byte* out, uint64_t bytes) {
  uint64_t at = 0;
  for (; at + sizeof(__m128i) <= bytes; at += sizeof(__m128i)) {
    const auto load = [&](uint32_t sample) {
      return _mm_loadu_si128(reinterpret_cast<const __m128i*>(samples[sample] + at));
    };
    // The instruction rounds up. Doing so twice is one too many where a pair's sum, and that of the averages, is odd.
    const __m128i left = _mm_avg_epu8(load(0), load(1));
    const __m128i right = _mm_avg_epu8(load(2), load(3));
    const __m128i excess = ((load(0) ^ load(1)) | (load(2) ^ load(3))) & (left ^ right) & _mm_set1_epi8(1);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(out + at), _mm_sub_epi8(_mm_avg_epu8(left, right), excess));
  }
  for (; at < bytes; ++at) {
    uint32_t sum = 2;
    for (uint32_t sample = 0; sample < 4; ++sample) sum += std::to_integer<uint32_t>(samples[sample][at]);
    out[at] = static_cast<std::byte>(sum / 4);
  }
}

void averageTexels(const Format& format, const SampleRows& samples, std::byte* out, uint64_t texels) {
  std::array<Rgba, kStretchTexels> sums{};
  std::array<Rgba, kStretchTexels> colors;
  const float weight = 1 / static_cast<float>(samples.count);
  for (uint32_t sample = 0; sample < samples.count; ++sample) {
    decodeRow(format, samples[sample], std::span(colors).first(texels));
    for (uint64_t i = 0; i < texels; ++i) sums[i] += colors[i] * weight;
  }
  encodeRow(format, std::span(sums).first(texels), out);
}

void chooseTexels(const Format& format, ResolveMode mode, const SampleRows& samples, std::byte* out, uint64_t texels) {
  std::array<double, kStretchTexels> least{};
  std::array<Rgba, kStretchTexels> colors;
  for (uint32_t sample = 0; sample < samples.count; ++sample) {
    decodeRow(format, samples[sample], std::span(colors).first(texels));
    for (uint64_t i = 0; i < texels; ++i) {
      const float first = colors[i][0];
      const double value = format.isInteger() ? static_cast<double>(std::bit_cast<uint32_t>(first)) : first;
      const double rank = mode == ResolveMode::Min ? value : -value;
      if (sample != 0 && rank >= least[i]) continue;
      least[i] = rank;
      std::memcpy(out + i * format.blockBytes, samples[sample] + i * format.blockBytes, format.blockBytes);
    }
  }
}

void resolveRow(const Format& format, ResolveMode mode, const SampleRows& samples, std::byte* out, uint64_t bytes) {
  const bool averages = mode == ResolveMode::Average;
  if (mode == ResolveMode::SampleZero || (averages && format.isInteger())) {
    std::memmove(out, samples[0], bytes);
    return;
  }
  if (averages && samples.count == 4 && format.numeric == Numeric::Unorm && format.channels[0].bits == 8) {
    return averageFourBytes(samples, out, bytes);
  }
  for (uint64_t at = 0; at < bytes; at += kStretchTexels * format.blockBytes) {
    const uint64_t stretchBytes = std::min(kStretchTexels * format.blockBytes, bytes - at);
    const SampleRows stretch = samples.after(at);
    if (stretch.agree(stretchBytes)) {
      std::memmove(out + at, stretch[0], stretchBytes);
    } else if (averages) {
      averageTexels(format, stretch, out + at, stretchBytes / format.blockBytes);
    } else {
      chooseTexels(format, mode, stretch, out + at, stretchBytes / format.blockBytes);
    }
  }
}

}  // namespace

void resolveRows(const Format& format, ResolveMode mode, const Box& from, const std::byte* source, const Box& to,
                 std::byte* destination, uint64_t firstRow, uint64_t rowCount) {
  const uint32_t sampleCount = from.slices / to.slices;
  for (uint64_t row = firstRow; row < firstRow + rowCount; ++row) {
    const uint64_t slice = row / to.rows;
    const uint64_t y = row % to.rows;
    const SampleRows samples{source + slice * sampleCount * from.slicePitchBytes + y * from.rowPitchBytes,
                             from.slicePitchBytes, sampleCount};
    resolveRow(format, mode, samples, destination + slice * to.slicePitchBytes + y * to.rowPitchBytes, to.rowBytes);
  }
}

}  // namespace scoria::image
