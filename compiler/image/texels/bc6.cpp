// BC6H. Each mode scatters the bits of its endpoints differently, so each has a branch that collects them.
#include <algorithm>
#include <charconv>
#include <string_view>

#include "compiler/image/texels/convert.hpp"
#include "compiler/image/texels/partition.hpp"

namespace scoria::compiler::image {
namespace {

struct Bc6Mode {
  uint32_t code;
  // The bits that follow the code: "r1:5" is the low five of endpoint 1's red, and "b3.2" bit 2 of endpoint 3's blue.
  std::string_view fields;
};

constexpr Bc6Mode kBc6Modes[] = {
    {0b00, "g2.4 b2.4 b3.4 r0:10 g0:10 b0:10 r1:5 g3.4 g2:4 g1:5 b3.0 g3:4 b1:5 b3.1 b2:4 r2:5 b3.2 r3:5 b3.3"},
    {0b01,
     "g2.5 g3.4 g3.5 r0:7 b3.0 b3.1 b2.4 g0:7 b2.5 b3.2 g2.4 b0:7 b3.3 b3.5 b3.4 r1:6 g2:4 g1:6 g3:4 b1:6 b2:4 r2:6 "
     "r3:6"},
    {0b00010, "r0:10 g0:10 b0:10 r1:5 r0.10 g2:4 g1:4 g0.10 b3.0 g3:4 b1:4 b0.10 b3.1 b2:4 r2:5 b3.2 r3:5 b3.3"},
    {0b00110,
     "r0:10 g0:10 b0:10 r1:4 r0.10 g3.4 g2:4 g1:5 g0.10 g3:4 b1:4 b0.10 b3.1 b2:4 r2:4 b3.0 b3.2 r3:4 g2.4 b3.3"},
    {0b01010,
     "r0:10 g0:10 b0:10 r1:4 r0.10 b2.4 g2:4 g1:4 g0.10 b3.0 g3:4 b1:5 b0.10 b2:4 r2:4 b3.1 b3.2 r3:4 b3.4 b3.3"},
    {0b01110, "r0:9 b2.4 g0:9 g2.4 b0:9 b3.4 r1:5 g3.4 g2:4 g1:5 b3.0 g3:4 b1:5 b3.1 b2:4 r2:5 b3.2 r3:5 b3.3"},
    {0b10010, "r0:8 g3.4 b2.4 g0:8 b3.2 g2.4 b0:8 b3.3 b3.4 r1:6 g2:4 g1:5 b3.0 g3:4 b1:5 b3.1 b2:4 r2:6 r3:6"},
    {0b10110,
     "r0:8 b3.0 b2.4 g0:8 g2.5 g2.4 b0:8 g3.5 b3.4 r1:5 g3.4 g2:4 g1:6 g3:4 b1:5 b3.1 b2:4 r2:5 b3.2 r3:5 b3.3"},
    {0b11010,
     "r0:8 b3.1 b2.4 g0:8 b2.5 g2.4 b0:8 b3.5 b3.4 r1:5 g3.4 g2:4 g1:5 b3.0 g3:4 b1:6 b2:4 r2:5 b3.2 r3:5 b3.3"},
    {0b11110,
     "r0:6 g3.4 b3.0 b3.1 b2.4 g0:6 g2.5 b2.5 b3.2 g2.4 b0:6 g3.5 b3.3 b3.5 b3.4 r1:6 g2:4 g1:6 g3:4 b1:6 b2:4 r2:6 "
     "r3:6"},
    {0b00011, "r0:10 g0:10 b0:10 r1:10 g1:10 b1:10"},
    {0b00111, "r0:10 g0:10 b0:10 r1:9 r0.10 g1:9 g0.10 b1:9 b0.10"},
    {0b01011, "r0:10 g0:10 b0:10 r1:8 r0.11 r0.10 g1:8 g0.11 g0.10 b1:8 b0.11 b0.10"},
    {0b01111,
     "r0:10 g0:10 b0:10 r1:4 r0.15 r0.14 r0.13 r0.12 r0.11 r0.10 g1:4 g0.15 g0.14 g0.13 g0.12 g0.11 g0.10 b1:4 b0.15 "
     "b0.14 b0.13 b0.12 b0.11 b0.10"},
};

constexpr uint32_t kPatternPosition = 77;
constexpr uint32_t kTwoSubsetIndexPosition = 82;
constexpr uint32_t kOneSubsetIndexPosition = 65;

// A header is three channels of four endpoints, and then the widths of the first endpoint and of the other channels.
constexpr size_t kEndpointsPerChannel = 4;
constexpr size_t kBaseWidth = 3 * kEndpointsPerChannel;
constexpr size_t kOtherWidths = kBaseWidth + 1;
constexpr size_t kHeaderSize = kOtherWidths + 3;

uint32_t codeBits(const Bc6Mode& mode) { return mode.code < 2 ? 2 : 5; }

Expr fixedField(const Values& words, uint32_t position, uint32_t count) {
  const uint32_t shift = position % 32;
  const Expr low = words[position / 32] >> shift;
  return lowBits(shift + count > 32 ? low | words[position / 32 + 1] << (32 - shift) : low, count);
}

Values readBc6Header(const Bc6Mode& mode, const Values& words) {
  Values header(kHeaderSize, words[0].like(0));
  std::array<uint32_t, kBaseWidth> widths{};
  uint32_t position = codeBits(mode);
  const char* end = mode.fields.data() + mode.fields.size();
  for (const char* field = mode.fields.data(); field < end;) {
    const size_t slot = std::string_view("rgb").find(field[0]) * kEndpointsPerChannel + (field[1] - '0');
    const bool isSingle = field[2] == '.';
    uint32_t number = 0;
    field = std::from_chars(field + 3, end, number).ptr + 1;
    const uint32_t count = isSingle ? 1 : number;
    header[slot] = header[slot] | fixedField(words, position, count) << (isSingle ? number : 0);
    position += count;
    widths[slot] += count;
  }
  header[kBaseWidth] = words[0].like(widths[0]);
  for (size_t i = 0; i < 3; ++i) header[kOtherWidths + i] = words[0].like(widths[i * kEndpointsPerChannel + 1]);
  return header;
}

// Reserved modes give zeros.
Values readAnyBc6Header(const Values& words) {
  Values header(kHeaderSize, words[0].like(0));
  std::fill(header.begin() + kBaseWidth, header.end(), words[0].like(16));
  for (const Bc6Mode& mode : kBc6Modes) {
    header = branch(
        eq(lowBits(words[0], codeBits(mode)), mode.code), [&] { return readBc6Header(mode, words); },
        [&] { return header; });
  }
  return header;
}

// Scales an endpoint to 16 bits, so that the greatest value stays the greatest.
Expr unquantize(Expr endpoint, Expr bits, bool isSigned) {
  const uint32_t wideBits = isSigned ? 15 : 16;
  const Expr value = isSigned ? signExtend(endpoint, bits) : lowBits(endpoint, bits);
  const Expr magnitude = abs(value);
  const Expr magnitudeBits = isSigned ? bits - 1 : bits;
  const Expr scaled = ((magnitude << wideBits) + (1U << (wideBits - 1))) >> magnitudeBits;
  const Expr isGreatest = magnitude >= (1 << magnitudeBits) - 1;
  const Expr wide = select(eq(magnitude, 0), 0, select(isGreatest, (1U << wideBits) - 1, scaled));
  return select(eq(bits, 16), value, select(value < 0, -wide, wide));
}

}  // namespace

Values decodeBc6(const Format& format, const Values& words, Expr texel) {
  const bool isSigned = format.numeric == Numeric::Sfloat;
  const Values header = readAnyBc6Header(words);
  const Expr isWhole = eq(lowBits(words[0], 2), 3);
  const Partition partition(select(isWhole, texel.like(1), 2), fixedField(words, kPatternPosition, 5), texel);
  const Expr listPosition = select(isWhole, texel.like(kOneSubsetIndexPosition), kTwoSubsetIndexPosition);
  const Expr weight = partition.weight(BlockBits(words), listPosition, select(isWhole, texel.like(4), 3));
  const Expr isFirst = eq(partition.subset(), 0);

  Values channels;
  for (size_t i = 0; i < 3; ++i) {
    const Expr* stored = &header[i * kEndpointsPerChannel];
    const Expr bits = header[kBaseWidth];
    const Expr otherBits = header[kOtherWidths + i];
    // Endpoints that are narrower than the first are differences from it.
    const auto other = [&](Expr value) {
      return select(otherBits < bits, stored[0] + signExtend(value, otherBits), value);
    };
    const Expr first = unquantize(select(isFirst, stored[0], other(stored[2])), bits, isSigned);
    const Expr second = unquantize(other(select(isFirst, stored[1], stored[3])), bits, isSigned);
    const Expr mixed = interpolate(first, second, weight);
    const Expr magnitude = (abs(mixed) * 31) >> (isSigned ? 5 : 6);
    channels.push_back(halfToFloat(select(mixed < 0, magnitude | 0x8000, magnitude)));
  }
  return channels;
}

}  // namespace scoria::compiler::image
