#include "icd/pipeline/pipeline.hpp"

#include <algorithm>
#include <exception>

#include "host/worker_pool.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/pipeline/pipeline_build.hpp"
#include "icd/pipeline/pipeline_cache.hpp"
#include "icd/pipeline/pipeline_state.hpp"
#include "icd/pipeline/ray_pipeline.hpp"

namespace scoria::icd {
namespace {

constexpr bool endsOnFailure(VkPipelineCreateFlags2 flags) {
  return (flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) != 0;
}

// Works on several threads, with the outcome of working in order. A pipeline that may not compile is built alone: it
// finds what those before it put in the cache, and its early return does not wait for a compile that follows it.
template <class Info>
std::vector<PipelineBuild> buildPipelines(const Device& device, PipelineCache* cache, std::span<const Info> infos) {
  std::vector<PipelineBuild> builds(infos.size());
  std::atomic<uint32_t> endEarly = 0;  // chunks are handed out in order, so it only skips later pipelines
  for (size_t start = 0; start < infos.size();) {
    const std::span rest = infos.subspan(start);
    const size_t together =
        std::max<size_t>(std::ranges::find_if_not(rest, mayCompile, flagsOf<Info>) - rest.begin(), 1);
    const auto buildChunk = [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
      for (size_t index = start + first; index < start + first + count; ++index) {
        try {
          builds[index] = buildPipeline(device, cache, infos[index]);
        } catch (...) {
          builds[index].failure = std::current_exception();
        }
        if (!builds[index].succeeded() && endsOnFailure(flagsOf(infos[index]))) endEarly = 1;
      }
    };
    device.workers().run(together, 0, buildChunk, &endEarly);
    start += together;
  }
  return builds;
}

void giveFeedback(const void* chain, const PipelineBuild& build) {
  const auto* request =
      findIn<VkPipelineCreationFeedbackCreateInfo>(chain, VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
  if (request == nullptr) return;
  *request->pPipelineCreationFeedback = build.feedback;
  for (uint32_t i = 0; i < request->pipelineStageCreationFeedbackCount; ++i) {
    request->pPipelineStageCreationFeedbacks[i] =
        i < build.stageFeedback.size() ? build.stageFeedback[i] : VkPipelineCreationFeedback{};
  }
}

// Allocation callbacks may be called only on the thread that called the command.
VkResult finishPipeline(Device& device, PipelineBuild& build, const VkAllocationCallbacks* callbacks,
                        VkPipeline* pipeline) noexcept {
  try {
    if (build.failure) std::rethrow_exception(build.failure);
    if (!build.succeeded()) return VK_PIPELINE_COMPILE_REQUIRED;
    return create<Pipeline>(device, callbacks, pipeline, std::move(build.contents));
  } catch (...) {
    return explainException(&device);
  }
}

template <class Info>
VkResult createPipelines(VkDevice handle, VkPipelineCache cache, uint32_t count, const Info* infos,
                         const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  Device& device = *Device::from(handle);
  std::fill_n(pipelines, count, VK_NULL_HANDLE);
  std::vector<PipelineBuild> builds = buildPipelines(device, PipelineCache::from(cache), std::span(infos, count));

  VkResult outcome = VK_SUCCESS;
  for (uint32_t index = 0; index < count; ++index) {
    const VkResult result = finishPipeline(device, builds[index], callbacks, &pipelines[index]);
    if (result != VK_SUCCESS) builds[index] = {};
    giveFeedback(infos[index].pNext, builds[index]);
    if (result == VK_SUCCESS) continue;
    if (outcome >= VK_SUCCESS) outcome = result;  // an error outranks VK_PIPELINE_COMPILE_REQUIRED
    if (endsOnFailure(flagsOf(infos[index]))) break;
  }
  return outcome;
}

}  // namespace

void Pipeline::nameShaders(std::string_view name) const {
  if (contents_.compute) return contents_.compute->setPipelineName(name);
  if (contents_.rays) {
    for (const std::shared_ptr<Shader>& shader : contents_.rays->shaders) shader->setPipelineName(name);
    return;
  }
  contents_.graphics->vertexShader->setPipelineName(name);
  if (contents_.graphics->fragmentShader) contents_.graphics->fragmentShader->setPipelineName(name);
}

VkResult entry::vkCreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                         const VkComputePipelineCreateInfo* infos,
                                         const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  return createPipelines(device, cache, count, infos, callbacks, pipelines);
}

VkResult entry::vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                          const VkGraphicsPipelineCreateInfo* infos,
                                          const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  return createPipelines(device, cache, count, infos, callbacks, pipelines);
}

VkResult createRayPipelines(VkDevice device, VkPipelineCache cache,
                            std::span<const VkRayTracingPipelineCreateInfoKHR> infos,
                            const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  return createPipelines(device, cache, static_cast<uint32_t>(infos.size()), infos.data(), callbacks, pipelines);
}

void entry::vkDestroyPipeline(VkDevice /*device*/, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  destroy<Pipeline>(pipeline, callbacks);
}

}  // namespace scoria::icd
