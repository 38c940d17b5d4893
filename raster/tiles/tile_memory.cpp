#include "raster/tiles/tile_memory.hpp"

#include <bit>
#include <cstring>

namespace scoria::raster {
namespace {

using graphics::kTilePixels;

// Moves one word of each texel of a row. Where a texel is one word, two neighbours are adjacent on both sides.
template <size_t kWordBytes, bool kIsLoad>
void transferRow(std::byte* plane, std::byte* texels, size_t texelBytes, const Rect& pixels, int32_t y) {
  const auto move = [](std::byte* inTile, std::byte* inImage, auto sizeBytes) {
    std::memcpy(kIsLoad ? inTile : inImage, kIsLoad ? inImage : inTile, sizeBytes);
  };
  plane += placeInTile(0, y) * kWordBytes;
  for (int32_t x = pixels.left; x < pixels.right;) {
    std::byte* inTile = plane + placeInTile(x, 0) * kWordBytes;
    const int32_t count = x % kBlockSide == 0 && x + kBlockSide <= pixels.right ? kBlockSide : 1;
    if (count == 1) {
      move(inTile, texels, kWordBytes);
    } else if (texelBytes == kWordBytes) {
#pragma GCC unroll 4
      for (uint32_t i = 0; i < kBlockSide; i += 2)
        move(inTile + placeInTile(i, 0) * kWordBytes, texels + i * kWordBytes, 2 * kWordBytes);
    } else {
#pragma GCC unroll 8
      for (uint32_t i = 0; i < kBlockSide; ++i)
        move(inTile + placeInTile(i, 0) * kWordBytes, texels + i * texelBytes, kWordBytes);
    }
    x += count;
    texels += count * texelBytes;
  }
}

template <bool kIsLoad>
auto rowTransferOf(uint32_t wordBytes) {
  return wordBytes == 4 ? transferRow<4, kIsLoad> : wordBytes == 2 ? transferRow<2, kIsLoad> : transferRow<1, kIsLoad>;
}

}  // namespace

TileMemory::TileMemory() : storage_(std::make_unique_for_overwrite<Storage>()) {}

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
  const Rect rect = clear.rect & pixels_;
  if (rect.isEmpty() || layer_ - clear.firstLayer >= clear.layerCount || states_[clear.attachment] == State::Absent)
    return;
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
    const Attachment& attachment = target_->attachments[i];
    if (endsSubpass && !attachment.isKept) continue;
    if (states_[i] == State::Changed) transfer(i, false);
    if (states_[i] != State::Cleared) continue;
    const image::Box box = attachment.box(pixels_, layer_);
    image::fillRows(box, attachment.texels + box.offsetBytes,
                    std::span(clearedTo_[i]).first(attachment.format->blockBytes), 0, box.totalRows());
  }
}

void TileMemory::fill(uint32_t attachment, const TexelBytes& texel, const Rect& rect) {
  const image::Format& format = *target_->attachments[attachment].format;
  const size_t wordBytes = format.wordBytes;
  for (size_t at = 0; at < size_t{format.blockBytes} * target_->attachments[attachment].samples; at += wordBytes) {
    std::byte* plane = bytes() + graphics::attachmentOffset(attachment) + at * kTilePixels;
    const auto word = std::span(texel).subspan(at % format.blockBytes, wordBytes);
    if (rect == pixels_) {
      image::fillRows({.rowBytes = wordBytes * kTilePixels}, plane, word, 0, 1);
      continue;
    }
    for (int32_t y = rect.top; y < rect.bottom; ++y) {
      for (int32_t x = rect.left; x < rect.right; ++x) std::ranges::copy(word, plane + placeInTile(x, y) * wordBytes);
    }
  }
}

void TileMemory::transfer(uint32_t attachment, bool isLoad) {
  const Attachment& from = target_->attachments[attachment];
  const image::Format& format = *from.format;
  const image::Box box = from.box(pixels_, layer_);
  const auto transferWords = isLoad ? rowTransferOf<true>(format.wordBytes) : rowTransferOf<false>(format.wordBytes);
  for (size_t sample = 0; sample < from.samples; ++sample) {
    std::byte* planes = bytes() + graphics::attachmentOffset(attachment) + sample * format.blockBytes * kTilePixels;
    std::byte* row = from.texels + box.offsetBytes + sample * box.slicePitchBytes;
    for (int32_t y = pixels_.top; y < pixels_.bottom; ++y, row += box.rowPitchBytes) {
      for (size_t at = 0; at < format.blockBytes; at += format.wordBytes)
        transferWords(planes + at * kTilePixels, row + at, format.blockBytes, pixels_, y);
    }
  }
}

}  // namespace scoria::raster
