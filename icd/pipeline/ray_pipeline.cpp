#include "icd/pipeline/ray_pipeline.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "rays/query.hpp"

namespace scoria::icd {
namespace {

using runtime::GroupHandle;
using runtime::GroupKind;
using runtime::kNoShader;
using runtime::ShaderGroup;

static_assert(kNoShader == VK_SHADER_UNUSED_KHR && sizeof(GroupHandle) == 32);

constexpr std::array kGroupMembers{&ShaderGroup::general, &ShaderGroup::closestHit, &ShaderGroup::anyHit,
                                   &ShaderGroup::intersection};

const RayPipeline& rayPipelineOf(const Device& device, VkPipeline handle) {
  const Pipeline* pipeline = Pipeline::from(handle);
  if (pipeline == nullptr || !pipeline->contents().rays)
    throw Error(VK_ERROR_UNKNOWN, device, "a pipeline that must be one for ray tracing is not");
  return *pipeline->contents().rays;
}

class RayLinker {
 public:
  RayLinker(const Device& device, std::vector<std::shared_ptr<Shader>> own)
      : shaders(std::move(own)), device_(device), serial_(device.nextSerial()) {}

  void addGroup(const VkRayTracingShaderGroupCreateInfoKHR& info) {
    ShaderGroup group;
    GroupKind kind = GroupKind::Hit;
    if (info.type == VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR) {
      group.general = checked(info.generalShader, {abi::Stage::RayGeneration, abi::Stage::Miss, abi::Stage::Callable});
      if (group.general == kNoShader) refuse(VK_ERROR_UNKNOWN, "has no shader");
      const abi::Stage stage = shaders[group.general]->stage;
      kind = stage == abi::Stage::Miss       ? GroupKind::Miss
             : stage == abi::Stage::Callable ? GroupKind::Callable
                                             : GroupKind::RayGeneration;
    } else {
      group.closestHit = checked(info.closestHitShader, {abi::Stage::ClosestHit});
      group.anyHit = checked(info.anyHitShader, {abi::Stage::AnyHit});
      group.intersection = checked(info.intersectionShader, {abi::Stage::Intersection});
    }
    group.handle = {GroupHandle::kTag, static_cast<uint32_t>(kind), serial_, groups.size(), digestOf(group)};
    if (info.pShaderGroupCaptureReplayHandle != nullptr &&
        device_.features().rayTracingPipelineShaderGroupHandleCaptureReplay)
      replay(group.handle, info.pShaderGroupCaptureReplayHandle);
    groups.push_back(group);
  }

  // The groups keep their handles. Each pipeline has Shaders of its own, since those carry its name.
  void addLibrary(const RayPipeline& library) {
    for (ShaderGroup group : library.groups.groups()) {
      for (const auto member : kGroupMembers) {
        if (group.*member != kNoShader) group.*member += static_cast<uint32_t>(shaders.size());
      }
      groups.push_back(group);
    }
    for (const std::shared_ptr<Shader>& shader : library.shaders)
      shaders.push_back(
          std::make_shared<Shader>(shader->program, shader->stage, shader->moduleDigest, shader->entryPoint));
  }

  std::vector<std::shared_ptr<Shader>> shaders;
  std::vector<ShaderGroup> groups;

 private:
  [[noreturn]] void refuse(VkResult result, const std::string& what) const {
    throw Error(result, device_, "shader group " + std::to_string(groups.size()) + " " + what);
  }

  uint32_t checked(uint32_t shader, std::initializer_list<abi::Stage> stages) const {
    if (shader == kNoShader) return shader;
    const std::string naming = "names stage " + std::to_string(shader);
    if (shader >= shaders.size()) refuse(VK_ERROR_UNKNOWN, naming + ", which the pipeline does not have");
    if (std::ranges::count(stages, shaders[shader]->stage) == 0) {
      refuse(VK_ERROR_UNKNOWN, naming + " where no " + std::string(nameOf(shaders[shader]->stage)) + " shader can be");
    }
    return shader;
  }

