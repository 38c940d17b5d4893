#include "icd/ordering/queue_order.hpp"

#include "icd/instance/physical_device.hpp"

namespace scoria::icd::ordering {
namespace {

static_assert(std::ranges::max(kQueueFamilies, {}, &QueueFamily::queueCount).queueCount * kQueueFamilies.size() <=
              kMaxQueues);

using Stages = VkPipelineStageFlags2;

constexpr Stages kComputeStages = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
constexpr Stages kTransferStages = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT | VK_PIPELINE_STAGE_2_COPY_BIT |
                                   VK_PIPELINE_STAGE_2_CLEAR_BIT | VK_PIPELINE_STAGE_2_BLIT_BIT |
                                   VK_PIPELINE_STAGE_2_RESOLVE_BIT;

// The graphics pipeline in its logical order. A flag that stands for several stages is among each of them.
constexpr Stages kIndirectStages = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT;
constexpr Stages kIndexStages = VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT;
constexpr Stages kVertexStages = VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT |
                                 VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
                                 VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT;
constexpr Stages kMiddleStages = VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT |
                                 VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT |
                                 VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT | VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT;
constexpr Stages kFragmentStages = VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT | VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT;
constexpr Stages kLastStages =
    VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;

constexpr Stages kFromFragment = kFragmentStages | kLastStages;
constexpr Stages kFromVertex = kVertexStages | kMiddleStages | kFromFragment;
constexpr Stages kUpToVertex = kIndirectStages | kIndexStages | kVertexStages;

// By Stage. A source mask takes in the logically earlier stages, and a destination mask the logically later ones.
constexpr std::array<Stages, kStageCount> kAsSource{kIndirectStages | kComputeStages | kIndexStages | kFromVertex,
                                                    kComputeStages,
                                                    kTransferStages,
                                                    kIndexStages | kFromVertex,
                                                    kFromVertex,
                                                    kFromFragment};
constexpr std::array<Stages, kStageCount> kAsDestination{
    kIndirectStages, kIndirectStages | kComputeStages,
    kTransferStages, kIndirectStages | kIndexStages,
    kUpToVertex,     kUpToVertex | kMiddleStages | kFragmentStages};

// Whether a chain of dependencies could pass through a stage that has no clock of its own.
constexpr bool hasOtherStages(Stages stages) { return (stages & ~(kComputeStages | kTransferStages)) != 0; }

}  // namespace

QueueOrder::QueueOrder(uint32_t family, uint32_t indexInFamily)
    : firstTrack_((indexInFamily * kQueueFamilies.size() + family) * kStageCount) {}

Clock QueueOrder::source(VkPipelineStageFlags2 stages) const {
  Clock clock = hasOtherStages(stages & ~VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT) ? beforeAny_ : Clock{};
  for (uint32_t stage = 0; stage < kStageCount; ++stage) {
    if ((stages & (kAsSource[stage] | kAllStages | VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT)) == 0) continue;
    clock.join(before_[stage]);
    clock.counts[firstTrack_ + stage] = begun_[stage];
  }
  clock.steps = steps_;
  return clock;
}

void QueueOrder::follow(const Clock& clock, VkPipelineStageFlags2 stages) {
  for (uint32_t queue = 0; queue < kMaxQueues; ++queue) steps_[queue] = std::max(steps_[queue], clock.steps[queue]);
  if (hasOtherStages(stages)) beforeAny_.join(clock);
  for (uint32_t stage = 0; stage < kStageCount; ++stage) {
    if ((stages & (kAsDestination[stage] | kAllStages | VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT)) != 0) {
      before_[stage].join(clock);
    }
  }
}

Clock QueueOrder::begin(Stage stage, std::span<const Stage> earlierParts) {
  Clock clock = before_[static_cast<size_t>(stage)];
  for (const Stage part : earlierParts) clock.counts[track(part)] = begun_[static_cast<size_t>(part)];
  ++begun_[static_cast<size_t>(stage)];
  return clock;
}

}  // namespace scoria::icd::ordering
