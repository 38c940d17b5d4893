// BC7. Its eight modes have the same fields in the same order and differ in their widths, so all lanes run one path.
#include <utility>

#include "compiler/image/texels/convert.hpp"
#include "compiler/image/texels/partition.hpp"

namespace scoria::compiler::image {
namespace {

// A number for each mode, as the digits of a word.
consteval uint32_t byMode(std::array<uint32_t, 8> numbers) {
  uint32_t digits = 0;
  for (size_t mode = 0; mode < numbers.size(); ++mode) digits |= numbers[mode] << 4 * mode;
  return digits;
}

constexpr uint32_t kSubsets = byMode({3, 2, 3, 2, 1, 1, 1, 2});
constexpr uint32_t kPatternBits = byMode({4, 6, 6, 6, 0, 0, 0, 6});
constexpr uint32_t kRotationBits = byMode({0, 0, 0, 0, 2, 2, 0, 0});
constexpr uint32_t kSwapBits = byMode({0, 0, 0, 0, 1, 0, 0, 0});
constexpr uint32_t kColorBits = byMode({4, 6, 5, 7, 5, 7, 7, 5});
constexpr uint32_t kAlphaBits = byMode({0, 0, 0, 0, 6, 8, 7, 5});
constexpr uint32_t kLowBitsPerSubset = byMode({2, 1, 0, 2, 0, 0, 2, 2});  // each extends all channels of an endpoint
constexpr uint32_t kIndexBits = byMode({3, 3, 2, 2, 2, 2, 4, 2});
constexpr uint32_t kSecondIndexBits = byMode({0, 0, 0, 0, 3, 2, 0, 0});

// Eight bits, by repeating the highest ones.
Expr widenEndpoint(Expr value, Expr bits) {
  const Expr high = value << (8 - bits);
  return high | high >> bits;
}

}  // namespace

Values decodeBc7(const Format& format, const Values& words, Expr texel) {
  const BlockBits block(words);
  const Expr mode = (words[0] | 0x80).apply(ir::Op::TrailingZeros);
  const auto ofMode = [&](uint32_t digits) { return lowBits(digits >> (mode * 4), 4); };
  Expr position = mode + 1;
  const auto skip = [&](Expr bits) { return std::exchange(position, position + bits); };
  const auto take = [&](Expr bits) { return lowBits(words[0] >> skip(bits), bits); };

  const Expr subsets = ofMode(kSubsets);
  const Partition partition(subsets, take(ofMode(kPatternBits)), texel);
  const Expr rotation = take(ofMode(kRotationBits));
  const Expr swapsIndices = ne(take(ofMode(kSwapBits)), 0);

  const Expr colorBits = ofMode(kColorBits);
  const Texel channelBits{colorBits, colorBits, colorBits, ofMode(kAlphaBits)};
  Texel pairs;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Expr pairBits = channelBits[i] * 2;
    pairs[i] = block.read(skip(subsets * pairBits) + partition.subset() * pairBits, pairBits);
  }
  const Expr lowCount = ofMode(kLowBitsPerSubset);
  const Expr lows = block.read(skip(subsets * lowCount) + partition.subset() * lowCount, lowCount);
  const Expr extraBits = min(lowCount, 1);

  const Expr indexBits = ofMode(kIndexBits);
  const Expr secondBits = ofMode(kSecondIndexBits);
  const Expr firstWeight = partition.weight(block, skip(indexBits * 16 - subsets), indexBits);
  const Expr secondWeight =
      select(eq(secondBits, 0), firstWeight, partition.weight(block, position, max(secondBits, 1)));

  Values channels;
  for (size_t i = 0; i < pairs.size(); ++i) {
    const auto endpoint = [&](Expr value, Expr low) {
      return widenEndpoint(value << extraBits | low, channelBits[i] + extraBits);
    };
    const Expr weight = select(i < 3 ? swapsIndices : ~swapsIndices, secondWeight, firstWeight);
    channels.push_back(interpolate(endpoint(lowBits(pairs[i], channelBits[i]), lows & 1),
                                   endpoint(pairs[i] >> channelBits[i], lows >> (lowCount - extraBits)), weight));
  }
  const Expr alpha = channels[3] = select(eq(channelBits[3], 0), 255, channels[3]);
  for (size_t i = 0; i < 3; ++i) {
    channels[3] = select(eq(rotation, i + 1), channels[i], channels[3]);
    channels[i] = select(eq(rotation, i + 1), alpha, channels[i]);
  }

  const Expr isReserved = eq(lowBits(words[0], 8), 0);
  for (size_t i = 0; i < channels.size(); ++i) {
    const Expr byte = select(isReserved, 0, channels[i]);
    channels[i] = format.numeric == Numeric::Srgb && i < 3 ? srgbToLinear(byte) : normalize(byte, 8);
  }
  return channels;
}

}  // namespace scoria::compiler::image
