#include "compiler/image/texels/view.hpp"

#include <algorithm>
#include <cstddef>
#include <iterator>

#include "compiler/image/texels/compressed.hpp"
#include "compiler/image/texels/convert.hpp"

namespace scoria::compiler::image {

ViewSize::ViewSize(const FieldReader& read)
    : levelCount(read(ir::Type::I32, offsetof(ViewDescriptor, levelCount))),
      sampleCount(read(ir::Type::I32, offsetof(ViewDescriptor, sampleCount))) {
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

View::View(const ViewState& state, const FieldReader& read, Expr texels, std::function<Expr(Expr)> levelStart)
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
  return {texels_, spot.block.sext(ir::Type::I64) * format_.blockBytes};
}

Values View::readOne(const Spot& spot, ir::Access access) const {
  const ir::Type wordType = ir::integerType(8 * format_.wordBytes);
  Values words;
  for (ir::Value word :
       texels_.builder().load(address(spot), wordType, format_.blockBytes / format_.wordBytes, access)) {
    words.push_back(texels_.like(word));
  }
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

// A plane is padded, so even one of a single texel has room for a pair at its start.
Values View::readPairs(const std::vector<Spot>& spots) const {
  const auto load = [&](Expr block, uint32_t count) {
    Values words;
    for (ir::Value word : texels_.builder().load(address({block}), ir::Type::I32, count, {.readOnly = true}))
      words.push_back(texels_.like(word));
    return words;
  };
  // Rows wrap at the same column, so the first pair speaks for all.
  const Expr areAdjacent = eq(spots[1].block, spots[0].block + 1);
  Values paired;
  for (size_t i = 0; i < spots.size(); i += 2)
    std::ranges::copy(load(select(areAdjacent, spots[i].block, 0), 2), std::back_inserter(paired));
  const auto oneByOne = [&] {
    Values words;
    for (const Spot& spot : spots) words.push_back(load(spot.block, 1)[0]);
    return words;
  };
  return branch(~areAdjacent, oneByOne, [&] { return paired; });
}

std::vector<Values> View::readInLoop(const std::vector<Spot>& spots, ir::Access access) const {
  ir::Builder& builder = texels_.builder();
  std::vector<ir::Value> carried(spots.size() * format_.channelCount, builder.floating(ir::Type::F32, 0));
  carried.push_back(builder.u32(0));

  ir::Node* done = builder.beginBlock();
  ir::Node* loop = builder.beginLoop(carried);
  const Expr turn = texels_.like(loop->results.back());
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
  for (size_t i = 0; i < channels.size(); ++i) texels[i / format_.channelCount].push_back(texels_.like(channels[i]));
  return texels;
}

void View::write(const Spot& spot, const Texel& texel, ir::Access access) const {
  const Values words = encodeWords(format_, texel);
  texels_.builder().store(address(spot), std::vector<ir::Value>(words.begin(), words.end()), access);
}

}  // namespace scoria::compiler::image
