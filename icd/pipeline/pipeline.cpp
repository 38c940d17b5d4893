#include "icd/pipeline/pipeline.hpp"

#include <algorithm>
#include <exception>

#include "diagnostics/text.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/host/clock.hpp"
#include "icd/loader/guard.hpp"
#include "icd/pipeline/pipeline_cache.hpp"
#include "icd/pipeline/program_source.hpp"
#include "icd/pipeline/shader_module.hpp"
#include "icd/pipeline/stage_options.hpp"
#include "icd/workers/worker_pool.hpp"

namespace scoria::icd {
namespace {

// The part of making a pipeline that any thread can do.
struct PipelineBuild {
  std::shared_ptr<Shader> shader;  // null on failure, or if compiling was not allowed
  VkPipelineCreationFeedback feedback{};
  std::exception_ptr failure;
};

bool mayCompile(const VkComputePipelineCreateInfo& info) {
  return (info.flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) == 0;
}

bool endsOnFailure(const VkComputePipelineCreateInfo& info) {
  return (info.flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT) != 0;
}

PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkComputePipelineCreateInfo& info) {
  const uint64_t startNs = host::nowNs();
  const ShaderModule* module = ShaderModule::from(info.stage.module);
  if (module == nullptr) throw Error(VK_ERROR_UNKNOWN, device, "a compute pipeline has no shader module");
  const compiler::Options options = stageOptions(device, info.stage, info.layout, info.pNext);
  ObtainedProgram obtained;
  try {
    obtained = obtainProgram(device, cache, module->words, options, mayCompile(info));
  } catch (const compiler::CompileError& error) {
    const std::string name = module->name();
    throw Error(
        VK_ERROR_UNKNOWN, *module,
        "cannot compile " + (name.empty() ? "a shader" : "shader " + diagnostics::quote(name)) + ": " + error.what());
  }
  if (!obtained.program) return {};
  VkPipelineCreationFeedbackFlags flags = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
  if (obtained.fromPipelineCache) flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
  return {std::make_shared<Shader>(std::move(obtained.program), module->digest, options.entryPoint),
          {flags, host::nowNs() - startNs}};
}

// Works on several threads, with the outcome of working in order. A pipeline that may not compile is built alone: it
// finds what those before it put in the cache, and its early return does not wait for a compile that follows it.
std::vector<PipelineBuild> buildPipelines(const Device& device, PipelineCache* cache,
                                          std::span<const VkComputePipelineCreateInfo> infos) {
  std::vector<PipelineBuild> builds(infos.size());
  std::atomic<uint32_t> endEarly = 0;  // chunks are handed out in order, so it only skips later pipelines
  for (size_t start = 0; start < infos.size();) {
    const std::span rest = infos.subspan(start);
    const size_t together = std::max<size_t>(std::ranges::find_if_not(rest, mayCompile) - rest.begin(), 1);
    const auto buildChunk = [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
      for (size_t index = start + first; index < start + first + count; ++index) {
        try {
          builds[index] = buildPipeline(device, cache, infos[index]);
        } catch (...) {
          builds[index].failure = std::current_exception();
        }
        if (!builds[index].shader && endsOnFailure(infos[index])) endEarly = 1;
      }
    };
    device.workers().run(together, 0, buildChunk, &endEarly);
    start += together;
  }
  return builds;
}

void giveFeedback(const VkComputePipelineCreateInfo& info, const VkPipelineCreationFeedback& feedback) {
  const auto* request = findIn<VkPipelineCreationFeedbackCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO);
  if (request == nullptr) return;
  *request->pPipelineCreationFeedback = feedback;
  std::fill_n(request->pPipelineStageCreationFeedbacks, request->pipelineStageCreationFeedbackCount, feedback);
}

// Allocation callbacks may be called only on the thread that called the command.
VkResult finishPipeline(Device& device, PipelineBuild& build, const VkAllocationCallbacks* callbacks,
                        VkPipeline* pipeline) noexcept {
  try {
    if (build.failure) std::rethrow_exception(build.failure);
    if (!build.shader) return VK_PIPELINE_COMPILE_REQUIRED;
    return create<Pipeline>(device, callbacks, pipeline, std::move(build.shader));
  } catch (...) {
    return absorbException(&device);
  }
}

}  // namespace

VkResult entry::vkCreateComputePipelines(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                         const VkComputePipelineCreateInfo* infos,
                                         const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  Device& device = *Device::from(handle);
  std::fill_n(pipelines, count, VK_NULL_HANDLE);
  std::vector<PipelineBuild> builds = buildPipelines(device, PipelineCache::from(cache), {infos, count});

  VkResult outcome = VK_SUCCESS;
  for (uint32_t index = 0; index < count; ++index) {
    const VkResult result = finishPipeline(device, builds[index], callbacks, &pipelines[index]);
    giveFeedback(infos[index], result == VK_SUCCESS ? builds[index].feedback : VkPipelineCreationFeedback{});
    if (result == VK_SUCCESS) continue;
    if (outcome >= VK_SUCCESS) outcome = result;  // an error outranks VK_PIPELINE_COMPILE_REQUIRED
    if (endsOnFailure(infos[index])) break;
  }
  return outcome;
}

void entry::vkDestroyPipeline(VkDevice /*device*/, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  destroy<Pipeline>(pipeline, callbacks);
}

}  // namespace scoria::icd
