// An image view or texel buffer as compiled code sees it: where its texels are, and how to read and write them.
#pragma once

#include <functional>

#include "compiler/image/values.hpp"

namespace scoria::compiler::image {

// Gives the value of a type that lies at a byte offset in a descriptor.
using FieldReader = std::function<Expr(ir::Type, uint32_t)>;

struct Level {
  Vector3 size;  // in texels
  Expr startBlock;
};

// A texel that is inside its level.
struct Spot {
  Expr block;
  Expr texelInBlock;  // for compressed formats
};

// What a ViewDescriptor says, whatever its format.
struct ViewSize {
  explicit ViewSize(const FieldReader& read);

  Vector3 ofLevel(Expr level) const;

  Vector3 extent;
  Expr layerCount;
  Expr levelCount;
  Expr sampleCount;
};

class View {
 public:
  // `texels` is a window on the descriptor's memory, and `levelStart` reads an item of its levelStartBlocks.
  View(const ViewState& state, const FieldReader& read, Expr texels, std::function<Expr(Expr)> levelStart);

  const Format& format() const { return format_; }
  const ViewState& state() const { return state_; }
  const ViewSize& size() const { return size_; }

  Level firstLevel() const { return {size_.extent, firstStartBlock_}; }
  Level level(Expr index) const;
  Spot locate(const Level& level, const Vector3& position, Expr layer) const;
  ir::Address address(const Spot& spot) const;

  // The channels of each texel.
  std::vector<Values> read(const std::vector<Spot>& spots, ir::Access access = {}) const;

  // Of a format whose texels are one 32-bit word. Each even spot is mostly just before the next, and loads with it.
  Values readPairs(const std::vector<Spot>& spots) const;

  void write(const Spot& spot, const Texel& texel, ir::Access access) const;

 private:
  Values readOne(const Spot& spot, ir::Access access) const;
  std::vector<Values> readInLoop(const std::vector<Spot>& spots, ir::Access access) const;

  const Format& format_;
  ViewState state_;
  ViewSize size_;
  Expr texels_;
  std::function<Expr(Expr)> levelStart_;
  Expr firstStartBlock_;
  Expr layerPitchBlocks_;
};

}  // namespace scoria::compiler::image
