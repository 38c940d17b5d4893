#include "tests/support/ray_program.hpp"

#include <algorithm>

namespace scoria::tests {
namespace {

// The stages and groups of a pipeline that is being made.
class StageList {
 public:
  StageList(const Gpu& gpu, const RayShaders& shaders) : gpu_(gpu), shaders_(shaders) {
    for (const auto& [id, value] : shaders.constants) {
      entries_.push_back({id, static_cast<uint32_t>(values_.size() * sizeof value), sizeof value});
      values_.push_back(value);
    }
    constants_ = {static_cast<uint32_t>(entries_.size()), entries_.data(), values_.size() * sizeof(uint32_t),
                  values_.data()};
  }
  ~StageList() {
    for (const auto& stage : stages) vkDestroyShaderModule(gpu_.device(), stage.module, nullptr);
  }
  StageList(const StageList&) = delete;
  StageList& operator=(const StageList&) = delete;

  void addGeneral(RayTable table, const std::string& source, VkShaderStageFlagBits stage, const char* ending) {
    const uint32_t shader = add(table, source, stage, ending);
    addGroup(table, VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR).generalShader = shader;
  }

  void addHit(const HitGroup& hit) {
    const std::array places{add(kHitTable, hit.closest, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, ".rchit"),
                            add(kHitTable, hit.any, VK_SHADER_STAGE_ANY_HIT_BIT_KHR, ".rahit"),
                            add(kHitTable, hit.intersection, VK_SHADER_STAGE_INTERSECTION_BIT_KHR, ".rint")};
    auto& group =
        addGroup(kHitTable, hit.intersection.empty() ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                                                     : VK_RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR);
    group.closestHitShader = places[0];
    group.anyHitShader = places[1];
    group.intersectionShader = places[2];
  }

  std::vector<VkPipelineShaderStageCreateInfo> stages;
  std::vector<VkRayTracingShaderGroupCreateInfoKHR> groups;
  std::vector<RayTable> kinds;

 private:
  uint32_t add(RayTable table, const std::string& source, VkShaderStageFlagBits stage, const char* ending) {
    if (source.empty()) return VK_SHADER_UNUSED_KHR;
    const std::string fileName = std::to_string(std::ranges::count(kinds, table)) + ending;
    const Spirv module =
        source.starts_with("OpCapability") ? assemble(source) : glsl(shaders_.prelude + source, {.fileName = fileName});
    const VkShaderModuleCreateInfo info{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                        .codeSize = module.size() * sizeof(uint32_t),
                                        .pCode = module.data()};
    stages.push_back({.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                      .stage = stage,
                      .pName = "main",
                      .pSpecializationInfo = &constants_});
    check(vkCreateShaderModule(gpu_.device(), &info, nullptr, &stages.back().module), "vkCreateShaderModule");
    return static_cast<uint32_t>(stages.size() - 1);
  }

  VkRayTracingShaderGroupCreateInfoKHR& addGroup(RayTable table, VkRayTracingShaderGroupTypeKHR type) {
    kinds.push_back(table);
    groups.push_back({VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, nullptr, type, VK_SHADER_UNUSED_KHR,
                      VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR, VK_SHADER_UNUSED_KHR,
                      shaders_.replayed.empty() ? nullptr : &shaders_.replayed.at(groups.size())});
    return groups.back();
  }

  const Gpu& gpu_;
  const RayShaders& shaders_;
  std::vector<VkSpecializationMapEntry> entries_;
  std::vector<uint32_t> values_;
  VkSpecializationInfo constants_{};
};

}  // namespace

RayPipelineFeatures::RayPipelineFeatures(GpuOptions& options) : RayFeatures(options) {
  pipelines = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR,
               .pNext = options.extensionFeatures,
               .rayTracingPipeline = VK_TRUE,
               .rayTracingPipelineTraceRaysIndirect = VK_TRUE,
               .rayTraversalPrimitiveCulling = VK_TRUE};
  maintenance = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR, &pipelines, VK_TRUE,
                 VK_TRUE};
  options.extensionFeatures = &maintenance;
  options.extensions.insert(options.extensions.end(),
                            {VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME, VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME,
                             VK_KHR_RAY_TRACING_MAINTENANCE_1_EXTENSION_NAME});
}

RayProgram::RayProgram(Gpu& gpu, const RayShaders& shaders)
    : gpu_(gpu), arguments_(gpu, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, shaders.push, shaders.bindings) {
  createPipeline(shaders);
  if ((shaders.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) == 0) createTables();
}

