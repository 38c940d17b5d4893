// Dependencies between the commands of a queue, for the checks that follow their order.
#pragma once

#include <span>
#include <string_view>

#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

class Executor;

// What vkCmdPipelineBarrier and vkCmdWaitEvents take.
struct FirstBarriers {
  VkPipelineStageFlags sourceStages;
  VkPipelineStageFlags destinationStages;
  std::span<const VkMemoryBarrier> memory;
  std::span<const VkBufferMemoryBarrier> buffers;
  std::span<const VkImageMemoryBarrier> images;
};

// Both add to `barriers`. The first takes its first scope from each of `originCount`
// origins, and the second from the one `origin`.
void addBarriers(ordering::Barriers& barriers, const FirstBarriers& given, uint32_t originCount);
void addBarriers(ordering::Barriers& barriers, const VkDependencyInfo& dependency, uint32_t origin);

// For an executor that has an order.
void runBarriers(const Executor& executor, const ordering::Barriers& barriers,
                 std::span<const ordering::Origin> origins);

}  // namespace scoria::icd
