// The command that makes ray tracing pipelines. It is here because it may be given a deferred operation.
#include "icd/entry_points.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/rays/deferred_operation.hpp"

namespace scoria::icd {

VkResult entry::vkCreateRayTracingPipelinesKHR(VkDevice device, VkDeferredOperationKHR operation, VkPipelineCache cache,
                                               uint32_t count, const VkRayTracingPipelineCreateInfoKHR* infos,
                                               const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  const VkResult result = createRayPipelines(device, cache, {infos, count}, callbacks, pipelines);
  return result == VK_SUCCESS ? doneAtOnce(operation) : result;
}

}  // namespace scoria::icd