RayProgram::~RayProgram() { vkDestroyPipeline(gpu_.device(), pipeline_, nullptr); }

void RayProgram::createPipeline(const RayShaders& shaders) {
  StageList made(gpu_, shaders);
  if (!shaders.generation.empty())
    made.addGeneral(kGenerationTable, shaders.generation, VK_SHADER_STAGE_RAYGEN_BIT_KHR, ".rgen");
  for (const std::string& miss : shaders.misses)
    made.addGeneral(kMissTable, miss, VK_SHADER_STAGE_MISS_BIT_KHR, ".rmiss");
  for (const HitGroup& hit : shaders.hits) made.addHit(hit);
  for (const std::string& callable : shaders.callables)
    made.addGeneral(kCallableTable, callable, VK_SHADER_STAGE_CALLABLE_BIT_KHR, ".rcall");
  kinds_ = made.kinds;

  std::vector<VkPipeline> libraries;
  for (const RayProgram* library : shaders.libraries) {
    libraries.push_back(library->pipeline_);
    kinds_.insert(kinds_.end(), library->kinds_.begin(), library->kinds_.end());
  }
  const VkPipelineLibraryCreateInfoKHR linked{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                              static_cast<uint32_t>(libraries.size()), libraries.data()};
  const VkRayTracingPipelineInterfaceCreateInfoKHR sizes{
      VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, nullptr, 64, 32};
  const VkDynamicState stackSize = VK_DYNAMIC_STATE_RAY_TRACING_PIPELINE_STACK_SIZE_KHR;
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, 1,
                                                 &stackSize};
  const bool usesLibraries = !libraries.empty() || (shaders.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR) != 0;
  const VkRayTracingPipelineCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                               .flags = shaders.flags,
                                               .stageCount = static_cast<uint32_t>(made.stages.size()),
                                               .pStages = made.stages.data(),
                                               .groupCount = static_cast<uint32_t>(made.groups.size()),
                                               .pGroups = made.groups.data(),
                                               .maxPipelineRayRecursionDepth = shaders.recursionDepth,
                                               .pLibraryInfo = libraries.empty() ? nullptr : &linked,
                                               .pLibraryInterface = usesLibraries ? &sizes : nullptr,
                                               .pDynamicState = shaders.hasDynamicStackSize ? &dynamic : nullptr,
                                               .layout = arguments_.layout()};
  const VkResult result = SCORIA_CALL(gpu_, vkCreateRayTracingPipelinesKHR)(
      gpu_.device(), shaders.operation, shaders.cache, 1, &info, nullptr, &pipeline_);
  if (shaders.operation == VK_NULL_HANDLE || result != VK_OPERATION_NOT_DEFERRED_KHR)
    check(result, "vkCreateRayTracingPipelinesKHR");
}

void RayProgram::createTables() {
  handles_.resize(kinds_.size());
  check(SCORIA_CALL(gpu_, vkGetRayTracingShaderGroupHandlesKHR)(gpu_.device(), pipeline_, 0,
                                                                static_cast<uint32_t>(handles_.size()),
                                                                handles_.size() * sizeof(GroupHandle), handles_.data()),
        "vkGetRayTracingShaderGroupHandlesKHR");
  constexpr std::array kNames{"generation table", "miss table", "hit table", "callable table"};
  for (const RayTable table : {kGenerationTable, kMissTable, kHitTable, kCallableTable}) {
    const size_t sizeBytes = std::ranges::count(kinds_, table) * kRecordBytes;
    if (sizeBytes == 0) continue;
    tables[table] = gpu_.buffer(kNames[table], sizeBytes, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR);
    regions[table] = {tables[table].address, kRecordBytes, sizeBytes};
    uint32_t index = 0;
    for (size_t group = 0; group < kinds_.size(); ++group) {
      if (kinds_[group] == table) std::ranges::copy(handles_[group], record(table, index++));
    }
  }
}

void RayProgram::bind(VkCommandBuffer commands) const {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline_);
  arguments_.bind(commands);
}

void RayProgram::trace(VkCommandBuffer commands, Groups size) const {
  bind(commands);
  SCORIA_CALL(gpu_, vkCmdTraceRaysKHR)(commands, &regions[kGenerationTable], &regions[kMissTable], &regions[kHitTable],
                                       &regions[kCallableTable], size.x, size.y, size.z);
}

VkResult RayProgram::run(Groups size) const {
  return gpu_.submit([&](VkCommandBuffer commands) { trace(commands, size); });
}

}  // namespace scoria::tests