  uint64_t digestOf(const ShaderGroup& group) const {
    uint64_t all = 0;
    for (const auto member : kGroupMembers) {
      uint64_t bits = 0;
      if (group.*member != kNoShader) std::memcpy(&bits, shaders[group.*member]->program->key().data(), sizeof bits);
      all ^= bits;
    }
    return all;
  }

  // The shaders need not be those of the capture, which a tool may have edited.
  void replay(GroupHandle& handle, const void* captured) const {
    const uint32_t kind = handle.kind;
    std::memcpy(static_cast<void*>(&handle), captured, sizeof handle);
    if (handle.tag != GroupHandle::kTag || handle.kind != kind) {
      refuse(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
             "is given a captured handle of another driver or another kind of group");
    }
  }

  const Device& device_;
  uint64_t serial_;
};

runtime::TraceRules traceRulesOf(const VkRayTracingPipelineCreateInfoKHR& info, VkPipelineCreateFlags2 flags) {
  constexpr std::pair<VkPipelineCreateFlags2, abi::Stage> kPromises[] = {
      {VK_PIPELINE_CREATE_RAY_TRACING_NO_NULL_ANY_HIT_SHADERS_BIT_KHR, abi::Stage::AnyHit},
      {VK_PIPELINE_CREATE_RAY_TRACING_NO_NULL_CLOSEST_HIT_SHADERS_BIT_KHR, abi::Stage::ClosestHit},
      {VK_PIPELINE_CREATE_RAY_TRACING_NO_NULL_MISS_SHADERS_BIT_KHR, abi::Stage::Miss},
      {VK_PIPELINE_CREATE_RAY_TRACING_NO_NULL_INTERSECTION_SHADERS_BIT_KHR, abi::Stage::Intersection}};
  runtime::TraceRules rules{.maxRecursionDepth = info.maxPipelineRayRecursionDepth};
  for (const auto& [flag, stage] : kPromises) {
    if ((flags & flag) != 0) rules.requiredStages |= runtime::TraceRules::bitOf(stage);
  }
  if ((flags & VK_PIPELINE_CREATE_RAY_TRACING_SKIP_TRIANGLES_BIT_KHR) != 0) rules.rayFlags |= rays::kRaySkipTriangles;
  if ((flags & VK_PIPELINE_CREATE_RAY_TRACING_SKIP_AABBS_BIT_KHR) != 0) rules.rayFlags |= rays::kRaySkipBoxes;
  return rules;
}

bool hasDynamicStackSize(const VkPipelineDynamicStateCreateInfo* info) {
  return info != nullptr && std::ranges::count(std::span(info->pDynamicStates, info->dynamicStateCount),
                                               VK_DYNAMIC_STATE_RAY_TRACING_PIPELINE_STACK_SIZE_KHR) != 0;
}

std::span<const ShaderGroup> groupsOf(VkDevice device, VkPipeline pipeline, uint32_t first, uint32_t count) {
  const std::span<const ShaderGroup> all = rayPipelineOf(*Device::from(device), pipeline).groups.groups();
  if (uint64_t{first} + count > all.size()) {
    throw Error(VK_ERROR_UNKNOWN, *Pipeline::from(pipeline),
                "shader group " + std::to_string(std::max<uint64_t>(first, all.size())) +
                    " is asked for, but the pipeline has " + std::to_string(all.size()));
  }
  return all.subspan(first, count);
}

}  // namespace

abi::Stage rayStageOf(const Device& device, const VkPipelineShaderStageCreateInfo& stage) {
  switch (stage.stage) {
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return abi::Stage::RayGeneration;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return abi::Stage::Intersection;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return abi::Stage::AnyHit;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return abi::Stage::ClosestHit;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return abi::Stage::Miss;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return abi::Stage::Callable;
    default: throw Error(VK_ERROR_UNKNOWN, device, "a ray tracing pipeline has a stage of another kind of pipeline");
  }
}

std::shared_ptr<const RayPipeline> linkRayPipeline(const Device& device, const VkRayTracingPipelineCreateInfoKHR& info,
                                                   VkPipelineCreateFlags2 flags,
                                                   std::vector<std::shared_ptr<Shader>> shaders) {
  if (info.maxPipelineRayRecursionDepth > runtime::kMaxRecursionDepth) {
    throw Error(VK_ERROR_UNKNOWN, device,
                "maxPipelineRayRecursionDepth is " + std::to_string(info.maxPipelineRayRecursionDepth) +
                    ", but maxRayRecursionDepth is " + std::to_string(runtime::kMaxRecursionDepth));
  }
  RayLinker linker(device, std::move(shaders));
  for (const VkRayTracingShaderGroupCreateInfoKHR& group : std::span(info.pGroups, info.groupCount))
    linker.addGroup(group);
  if (const VkPipelineLibraryCreateInfoKHR* libraries = info.pLibraryInfo) {
    for (VkPipeline library : std::span(libraries->pLibraries, libraries->libraryCount))
      linker.addLibrary(rayPipelineOf(device, library));
  }

  std::vector<std::shared_ptr<const runtime::Program>> programs;
  for (const std::shared_ptr<Shader>& shader : linker.shaders) {
    programs.push_back(shader->program);
    if (shader->program->synopsis().rays.lanes != programs.front()->synopsis().rays.lanes)
      throw Error(VK_ERROR_UNKNOWN, device, "the stages of a ray tracing pipeline cannot require a subgroup size");
  }
  RayPipeline pipeline{std::move(linker.shaders),
                       {std::move(programs), std::move(linker.groups)},
                       traceRulesOf(info, flags),
                       hasDynamicStackSize(info.pDynamicState),
                       (flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) != 0};
  pipeline.rules.stackBytes = pipeline.groups.defaultStackBytes(info.maxPipelineRayRecursionDepth);
  return std::make_shared<const RayPipeline>(std::move(pipeline));
}

VkResult entry::vkGetRayTracingShaderGroupHandlesKHR(VkDevice device, VkPipeline pipeline, uint32_t first,
                                                     uint32_t count, size_t sizeBytes, void* data) {
  const std::span<const ShaderGroup> groups = groupsOf(device, pipeline, first, count);
  if (sizeBytes < groups.size() * sizeof(GroupHandle)) {
    throw Error(VK_ERROR_UNKNOWN, *Pipeline::from(pipeline),
                "the handles of " + std::to_string(count) + " shader groups do not fit in " +
                    std::to_string(sizeBytes) + " bytes");
  }
  for (size_t i = 0; i < groups.size(); ++i)
    std::memcpy(static_cast<std::byte*>(data) + i * sizeof(GroupHandle), &groups[i].handle, sizeof(GroupHandle));
  return VK_SUCCESS;
}

// A handle is all that it takes to make it again.
VkResult entry::vkGetRayTracingCaptureReplayShaderGroupHandlesKHR(VkDevice device, VkPipeline pipeline, uint32_t first,
                                                                  uint32_t count, size_t sizeBytes, void* data) {
  return vkGetRayTracingShaderGroupHandlesKHR(device, pipeline, first, count, sizeBytes, data);
}

VkDeviceSize entry::vkGetRayTracingShaderGroupStackSizeKHR(VkDevice device, VkPipeline pipeline, uint32_t group,
                                                           VkShaderGroupShaderKHR which) {
  const ShaderGroup& found = groupsOf(device, pipeline, group, 1).front();
  const uint32_t shader = found.*kGroupMembers.at(which);
  return shader != kNoShader ? runtime::stackBytesOf(Pipeline::from(pipeline)->contents().rays->groups.shader(shader))
                             : 0;
}

}  // namespace scoria::icd
