#include "icd/ordering/masks.hpp"

#include <array>
#include <span>

namespace scoria::icd::ordering {
namespace {

constexpr Stages kTop = VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT;
constexpr Stages kBottom = VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT;
constexpr Stages kEveryStage = ~(kPresentStage | VK_PIPELINE_STAGE_2_HOST_BIT);
constexpr Stages kTransfers = VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_RESOLVE_BIT |
                              VK_PIPELINE_STAGE_2_BLIT_BIT | VK_PIPELINE_STAGE_2_CLEAR_BIT;
constexpr Stages kVertexInput = VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT;
constexpr Stages kPreRasterization =
    VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT | VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT | VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT | VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT;

// The specification gives conditional rendering no place in the order, but no command can end before its predicate is
// read.
constexpr Stages kParameters =
    VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT | VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT;

// Each pipeline in its logical order.
constexpr std::array kPrimitivePipeline{kParameters,
                                        VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT,
                                        VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT,
                                        VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT,
                                        VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                        VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT,
                                        VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                        VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                        VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr std::array kMeshPipeline{kParameters,
                                   VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT,
                                   VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT,
                                   VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                                   VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT,
                                   VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
                                   VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
                                   VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT};
constexpr std::array kComputePipeline{kParameters, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT};
constexpr std::array kRayPipeline{kParameters, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR};
constexpr std::array kTransferPipeline{VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, kTransfers};
constexpr std::array<std::span<const Stages>, 5> kPipelines{kPrimitivePipeline, kMeshPipeline, kComputePipeline,
                                                            kRayPipeline, kTransferPipeline};

constexpr Stages allOf(std::span<const Stages> pipeline) {
  Stages all = 0;
  for (const Stages stage : pipeline) all |= stage;
  return all;
}

constexpr Accesses kWrites =
    VK_ACCESS_2_SHADER_WRITE_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT |
    VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT | VK_ACCESS_2_HOST_WRITE_BIT |
    VK_ACCESS_2_MEMORY_WRITE_BIT | VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT |
    VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT | VK_ACCESS_2_COMMAND_PREPROCESS_WRITE_BIT_EXT |
    VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR | VK_ACCESS_2_MICROMAP_WRITE_BIT_EXT;

// A bit that stands for others.
struct Shorthand {
  uint64_t bit;
  uint64_t meaning;
};

constexpr auto kStageShorthands = std::to_array<Shorthand>({
    {kAllStages, kEveryStage},
    {VK_PIPELINE_STAGE_2_ALL_GRAPHICS_BIT, allOf(kPrimitivePipeline) | allOf(kMeshPipeline)},
    {VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT, kTransfers | VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR},
    {VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT, kVertexInput},
    {VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT, kPreRasterization},
    {VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR},
});

constexpr auto kAccessShorthands = std::to_array<Shorthand>({
    {VK_ACCESS_2_MEMORY_READ_BIT, ~kWrites},
    {VK_ACCESS_2_MEMORY_WRITE_BIT, kWrites},
    {VK_ACCESS_2_SHADER_READ_BIT, VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_READ_BIT |
                                      VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR},
    {VK_ACCESS_2_SHADER_WRITE_BIT, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT},
});

uint64_t spelledOut(uint64_t bits, std::span<const Shorthand> shorthands) {
  for (const auto& [bit, meaning] : shorthands) {
    if ((bits & bit) != 0) bits |= meaning;
  }
  return bits;
}

struct BitName {
  uint64_t bit;
  std::string_view name;
};

// In the order of their bits.
constexpr auto kStageNames = std::to_array<BitName>({
    {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, "DRAW_INDIRECT"},
    {VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, "VERTEX_SHADER"},
    {VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT, "TESSELLATION_CONTROL_SHADER"},
    {VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT, "TESSELLATION_EVALUATION_SHADER"},
    {VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT, "GEOMETRY_SHADER"},
    {VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, "FRAGMENT_SHADER"},
    {VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, "EARLY_FRAGMENT_TESTS"},
    {VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT, "LATE_FRAGMENT_TESTS"},
    {VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, "COLOR_ATTACHMENT_OUTPUT"},
    {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, "COMPUTE_SHADER"},
    {VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT, "CONDITIONAL_RENDERING"},
    {VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT, "TASK_SHADER"},
    {VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT, "MESH_SHADER"},
    {VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, "RAY_TRACING_SHADER"},
    {VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT, "TRANSFORM_FEEDBACK"},
    {VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR, "ACCELERATION_STRUCTURE_BUILD"},
    {VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR, "ACCELERATION_STRUCTURE_COPY"},
    {VK_PIPELINE_STAGE_2_COPY_BIT, "COPY"},
    {VK_PIPELINE_STAGE_2_RESOLVE_BIT, "RESOLVE"},
    {VK_PIPELINE_STAGE_2_BLIT_BIT, "BLIT"},
    {VK_PIPELINE_STAGE_2_CLEAR_BIT, "CLEAR"},
    {VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, "INDEX_INPUT"},
    {VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT, "VERTEX_ATTRIBUTE_INPUT"},
    {VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR, "COPY_INDIRECT"},
});

constexpr auto kAccessNames = std::to_array<BitName>({
    {VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, "INDIRECT_COMMAND_READ"},
    {VK_ACCESS_2_INDEX_READ_BIT, "INDEX_READ"},
    {VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, "VERTEX_ATTRIBUTE_READ"},
    {VK_ACCESS_2_UNIFORM_READ_BIT, "UNIFORM_READ"},
    {VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT, "INPUT_ATTACHMENT_READ"},
    {VK_ACCESS_2_SHADER_READ_BIT, "SHADER_READ"},
    {VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT, "COLOR_ATTACHMENT_READ"},
    {VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, "COLOR_ATTACHMENT_WRITE"},
    {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT, "DEPTH_STENCIL_ATTACHMENT_READ"},
    {VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT, "DEPTH_STENCIL_ATTACHMENT_WRITE"},
    {VK_ACCESS_2_TRANSFER_READ_BIT, "TRANSFER_READ"},
    {VK_ACCESS_2_TRANSFER_WRITE_BIT, "TRANSFER_WRITE"},
    {VK_ACCESS_2_CONDITIONAL_RENDERING_READ_BIT_EXT, "CONDITIONAL_RENDERING_READ"},
    {VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR, "ACCELERATION_STRUCTURE_READ"},
    {VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR, "ACCELERATION_STRUCTURE_WRITE"},
    {VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT, "TRANSFORM_FEEDBACK_WRITE"},
    {VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_READ_BIT_EXT, "TRANSFORM_FEEDBACK_COUNTER_READ"},
    {VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT, "TRANSFORM_FEEDBACK_COUNTER_WRITE"},
    {VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, "SHADER_SAMPLED_READ"},
    {VK_ACCESS_2_SHADER_STORAGE_READ_BIT, "SHADER_STORAGE_READ"},
    {VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, "SHADER_STORAGE_WRITE"},
    {VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR, "SHADER_BINDING_TABLE_READ"},
    {VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT, "DESCRIPTOR_BUFFER_READ"},
});

std::string_view nameAmong(std::span<const BitName> names, uint64_t bits, std::string_view otherwise) {
  for (const auto& [bit, name] : names) {
    if ((bits & bit) != 0) return name;
  }
  return otherwise;
}

}  // namespace

Stages withEarlierStages(Stages stages) {
  const Stages named = spelledOut((stages & kBottom) != 0 ? stages | kAllStages : stages, kStageShorthands);
  Stages all = named | kTop;
  for (const std::span<const Stages> pipeline : kPipelines) {
    Stages earlier = 0;
    for (const Stages stage : pipeline) {
      if ((named & stage) != 0) all |= earlier;
      earlier |= stage;
    }
  }
  return all;
}

Stages withLaterStages(Stages stages) {
  const Stages named = spelledOut((stages & kTop) != 0 ? stages | kAllStages : stages, kStageShorthands);
  Stages all = named | kBottom;
  for (const std::span<const Stages> pipeline : kPipelines) {
    bool follows = false;
    for (const Stages stage : pipeline) {
      if (follows) all |= stage;
      follows = follows || (named & stage) != 0;
    }
  }
  return all;
}

Use accessScopeOf(Use masks) {
  return {spelledOut(masks.stages, kStageShorthands), spelledOut(masks.accesses, kAccessShorthands)};
}

std::string_view nameOfStage(Stages stages) { return nameAmong(kStageNames, stages, "ALL_COMMANDS"); }

std::string_view nameOfAccess(Accesses accesses) {
  return nameAmong(kAccessNames, accesses, (accesses & kWrites) != 0 ? "MEMORY_WRITE" : "MEMORY_READ");
}

}  // namespace scoria::icd::ordering
