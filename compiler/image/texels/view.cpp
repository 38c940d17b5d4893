#include "compiler/image/texels/view.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <iterator>

#include "compiler/image/texels/compressed.hpp"
#include "compiler/image/texels/convert.hpp"
#include "image/unset_texels.hpp"

namespace scoria::compiler::image {

// Loads are of whole words, and three are loaded as four.
uint32_t blockReachBytes(const Format& format) { return std::bit_ceil(std::max<uint32_t>(format.blockBytes, 4)); }

uint32_t pairReachBytes(const Format& format) {
  const bool fits = !format.isCompressed() && std::has_single_bit(format.blockBytes) && format.blockBytes <= 8 &&
                    format.wordBytes <= 4;
  return fits ? std::max(2U * format.blockBytes, 4U) : 0;
}

Expr looksUnset(const Format& format, const Values& words) {
  constexpr uint32_t kMarkerBytes = sizeof(uint32_t);
  const uint32_t stepBytes = std::min<uint32_t>(format.wordBytes, kMarkerBytes);
  const auto matchesFrom = [&](uint32_t phaseBytes) {
    Expr all = words[0].like(words[0].builder().boolean(true));
    for (uint32_t i = 0; i < words.size(); ++i) {
      const auto shiftBits = static_cast<int>(8 * (phaseBytes + i * format.wordBytes));
      all =
          all & eq(words[i].zext(ir::integerType(8 * stepBytes)), std::rotr(scoria::image::kUnsetTexelWord, shiftBits));
    }
    return all;
  };
  Expr any = matchesFrom(0);
  for (uint32_t phase = stepBytes; phase < kMarkerBytes && format.blockBytes % kMarkerBytes != 0; phase += stepBytes)
    any = any | matchesFrom(phase);
  return any;
}

ViewSize::ViewSize(const FieldReader& read)
    : levelCount(read(ir::Type::I32, offsetof(ViewDescriptor, levelCount))),
      sampleCount(read(ir::Type::I32, offsetof(ViewDescriptor, sampleCount)) & UINT8_MAX) {
  for (size_t i = 0; i < extent.size(); ++i) {
    extent[i] = read(ir::Type::I32, offsetof(ViewDescriptor, extent) + i * sizeof(uint32_t));
  }
  layerCount = extent[2];
}

Vector3 ViewSize::ofLevel(Expr level) const {
  Vector3 size;
  for (size_t i = 0; i < size.size(); ++i) size[i] = umax(extent[i] >> level, 1);
  return size;
}

View::View(const ViewState& state, const FieldReader& read, const Texels& texels, std::function<Expr(Expr)> levelStart)
    : format_(*scoria::image::findFormat(state.format)),
      state_(state),
      size_(read),
      texels_(texels),
      levelStart_(std::move(levelStart)),
      firstStartBlock_(read(ir::Type::I32, offsetof(ViewDescriptor, levelStartBlocks))),
      layerPitchBlocks_(read(ir::Type::I32, offsetof(ViewDescriptor, layerPitchBlocks))) {}

Level View::level(Expr index) const {
  if (state_.mipmapped == 0) return firstLevel();
  return {size_.ofLevel(index), levelStart_(index)};
}

Spot View::locate(const Level& level, const Vector3& position, Expr layer) const {
  if (state_.shape == Shape::Buffer) return {.block = position[0]};
  const uint32_t side = format_.blockSide();
  const auto inBlocks = [&](Expr texels) { return texels >> std::countr_zero(side); };
  const Expr y = state_.shape == Shape::Line ? layer.like(0) : position[1];
  Expr row = inBlocks(y);
  if (state_.shape == Shape::Volume) row = position[2] * inBlocks(level.size[1] + (side - 1)) + row;
  const Expr rowStart = level.startBlock + layer * layerPitchBlocks_ + row * inBlocks(level.size[0] + (side - 1));
  return {rowStart + inBlocks(position[0]), (y & (side - 1)) * side + (position[0] & (side - 1))};
}

ir::Address View::address(const Spot& spot) const {
  const bool isLimited = texels_.lastBlock.value() != nullptr;
  const Expr offset =
      (isLimited ? umin(spot.block, texels_.lastBlock) : spot.block).sext(ir::Type::I64) * format_.blockBytes;
  return {texels_.window, texels_.skewBytes.value() != nullptr ? offset + texels_.skewBytes : offset};
}

Values View::wordsAt(Expr offsetBytes, ir::Type type, uint32_t count, ir::Access access) const {
  Values words;
  for (ir::Value word : offsetBytes.builder().load({texels_.window, offsetBytes}, type, count, access)) {
    words.push_back(offsetBytes.like(word));
  }
  return words;
}

// An image is padded for loads that reach past their block. A texel buffer is not, so a routine loads nothing but
// the aligned words that hold a part of the texel: those never cross into a page that is not there.
Values View::wordsOf(const Spot& spot, ir::Access access) const {
  const ir::Type type = ir::integerType(8 * format_.wordBytes);
  const Expr offset = spot.block.like(address(spot).offset);
  if (texels_.skewBytes.value() == nullptr || blockReachBytes(format_) == format_.blockBytes) {
    return wordsAt(offset, type, format_.blockBytes / format_.wordBytes, access);
  }
  Values words;
  for (uint32_t at = 0; at < format_.blockBytes; at += format_.wordBytes) {
    const Expr aligned = wordsAt((offset + at) & ~uint64_t{3}, ir::Type::I32, 1, access)[0];
    words.push_back((aligned >> (((offset + at).zext(ir::Type::I32) & 3) * 8)).zext(type));
  }
  return words;
}

Values View::readOne(const Spot& spot, ir::Access access) const {
  const Values words = wordsOf(spot, access);
  return format_.isCompressed() ? decodeCompressed(format_, words, spot.texelInBlock) : decodeWords(format_, words);
}

// The larger decoders take too long to compile once for each texel of a filter.
std::vector<Values> View::read(const std::vector<Spot>& spots, ir::Access access) const {
  if (format_.codec >= Codec::Bc6 && spots.size() > 1) return readInLoop(spots, access);
  std::vector<Values> texels;
  texels.reserve(spots.size());
  for (const Spot& spot : spots) texels.push_back(readOne(spot, access));
  return texels;
}

// Each as I32s, with the block in their low bits.
std::array<Values, 2> View::pairAt(Expr block) const {
  const Values words = wordsAt(block.sext(ir::Type::I64) * format_.blockBytes, ir::Type::I32,
                               pairReachBytes(format_) / 4, {.readOnly = true});
  if (words.size() == 1) return {words, {words[0] >> (8 * format_.blockBytes)}};
  const auto middle = words.begin() + std::ssize(words) / 2;
  return {Values(words.begin(), middle), Values(middle, words.end())};
}

// A load costs the same whether it takes one texel or two.
std::vector<Values> View::readPairs(const std::vector<Spot>& spots, bool mayWrap) const {
  const auto at = [&](Expr block, Expr start, const std::array<Values, 2>& pair) {
    Values words;
    for (size_t i = 0; i < pair[0].size(); ++i) words.push_back(select(eq(block, start), pair[0][i], pair[1][i]));
    return words;
  };
  std::vector<Values> texels;
  Values farther;
  for (size_t i = 0; i < spots.size(); i += 2) {
    const Expr lower = mayWrap ? spots[i].block : umin(spots[i].block, spots[i + 1].block);
    const Expr start = umin(lower, texels_.lastPair);
    const std::array<Values, 2> pair = pairAt(start);
    texels.push_back(at(spots[i].block, start, pair));
    texels.push_back(mayWrap ? pair[1] : at(spots[i + 1].block, start, pair));
    std::ranges::copy(texels.back(), std::back_inserter(farther));
  }
  if (!mayWrap) return texels;

  // Rows wrap at the same column, so the first pair speaks for all.
  const auto loadFarther = [&] {
    Values words;
    for (size_t i = 1; i < spots.size(); i += 2) {
      const Expr start = umin(spots[i].block, texels_.lastPair);
      std::ranges::copy(at(spots[i].block, start, pairAt(start)), std::back_inserter(words));
    }
    return words;
  };
  const Values words = branch(ne(spots[1].block, spots[0].block + 1), loadFarther, [&] { return farther; });
  auto next = words.begin();
  for (size_t i = 1; i < texels.size(); i += 2) {
    for (Expr& word : texels[i]) word = *next++;
  }
  return texels;
}

std::vector<Values> View::readInLoop(const std::vector<Spot>& spots, ir::Access access) const {
  ir::Builder& builder = texels_.window.builder();
  std::vector<ir::Value> carried(spots.size() * format_.channelCount, builder.floating(ir::Type::F32, 0));
  carried.push_back(builder.u32(0));

  ir::Node* done = builder.beginBlock();
  ir::Node* loop = builder.beginLoop(carried);
  const Expr turn = texels_.window.like(loop->results.back());
  Spot spot = spots[0];
  for (size_t i = 1; i < spots.size(); ++i) {
    spot = {select(eq(turn, i), spots[i].block, spot.block),
            select(eq(turn, i), spots[i].texelInBlock, spot.texelInBlock)};
  }
  // The list of channels moves up by one texel each turn.
  carried.assign(loop->results.begin() + format_.channelCount, loop->results.end() - 1);
  for (const Expr channel : readOne(spot, access)) carried.push_back(channel);
  builder.jumpIf(eq(turn, spots.size() - 1), done, carried);
  carried.push_back(turn + 1);
  builder.jump(loop, carried);
  builder.endLoop();

  const std::vector<ir::Value> channels = builder.endBlock();
  std::vector<Values> texels(spots.size());
  for (size_t i = 0; i < channels.size(); ++i)
    texels[i / format_.channelCount].push_back(texels_.window.like(channels[i]));
  return texels;
}

// A byte or two may have been given the marker's own value, so the words on both sides of a small texel must agree.
// No word begins beyond the last block, from which four bytes can always be loaded.
Expr View::isUnset(const Spot& spot) const {
  const Expr offset = spot.block.like(address(spot).offset);
  const auto isMarker = [&](Expr at) {
    return eq(wordsAt(at, ir::Type::I32, 1, {.readOnly = true})[0], scoria::image::kUnsetTexelWord);
  };
  if (format_.blockBytes == 4) return isMarker(offset);
  if (format_.blockBytes % 4 == 0) {
    const Expr first = isMarker(offset);
    return first & isMarker(offset + (format_.blockBytes - 4));
  }
  const Expr own = offset & ~uint64_t{3};
  const Expr last = texels_.lastBlock.sext(ir::Type::I64) * format_.blockBytes & ~uint64_t{3};
  Expr all = isMarker(own);
  for (const Expr beside : {max(own - 4, 0), min(own + 4, last)}) all = all & isMarker(beside);
  return all;
}

uint32_t View::storedComponents() const {
  uint32_t bits = 0;
  for (uint32_t i = 0; i < state_.swizzle.size(); ++i) {
    if (static_cast<uint32_t>(state_.swizzle[i]) < format_.channelCount) bits |= 1U << i;
  }
  return bits;
}

void View::write(const Spot& spot, const Texel& texel, ir::Access access) const {
  const Values words = encodeWords(format_, texel);
  texels_.window.builder().store(address(spot), std::vector<ir::Value>(words.begin(), words.end()), access);
}

}  // namespace scoria::compiler::image
