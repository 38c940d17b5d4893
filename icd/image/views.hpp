// VkImageView: the descriptor that it gives to shaders, and the planes that it gives to a render pass.
#pragma once

#include <array>

#include "icd/device/device_child.hpp"
#include "icd/device/endings.hpp"
#include "image/descriptor.hpp"
#include "image/format.hpp"
#include "memory/device_address.hpp"
#include "raster/target.hpp"

namespace scoria::icd {

// One aspect of a view's first level. Each sample of each layer is a slice.
struct ViewPlane {
  const image::Format* format = nullptr;  // null if there is no such plane
  memory::DeviceAddress image{};
  uint64_t offsetBytes = 0;
  uint64_t slicePitchBytes = 0;
  std::array<uint32_t, 3> extent{};  // the last counts layers
  uint32_t samples = 1;
};

// Without its texels, which have to be found when it is used.
inline raster::Attachment attachmentOf(const ViewPlane& plane) {
  return {.format = plane.format,
          .owner = plane.image,
          .rowPitchBytes = uint64_t{plane.extent[0]} * plane.format->blockBytes,
          .slicePitchBytes = plane.slicePitchBytes,
          .samples = plane.samples,
          .layers = plane.extent[2]};
}

// By image::Aspect: colour, depth and stencil. An attachment has all of its image's, whichever the view names.
using ViewPlanes = std::array<ViewPlane, 3>;

struct ImageView : DeviceChild<ImageView, VkImageView, VK_OBJECT_TYPE_IMAGE_VIEW> {
  ImageView(Device& device, const VkImageViewCreateInfo& info);

  image::ViewDescriptor descriptor;
  ViewPlanes planes;
  Serial serial;
};

}  // namespace scoria::icd
