// The images that a subpass draws to.
#pragma once

#include <array>
#include <cstddef>

#include "abi/batch.hpp"
#include "host/function_ref.hpp"
#include "image/format.hpp"
#include "image/transfer.hpp"
#include "raster/rect.hpp"

namespace scoria::raster {

inline constexpr int32_t kMaxTargetSide = 16384;
inline constexpr uint32_t kMaxViews = 8;

using TexelBytes = std::array<std::byte, image::kMaxBlockBytes>;

// Sees the texels of a tile before and after they are stored. Several threads call it at once.
class StoreObserver {
 public:
  virtual void aroundStore(const std::byte* start, const image::Box& rows, host::FunctionRef<void()> store) = 0;

 protected:
  ~StoreObserver() = default;
};

// One plane of one level of an image. Each sample of each layer is a slice.
struct Attachment {
  std::byte* texels = nullptr;  // null if there is none
  const image::Format* format = nullptr;
  memory::DeviceAddress owner{};  // for reports
  uint64_t rowPitchBytes = 0;
  uint64_t slicePitchBytes = 0;
  uint32_t samples = 1;
  uint32_t layers = 1;
  bool isKept = true;  // false if nothing reads it after the subpass
  StoreObserver* observer = nullptr;

  // The samples of a rectangle of one layer, counted from `texels`.
  image::Box box(const Rect& rect, uint32_t layer) const {
    return {.offsetBytes =
                slicePitchBytes * layer * samples + rowPitchBytes * rect.top + uint64_t{format->blockBytes} * rect.left,
            .rowBytes = uint64_t{format->blockBytes} * (rect.right - rect.left),
            .rows = static_cast<uint32_t>(rect.bottom - rect.top),
            .slices = samples,
            .rowPitchBytes = rowPitchBytes,
            .slicePitchBytes = slicePitchBytes};
  }
};

// Whether a pass of these views, or else of this many layers, covers a layer.
constexpr bool isDrawnLayer(uint32_t layer, uint32_t layerCount, uint32_t viewMask) {
  return viewMask == 0 ? layer < layerCount : layer < kMaxViews && (viewMask >> layer & 1) != 0;
}

struct Target {
  std::array<Attachment, graphics::kAttachmentCount> attachments{};
  Rect area;                 // inside every attachment
  uint32_t viewMask = 0;     // a view draws to the layer of its number
  uint32_t layers = 1;       // that a vertex shader can choose from, if there are no views
  bool checksUnset = false;  // reports depth and stencil tests against pixels that hold nothing
};

struct Clear {
  uint32_t attachment = 0;
  TexelBytes texel{};
  Rect rect;
  uint32_t firstLayer = 0;
  uint32_t layerCount = 1;
};

}  // namespace scoria::raster
