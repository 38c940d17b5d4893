#include "icd/pipeline/pipeline_build.hpp"

#include <algorithm>
#include <atomic>

#include "diagnostics/text.hpp"
#include "host/clock.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/pipeline_cache.hpp"
#include "icd/pipeline/pipeline_state.hpp"
#include "icd/pipeline/ray_pipeline.hpp"
#include "icd/pipeline/shader_module.hpp"
#include "icd/pipeline/stage_options.hpp"
#include "runtime/library.hpp"

namespace scoria::icd {
namespace {

using abi::Stage;

template <class Info>
class StageBuilder {
 public:
  StageBuilder(const Device& device, PipelineCache* cache, const Info& info,
               std::span<const VkPipelineShaderStageCreateInfo> stages)
      : device_(device), cache_(cache), info_(info), stages_(stages) {
    build_.stageFeedback.resize(stages.size());
  }

  // Null if it would have had to be compiled. `complete` adds the fixed-function state to the options.
  template <class Complete>
  std::shared_ptr<Shader> build(Stage stage, VkShaderStageFlagBits bit, const Complete& complete) {
    const auto given = std::ranges::find(stages_, bit, &VkPipelineShaderStageCreateInfo::stage);
    return buildAt(stage, stage == Stage::Compute ? 0 : given - stages_.begin(), complete);
  }

  // The same for the stage at this place, or past the last for one that is left out. Several threads may call it.
  template <class Complete>
  std::shared_ptr<Shader> buildAt(Stage stage, size_t place, const Complete& complete) {
    const uint64_t startNs = host::nowNs();
    const auto given = stages_.begin() + static_cast<ptrdiff_t>(place);
    const bool isGiven = given != stages_.end();
    const StageModule module = isGiven ? moduleOf(device_, *given) : StageModule{};
    if (!module.spirv && (isGiven || stage != Stage::Fragment)) {
      throw Error(VK_ERROR_UNKNOWN, device_, "a " + std::string(nameOf(stage)) + " stage has no shader module");
    }
    compiler::Options options = stageOptions(
        device_, stage, isGiven ? *given : VkPipelineShaderStageCreateInfo{.pName = "main"}, info_.layout, info_.pNext);
    complete(options);
    runtime::Library::Found obtained = obtain(module, options);
    if (!obtained.program) return nullptr;

    if (!obtained.isFromStore) hitsCache_ = false;
    if (isGiven) build_.stageFeedback[place] = feedbackOf(obtained.isFromStore, startNs);
    return std::make_shared<Shader>(std::move(obtained.program), stage,
                                    module.spirv ? module.spirv->digest() : compiler::Digest{}, options.entryPoint);
  }

  PipelineBuild finish(PipelineContents contents) && {
    build_.contents = std::move(contents);
    build_.feedback = feedbackOf(hitsCache_, startNs_);
    return std::move(build_);
  }

 private:
  static VkPipelineCreationFeedback feedbackOf(bool hitsCache, uint64_t startNs) {
    VkPipelineCreationFeedbackFlags flags = VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT;
    if (hitsCache) flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
    return {flags, host::nowNs() - startNs};
  }

  runtime::Library::Found obtain(const StageModule& module, const compiler::Options& options) const {
    const auto from = [&](const std::shared_ptr<const runtime::Module>& spirv) {
      return device_.library().obtain(spirv, options, cache_ != nullptr ? cache_->code : nullptr,
                                      mayCompile(flagsOf(info_)));
    };
    if (!module.spirv) return from(std::make_shared<runtime::Module>(compiler::emptyFragmentShader()));
    try {
      return from(module.spirv);
    } catch (const compiler::CompileError& error) {
      const std::string& name = module.name;
      throw Error(
          VK_ERROR_UNKNOWN, *module.owner,
          "cannot compile " + (name.empty() ? "a shader" : "shader " + diagnostics::quote(name)) + ": " + error.what());
    }
  }

  const Device& device_;
  PipelineCache* cache_;
  const Info& info_;
  std::span<const VkPipelineShaderStageCreateInfo> stages_;
  uint64_t startNs_ = host::nowNs();
  std::atomic<bool> hitsCache_ = true;
  PipelineBuild build_;
};

}  // namespace

PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkComputePipelineCreateInfo& info) {
  StageBuilder builder(device, cache, info, {&info.stage, 1});
  std::shared_ptr<Shader> shader =
      builder.build(Stage::Compute, VK_SHADER_STAGE_COMPUTE_BIT, [](compiler::Options& /*options*/) {});
  return std::move(builder).finish({.compute = std::move(shader)});
}

// The fragment shader comes first, since the vertex shader keeps only the outputs that it reads.
PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkGraphicsPipelineCreateInfo& info) {
  const std::span stages(info.pStages, info.stageCount);
  for (const VkPipelineShaderStageCreateInfo& stage : stages) {
    if (stage.stage == VK_SHADER_STAGE_VERTEX_BIT || stage.stage == VK_SHADER_STAGE_FRAGMENT_BIT) continue;
    throw Error(VK_ERROR_FEATURE_NOT_PRESENT, device,
                "a graphics pipeline has a stage other than vertex and fragment, which the device does not have");
  }
  StageBuilder builder(device, cache, info, stages);
  PipelineState state = readPipelineState(device, info);
  GraphicsPipeline& pipeline = state.pipeline;
  if (state.rasterizes) {
    pipeline.fragmentShader = builder.build(Stage::Fragment, VK_SHADER_STAGE_FRAGMENT_BIT,
                                            [&](compiler::Options& options) { options.fragment = state.fragment; });
    if (!pipeline.fragmentShader) return {};
    state.vertex.varyings = pipeline.fragmentShader->program->linkage().varyings;
  }
  pipeline.vertexShader = builder.build(Stage::Vertex, VK_SHADER_STAGE_VERTEX_BIT,
                                        [&](compiler::Options& options) { options.vertex = state.vertex; });
  if (!pipeline.vertexShader) return {};
  return std::move(builder).finish({.graphics = std::make_shared<const GraphicsPipeline>(std::move(pipeline))});
}

// It may have thousands of stages, and none depends on another.
PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkRayTracingPipelineCreateInfoKHR& info) {
  const std::span stages(info.pStages, info.stageCount);
  StageBuilder builder(device, cache, info, stages);
  std::vector<std::shared_ptr<Shader>> shaders(stages.size());
  device.workers().run(stages.size(), 0, [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
    for (size_t place = first; place < first + count; ++place)
      shaders[place] = builder.buildAt(rayStageOf(device, stages[place]), place, [](compiler::Options& /*options*/) {});
  });
  if (std::ranges::count(shaders, nullptr) != 0) return {};
  return std::move(builder).finish({.rays = linkRayPipeline(device, info, flagsOf(info), std::move(shaders))});
}

}  // namespace scoria::icd
