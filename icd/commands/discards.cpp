#include "icd/commands/discards.hpp"

#include <algorithm>

#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/image/image.hpp"
#include "icd/races/race_monitor.hpp"
#include "image/unset_texels.hpp"
#include "memory/address_space.hpp"
#include "raster/target.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

// An image without live memory is left to the command that uses it.
void recordUnsetBox(CommandBuffer& commands, memory::DeviceAddress owner, const image::Box& box) {
  commands.record([=](Executor& executor) {
    std::byte* start = executor.device().addressSpace().translate(owner, box.offsetBytes + box.spanBytes());
    if (start == nullptr) return;
    if (RaceMonitor* races = executor.raceMonitor()) races->announceChanges({start + box.offsetBytes, box.spanBytes()});
    executor.forEachRun(box.totalRows(), box.rowBytes, [&](uint64_t firstRow, uint64_t rowCount) {
      image::markRowsUnset(box, start + box.offsetBytes, firstRow, rowCount);
    });
  });
}

// Calls visit(box) for the texels that a transition throws away. `Transition` is a barrier, or the host's own form.
template <class Transition, class Visit>
void forEachDiscardedBox(const Transition& transition, const Visit& visit) {
  if (transition.oldLayout != VK_IMAGE_LAYOUT_UNDEFINED || transition.newLayout == transition.oldLayout) return;
  const Image& owner = *Image::from(transition.image);
  const image::Layout& layout = owner.layout();
  VkImageSubresourceRange given = transition.subresourceRange;
  for (VkImageAspectFlags aspects = given.aspectMask; aspects != 0; aspects &= aspects - 1) {
    given.aspectMask = aspects & -aspects;
    for (image::Range rest = owner.range(given); rest.levelCount > 0; --rest.levelCount, ++rest.firstLevel) {
      const std::optional<image::Box> box = layout.locate(rest, {}, layout.blocks(rest.firstLevel));
      if (!box) break;
      visit(*box);
    }
  }
}

// `Barrier` is VkImageMemoryBarrier or its "2" form. What another API hands over keeps its contents.
template <class Barrier>
void recordTransition(CommandBuffer& commands, const Barrier& barrier) {
  const bool isHandedOver = barrier.srcQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL ||
                            barrier.srcQueueFamilyIndex == VK_QUEUE_FAMILY_FOREIGN_EXT;
  if (isHandedOver) return;
  forEachDiscardedBox(
      barrier, [&](const image::Box& box) { recordUnsetBox(commands, Image::from(barrier.image)->address(), box); });
}

}  // namespace

bool discardsTexels(const CommandBuffer& commands) { return commands.device().settings().checks.uninit; }

void recordDiscard(CommandBuffer& commands, const Discard& discard) {
  const ViewPlane& plane = discard.plane;
  if (!discardsTexels(commands) || plane.format == nullptr) return;
  const raster::Rect area =
      discard.area & raster::Rect{0, 0, static_cast<int32_t>(plane.extent[0]), static_cast<int32_t>(plane.extent[1])};
  if (area.isEmpty()) return;
  const raster::Attachment attachment = attachmentOf(plane);
  for (uint32_t layer = 0; layer < plane.extent[2]; ++layer) {
    if (!raster::isDrawnLayer(layer, discard.layerCount, discard.viewMask)) continue;
    image::Box box = attachment.box(area, layer);
    box.offsetBytes += plane.offsetBytes;
    recordUnsetBox(commands, plane.image, box);
  }
}

void recordDiscards(CommandBuffer& commands, std::span<const VkImageMemoryBarrier> barriers) {
  if (!discardsTexels(commands)) return;
  for (const VkImageMemoryBarrier& barrier : barriers) recordTransition(commands, barrier);
}

void recordDiscards(CommandBuffer& commands, const VkDependencyInfo& dependency) {
  if (!discardsTexels(commands)) return;
  for (const VkImageMemoryBarrier2& barrier :
       std::span(dependency.pImageMemoryBarriers, dependency.imageMemoryBarrierCount))
    recordTransition(commands, barrier);
}

void discardOnHost(const VkHostImageLayoutTransitionInfo& transition) {
  const Image& owner = *Image::from(transition.image);
  if (!owner.device().settings().checks.uninit) return;
  memory::AddressSpace& space = owner.device().addressSpace();
  const memory::AddressSpace::WorkGuard guard(space);
  forEachDiscardedBox(transition, [&](const image::Box& box) {
    std::byte* start = space.translate(owner.address(), box.offsetBytes + box.spanBytes());
    if (start != nullptr) image::markRowsUnset(box, start + box.offsetBytes, 0, box.totalRows());
  });
}

}  // namespace scoria::icd
