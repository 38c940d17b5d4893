#include "raster/tiles/tile_memory.hpp"

#include <bit>

#include "raster/tiles/planes.hpp"

namespace scoria::raster {

TileMemory::TileMemory(host::CpuLevel cpu) : cpu_(cpu), storage_(std::make_unique_for_overwrite<Storage>()) {}

void TileMemory::begin(const Target& target, const Rect& pixels, uint32_t layer) {
  target_ = &target;
  pixels_ = pixels;
  layer_ = layer;
  for (size_t i = 0; i < states_.size(); ++i) {
    const Attachment& attachment = target.attachments[i];
    states_[i] = attachment.texels != nullptr && layer < attachment.layers ? State::InImage : State::Absent;
  }
}

void TileMemory::use(uint32_t used, uint32_t written) {
  for (; used != 0; used &= used - 1) {
    const auto attachment = static_cast<uint32_t>(std::countr_zero(used));
    State& state = states_[attachment];
    if (state == State::Absent) continue;
    if (state == State::InImage) transfer(attachment, true);
    if (state == State::Cleared) fill(attachment, clearedTo_[attachment], pixels_);
    const bool changes = (written >> attachment & 1) != 0 || state == State::Cleared || state == State::Changed;
    state = changes ? State::Changed : State::Loaded;
  }
}

void TileMemory::clear(const Clear& clear) {
  if (states_[clear.attachment] == State::Absent) return;
  const Rect rect = clear.rect & pixels_;
  if (rect == pixels_) {
    states_[clear.attachment] = State::Cleared;
    clearedTo_[clear.attachment] = clear.texel;
    return;
  }
  use(1U << clear.attachment, 1U << clear.attachment);
  fill(clear.attachment, clear.texel, rect);
}

void TileMemory::end(bool endsSubpass) {
  for (uint32_t i = 0; i < states_.size(); ++i) {
    if (endsSubpass && !target_->attachments[i].isKept) continue;
    if (states_[i] == State::Cleared) use(1U << i, 0);
    if (states_[i] == State::Changed) transfer(i, false);
  }
}

void TileMemory::fill(uint32_t attachment, const TexelBytes& texel, const Rect& rect) {
  const Attachment& filled = target_->attachments[attachment];
  for (uint32_t sample = 0; sample < filled.samples; ++sample)
    TilePlanes(cpu_, bytes(), attachment, *filled.format, sample).fill(rect, texel);
}

void TileMemory::transfer(uint32_t attachment, bool isLoad) {
  const Attachment& image = target_->attachments[attachment];
  const image::Box box = image.box(pixels_, layer_);
  for (uint32_t sample = 0; sample < image.samples; ++sample) {
    const TilePlanes planes(cpu_, bytes(), attachment, *image.format, sample);
    std::byte* const start = image.texels + box.offsetBytes + sample * box.slicePitchBytes;
    const ImageRows rows{start, box.rowPitchBytes};
    if (isLoad || image.observer == nullptr) {
      isLoad ? planes.load(pixels_, rows) : planes.store(pixels_, rows);
    } else {
      image.observer->aroundStore(start, box, [&] { planes.store(pixels_, rows); });
    }
  }
}

}  // namespace scoria::raster
