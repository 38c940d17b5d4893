// The execution dependencies of one queue. Its commands really run one after another: this is the order that the
// program has asked for, and can count on with any driver.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "icd/base/vulkan.hpp"
#include "icd/ordering/clock.hpp"

namespace scoria::icd::ordering {

inline constexpr VkPipelineStageFlags2 kAllStages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

struct StageMasks {
  VkPipelineStageFlags2 source = 0;
  VkPipelineStageFlags2 destination = 0;
};

// Calls visit(StageMasks) for each barrier of a dependency.
template <class Visit>
void forEachBarrier(const VkDependencyInfo& info, Visit visit) {
  const auto each = [&](const auto* barriers, uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) visit(StageMasks{barriers[i].srcStageMask, barriers[i].dstStageMask});
  };
  each(info.pMemoryBarriers, info.memoryBarrierCount);
  each(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount);
  each(info.pImageMemoryBarriers, info.imageMemoryBarrierCount);
}

class QueueOrder {
 public:
  QueueOrder(uint32_t family, uint32_t indexInFamily);

  // The first synchronisation scope of a barrier, event or semaphore here, with all that is chained before it.
  Clock source(VkPipelineStageFlags2 stages) const;

  // Orders `clock` before the later commands in `stages`.
  void follow(const Clock& clock, VkPipelineStageFlags2 stages);

  // Counts a command, and returns what is ordered before it. That includes the latest command of each of
  // `earlierParts`: the stages through which the same API command has already gone, or may have.
  Clock begin(Stage stage, std::span<const Stage> earlierParts);

  // The element of a Clock that counts a stage of this queue.
  uint32_t track(Stage stage) const { return firstTrack_ + static_cast<uint32_t>(stage); }

  uint32_t queue() const { return firstTrack_ / kStageCount; }
  uint64_t& step() { return steps_[queue()]; }

 private:
  uint32_t firstTrack_;
  std::array<uint64_t, kMaxQueues> steps_{};
  std::array<uint64_t, kStageCount> begun_{};
  std::array<Clock, kStageCount> before_{};
  Clock beforeAny_;  // for chains that pass through a stage in which no command runs
};

}  // namespace scoria::icd::ordering
