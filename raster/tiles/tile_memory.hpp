// A thread's copy of the tile that it is drawing. An attachment is loaded when it is first needed, and stored if it
// changed.
#pragma once

#include <memory>

#include "host/cpu.hpp"
#include "raster/target.hpp"

namespace scoria::raster {

class TileMemory {
 public:
  explicit TileMemory(host::CpuLevel cpu);

  // `pixels` are in one tile. The target must outlast `end`.
  void begin(const Target& target, const Rect& pixels, uint32_t layer);
  void end(bool endsSubpass);

  // Both have a bit for each attachment.
  void use(uint32_t used, uint32_t written);

  // It touches these pixels and this layer.
  void clear(const Clear& clear);

  std::byte* bytes() { return storage_->bytes.data(); }
  const Rect& pixels() const { return pixels_; }

 private:
  // A clear is put off, since another may follow, or the attachment may not be kept.
  enum class State : uint8_t { Absent, InImage, Cleared, Loaded, Changed };

  struct alignas(64) Storage {
    std::array<std::byte, graphics::planeOffset(graphics::kAttachmentCount, 0)> bytes;
  };

  void fill(uint32_t attachment, const TexelBytes& texel, const Rect& rect);
  void transfer(uint32_t attachment, bool isLoad);

  host::CpuLevel cpu_;
  std::unique_ptr<Storage> storage_;
  const Target* target_ = nullptr;
  Rect pixels_;
  uint32_t layer_ = 0;
  std::array<State, graphics::kAttachmentCount> states_{};
  std::array<TexelBytes, graphics::kAttachmentCount> clearedTo_{};
};

}  // namespace scoria::raster
