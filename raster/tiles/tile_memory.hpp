// A thread's copy of the tile that it is drawing. An attachment is loaded when it is first needed, and stored if it
// changed.
#pragma once

#include <memory>

#include "raster/target.hpp"

namespace scoria::raster {

inline constexpr int32_t kBlockSide = 8;

// The place in a plane of the tile, for a pixel of the framebuffer.
constexpr uint32_t placeInTile(uint32_t x, uint32_t y) {
  const auto spread = [](uint32_t at) { return (at & 1) | (at & 2) << 1 | (at & 4) << 2; };
  return (y & 56) * graphics::kTileSide + (x & 56) * kBlockSide + (spread(y) << 1 | spread(x));
}

class TileMemory {
 public:
  TileMemory();

  // `pixels` are in one tile. The target must outlast `end`.
  void begin(const Target& target, const Rect& pixels, uint32_t layer);
  void end(bool endsSubpass);

  // Both have a bit for each attachment.
  void use(uint32_t used, uint32_t written);

  void clear(const Clear& clear);

  std::byte* bytes() { return storage_->bytes.data(); }
  const Rect& pixels() const { return pixels_; }

 private:
  // A tile that is only cleared goes straight to the image.
  enum class State : uint8_t { Absent, InImage, Cleared, Loaded, Changed };

  struct alignas(64) Storage {
    std::array<std::byte, graphics::attachmentOffset(graphics::kAttachmentCount)> bytes;
  };

  void fill(uint32_t attachment, const TexelBytes& texel, const Rect& rect);
  void transfer(uint32_t attachment, bool isLoad);

  std::unique_ptr<Storage> storage_;
  const Target* target_ = nullptr;
  Rect pixels_;
  uint32_t layer_ = 0;
  std::array<State, graphics::kAttachmentCount> states_{};
  std::array<TexelBytes, graphics::kAttachmentCount> clearedTo_{};
};

}  // namespace scoria::raster
