#include "icd/ordering/queue_order.hpp"

#include "icd/instance/physical_device.hpp"

namespace scoria::icd::ordering {
namespace {

static_assert(std::ranges::max(kQueueFamilies, {}, &QueueFamily::queueCount).queueCount * kQueueFamilies.size() <=
              kMaxQueues);

constexpr VkPipelineStageFlags2 kIndirectStages = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT;
constexpr VkPipelineStageFlags2 kComputeStages = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags2 kTransferStages =
    VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_CLEAR_BIT;

// By Stage. A source mask takes in the logically earlier stages, and a destination mask the logically later ones.
constexpr std::array<VkPipelineStageFlags2, kStageCount> kAsSource{kIndirectStages | kComputeStages, kComputeStages,
                                                                   kTransferStages};
constexpr std::array<VkPipelineStageFlags2, kStageCount> kAsDestination{
    kIndirectStages, kIndirectStages | kComputeStages, kTransferStages};

}  // namespace

QueueOrder::QueueOrder(uint32_t family, uint32_t indexInFamily)
    : firstTrack_((indexInFamily * kQueueFamilies.size() + family) * kStageCount) {}

Clock QueueOrder::source(VkPipelineStageFlags2 stages) const {
  Clock clock = (stages & ~(kIndirectStages | kComputeStages | kTransferStages)) != 0 ? beforeAny_ : Clock{};
  for (uint32_t stage = 0; stage < kStageCount; ++stage) {
    if ((stages & (kAsSource[stage] | kAllStages | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT)) == 0) continue;
    clock.join(before_[stage]);
    clock.counts[firstTrack_ + stage] = begun_[stage];
  }
  return clock;
}

void QueueOrder::follow(const Clock& clock, VkPipelineStageFlags2 stages) {
  beforeAny_.join(clock);
  for (uint32_t stage = 0; stage < kStageCount; ++stage) {
    if ((stages & (kAsDestination[stage] | kAllStages | VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT)) != 0) {
      before_[stage].join(clock);
    }
  }
}

const Clock& QueueOrder::begin(Stage stage) {
  const auto index = static_cast<size_t>(stage);
  ++begun_[index];
  // An indirect dispatch has read its size before it runs.
  if (stage == Stage::Compute) before_[index].counts[track(Stage::Indirect)] = begun_[0];
  return before_[index];
}

}  // namespace scoria::icd::ordering
