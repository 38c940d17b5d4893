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

// A view's memory. A shader's accesses to it are checked. A routine's are not, and it has the two limits instead.
struct Texels {
  Expr window;
  Expr lastBlock;  // as in ImageBinding
  Expr lastPair;
  Expr skewBytes;  // of a routine's texel buffer, whose window begins at a whole word: where its first texel is
  bool checksUnset = false;
};

// The bytes that a routine loads for one block of an image, and for a block together with the next. The second is zero
// for a format that is not loaded in pairs.
uint32_t blockReachBytes(const Format& format);
uint32_t pairReachBytes(const Format& format);

// Whether a texel's own words are those of an unset one. That proves it only for a block of whole 32-bit words.
Expr looksUnset(const Format& format, const Values& words);

class View {
 public:
  // `levelStart` reads an item of its levelStartBlocks.
  View(const ViewState& state, const FieldReader& read, const Texels& texels, std::function<Expr(Expr)> levelStart);

  const Format& format() const { return format_; }
  const ViewState& state() const { return state_; }
  const ViewSize& size() const { return size_; }

  Level firstLevel() const { return {size_.extent, firstStartBlock_}; }
  Level level(Expr index) const;
  Spot locate(const Level& level, const Vector3& position, Expr layer) const;
  ir::Address address(const Spot& spot) const;

  // The channels of each texel.
  std::vector<Values> read(const std::vector<Spot>& spots, ir::Access access = {}) const;

  // The words of each texel, for a format that has a pairReachBytes. Each even spot is at most one block from the
  // next, unless the two `mayWrap` round their row.
  std::vector<Values> readPairs(const std::vector<Spot>& spots, bool mayWrap) const;

  void write(const Spot& spot, const Texel& texel, ir::Access access) const;

  // Whether a texel of an image holds image::kUnsetTexelWord. Only a routine can be sure, since it may look at the
  // texels around.
  bool checksUnset() const { return texels_.checksUnset; }
  Expr isUnset(const Spot& spot) const;
  Expr mayBeUnset(const Spot& spot, ir::Access access) const { return looksUnset(format_, wordsOf(spot, access)); }

  // A bit for each of a shader's four components that comes from the texel, and is not a constant.
  uint32_t storedComponents() const;

 private:
  Values wordsAt(Expr offsetBytes, ir::Type type, uint32_t count, ir::Access access) const;
  Values wordsOf(const Spot& spot, ir::Access access) const;
  std::array<Values, 2> pairAt(Expr block) const;
  Values readOne(const Spot& spot, ir::Access access) const;
  std::vector<Values> readInLoop(const std::vector<Spot>& spots, ir::Access access) const;

  const Format& format_;
  ViewState state_;
  ViewSize size_;
  Texels texels_;
  std::function<Expr(Expr)> levelStart_;
  Expr firstStartBlock_;
  Expr layerPitchBlocks_;
};

}  // namespace scoria::compiler::image
