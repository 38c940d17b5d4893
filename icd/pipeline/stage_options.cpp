#include "icd/pipeline/stage_options.hpp"

#include <bit>
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/instance/limits.hpp"
#include "icd/pipeline/compiler_options.hpp"
#include "icd/pipeline/pipeline_layout.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

std::map<uint32_t, uint64_t> specializationOf(const Device& device, const VkSpecializationInfo* info) {
  std::map<uint32_t, uint64_t> values;
  if (info == nullptr) return values;
  for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
    if (entry.offset > info->dataSize || entry.size > info->dataSize - entry.offset) {
      throw Error(VK_ERROR_UNKNOWN, device,
                  "specialisation constant " + std::to_string(entry.constantID) + " lies beyond its data");
    }
    // An entry that the shader does not use may have any size.
    if (entry.size == 0 || entry.size > sizeof(uint64_t)) continue;
    uint64_t value = 0;
    std::memcpy(&value, static_cast<const std::byte*>(info->pData) + entry.offset, entry.size);
    values[entry.constantID] = value;
  }
  return values;
}

void readSubgroupSize(const Device& device, const VkPipelineShaderStageCreateInfo& stage, compiler::Options& options) {
  const auto* required = findIn<VkPipelineShaderStageRequiredSubgroupSizeCreateInfo>(
      stage.pNext, VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO);
  options.fillsSubgroups = required != nullptr || device.settings().isSubgroupSizeChosen;
  if (required == nullptr) return;
  const uint32_t size = required->requiredSubgroupSize;
  if (size < kMinSubgroupSize || size > kMaxSubgroupSize || !std::has_single_bit(size)) {
    throw Error(VK_ERROR_UNKNOWN, device,
                "a pipeline requires subgroups of " + std::to_string(size) + ", but the sizes are 4, 8, 16, 32 and 64");
  }
  options.subgroupSize = size;
}

// A stage's request overrides the pipeline's, which overrides the device's features.
abi::Robustness robustnessOf(const Features& features, abi::Stage stage, const void* stageChain,
                             const void* pipelineChain) {
  constexpr VkStructureType kType = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT;
  abi::Robustness robustness{.buffers = features.robustBufferAccess || features.robustBufferAccess2,
                             .images = features.robustImageAccess || features.robustImageAccess2,
                             .nullDescriptors = features.nullDescriptor};
  const auto* request = findIn<VkPipelineRobustnessCreateInfoEXT>(stageChain, kType);
  if (request == nullptr) request = findIn<VkPipelineRobustnessCreateInfoEXT>(pipelineChain, kType);
  if (request == nullptr) return robustness;

  const auto isRobust = [byDefault = robustness.buffers](VkPipelineRobustnessBufferBehaviorEXT behaviour) {
    return behaviour == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT_EXT
               ? byDefault
               : behaviour != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
  };
  robustness.buffers = isRobust(request->storageBuffers) || isRobust(request->uniformBuffers) ||
                       (stage == abi::Stage::Vertex && isRobust(request->vertexInputs));
  if (request->images != VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_DEVICE_DEFAULT_EXT) {
    robustness.images = request->images != VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_DISABLED_EXT;
  }
  return robustness;
}

}  // namespace

compiler::Options stageOptions(const Device& device, abi::Stage which, const VkPipelineShaderStageCreateInfo& stage,
                               VkPipelineLayout layout, const void* pipelineChain) {
  compiler::Options options = compilerOptions(device.settings());
  options.stage = which;
  options.entryPoint = stage.pName;
  options.specialization = specializationOf(device, stage.pSpecializationInfo);
  options.bindings = PipelineLayout::from(layout)->describeBindings();
  readSubgroupSize(device, stage, options);
  options.robustness = robustnessOf(device.features(), which, stage.pNext, pipelineChain);
  return options;
}

}  // namespace scoria::icd
