// The commands that run a ray tracing pipeline.
#include <algorithm>
#include <array>

#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/instance/limits.hpp"
#include "icd/pipeline/ray_pipeline.hpp"
#include "icd/races/race_monitor.hpp"

namespace scoria::icd {
namespace {

using runtime::BindingTable;
using runtime::GroupKind;

using LaunchSize = std::array<uint32_t, 3>;
using TableRegions = std::array<VkStridedDeviceAddressRegionKHR, runtime::kGroupKindCount>;  // by GroupKind

// Everything about a trace that is fixed when it is recorded.
struct RecordedTrace {
  std::shared_ptr<const RayPipeline> pipeline;
  ResourceSnapshot resources;
  uint64_t stackBytes = 0;
  std::string_view command;  // its API name
};

// Every shader of a small pipeline is likely to run. Those of a large one are compiled when a ray first comes to them.
void expectShaders(const RayPipeline& pipeline) {
  constexpr size_t kMostExpected = 32;
  if (pipeline.shaders.size() > kMostExpected) return;
  for (const std::shared_ptr<Shader>& shader : pipeline.shaders) shader->program->expect();
}

RecordedTrace snapshotTrace(CommandBuffer& commands, std::string_view command) {
  BoundState& bound = commands.bound();
  if (!bound.rayPipeline || bound.rayPipeline->isLibrary) {
    throw Error(VK_ERROR_UNKNOWN, commands,
                std::string(command) + " was recorded with no complete ray tracing pipeline bound");
  }
  const RayPipeline& pipeline = *bound.rayPipeline;
  expectShaders(pipeline);
  return {bound.rayPipeline, bound.rays.snapshot(commands),
          pipeline.hasDynamicStackSize ? bound.rayStackBytes : pipeline.rules.stackBytes, command};
}

// `parameters` is where an indirect command found them.
bool isLaunchWithinLimits(const Executor& executor, const LaunchSize& size, const TableRegions& regions,
                          const BufferRange& parameters, std::string_view command) {
  const auto within = [&](const IndirectCount& count) { return executor.isWithinLimit(count, parameters, command); };
  constexpr std::array kNames{"the width", "the height", "the depth"};
  const VkPhysicalDeviceLimits& limits = executor.device().physicalDevice().properties().core.limits;
  for (size_t axis = 0; axis < size.size(); ++axis) {
    const uint64_t most = uint64_t{limits.maxComputeWorkGroupCount[axis]} * limits.maxComputeWorkGroupSize[axis];
    if (!within({kNames[axis], size[axis], "maxComputeWorkGroupCount times maxComputeWorkGroupSize", most}))
      return false;
  }
  uint64_t total = 0;
  if (__builtin_mul_overflow(uint64_t{size[0]} * size[1], size[2], &total)) total = UINT64_MAX;
  return within({"the number of launch ids", total, "maxRayDispatchInvocationCount", kMaxLaunchIds}) &&
         std::all_of(regions.begin() + 1, regions.end(), [&](const VkStridedDeviceAddressRegionKHR& region) {
           return within({"a binding table's stride", region.deviceAddress != 0 ? region.stride : 0,
                          "maxShaderGroupStride", kMaxRecordStrideBytes});
         });
}

// What lies beyond its buffer is a fault only if a ray asks for it.
BindingTable openTable(const Executor& executor, GroupKind kind, const VkStridedDeviceAddressRegionKHR& region,
                       std::string_view command) {
  const memory::DeviceAddress address{region.deviceAddress};
  const memory::AddressSpace& space = executor.device().addressSpace();
  const uint64_t liveBytes = space.hasRange(address, 0, region.size)
                                 ? region.size
                                 : std::min<uint64_t>(space.bytesFrom(address).size(), region.size);
  if (liveBytes != 0 && region.stride % kRecordAlignmentBytes != 0 && executor.device().settings().checks.align) {
    const std::string detail = "the stride of the " + std::string(nameOf(kind)) + " table is " +
                               std::to_string(region.stride) + ", but shaderGroupHandleAlignment is " +
                               std::to_string(kRecordAlignmentBytes);
    faults::reportBrokenRule(executor.monitor(), executor.labels(),
                             {diagnostics::FaultKind::Misaligned, command, detail, address});
  }
  return {kind, address, region.stride, region.size,
          executor.read(
              {.range = {address, 0, liveBytes},
               .command = command,
               .use = {VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR, VK_ACCESS_2_SHADER_BINDING_TABLE_READ_BIT_KHR},
               .alignmentBytes = kTableAlignmentBytes})};
}

// The race check has to know every shader's code before the first one runs.
std::vector<const Shader*> prepareAll(const RayPipeline& pipeline) {
  std::vector<const Shader*> shaders;
  for (const std::shared_ptr<Shader>& shader : pipeline.shaders) {
    shader->program->prepare();
    shaders.push_back(shader.get());
  }
  return shaders;
}

void runTrace(Executor& executor, const RecordedTrace& recorded, const TableRegions& regions, const LaunchSize& size,
              const BufferRange& parameters = {}) {
  if (std::ranges::count(size, 0U) != 0 || !isLaunchWithinLimits(executor, size, regions, parameters, recorded.command))
    return;
  Device& device = executor.device();
  const RayPipeline& pipeline = *recorded.pipeline;
  std::array<BindingTable, runtime::kGroupKindCount> tables;
  for (size_t kind = 0; kind < tables.size(); ++kind)
    tables[kind] = openTable(executor, static_cast<GroupKind>(kind), regions[kind], recorded.command);
  const runtime::ShaderRecord generator = tables[0].find(pipeline.groups, 0);
  if (generator.group == nullptr) {
    std::string detail;
    return faults::reportAccess(executor.monitor(), executor.labels(), recorded.command,
                                tables[0].faultOf(generator, 0, detail), sizeof(runtime::GroupHandle));
  }

  Shader& shader = *pipeline.shaders[generator.group->general];
  shader.program->prepare();
  runtime::Trace trace{
      pipeline.groups, pipeline.rules, tables, generator, {size, shader.program->synopsis().rays.lanes}};
  trace.rules.stackBytes = recorded.stackBytes;
  RaceMonitor* races = executor.raceMonitor();
  const auto turn = races != nullptr ? races->takeTurn() : std::unique_lock<std::mutex>();
  faults::DispatchWatch watch(executor.monitor(), executor.labels(), shader, nullptr, pipeline.shaders);
  abi::Dispatch dispatch = recorded.resources.describe(executor);
  dispatch.groupCount = size;
  dispatch.observer = &watch;
  if (races != nullptr) races->beginShaders(executor.position(), prepareAll(pipeline), watch.number(), dispatch);
  const auto runTiles = [&](uint64_t first, uint64_t count, uint32_t seat) {
    trace.run(dispatch, executor.workspace(seat), first, count);
  };
  shader.workgroupNs = device.workers().run(trace.tiling.tileCount(), shader.workgroupNs, runTiles, &device.stopFlag());
  if (races != nullptr) races->endShaders(dispatch);
}

// The ray generation table has one record, so its stride says nothing.
TableRegions regionsOf(const VkStridedDeviceAddressRegionKHR* generation, const VkStridedDeviceAddressRegionKHR* miss,
                       const VkStridedDeviceAddressRegionKHR* hit, const VkStridedDeviceAddressRegionKHR* callable) {
  const auto orNone = [](const auto* region) {
    return region != nullptr ? *region : VkStridedDeviceAddressRegionKHR{};
  };
  TableRegions regions{orNone(generation), orNone(miss), orNone(hit), orNone(callable)};
  regions[0].stride = 0;
  return regions;
}

}  // namespace

void entry::vkCmdTraceRaysKHR(VkCommandBuffer handle, const VkStridedDeviceAddressRegionKHR* generation,
                              const VkStridedDeviceAddressRegionKHR* miss, const VkStridedDeviceAddressRegionKHR* hit,
                              const VkStridedDeviceAddressRegionKHR* callable, uint32_t width, uint32_t height,
                              uint32_t depth) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([=, regions = regionsOf(generation, miss, hit, callable),
                   trace = snapshotTrace(commands, "vkCmdTraceRaysKHR")](Executor& executor) {
    runTrace(executor, trace, regions, {width, height, depth});
  });
}

void entry::vkCmdTraceRaysIndirectKHR(VkCommandBuffer handle, const VkStridedDeviceAddressRegionKHR* generation,
                                      const VkStridedDeviceAddressRegionKHR* miss,
                                      const VkStridedDeviceAddressRegionKHR* hit,
                                      const VkStridedDeviceAddressRegionKHR* callable, VkDeviceAddress address) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const BufferRange parameters{memory::DeviceAddress{address}, 0, sizeof(VkTraceRaysIndirectCommandKHR)};
  commands.record([=, regions = regionsOf(generation, miss, hit, callable),
                   trace = snapshotTrace(commands, "vkCmdTraceRaysIndirectKHR")](Executor& executor) {
    if (const auto size = executor.readIndirect<LaunchSize>(parameters, trace.command))
      runTrace(executor, trace, regions, *size, parameters);
  });
}

void entry::vkCmdTraceRaysIndirect2KHR(VkCommandBuffer handle, VkDeviceAddress address) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const BufferRange parameters{memory::DeviceAddress{address}, 0, sizeof(VkTraceRaysIndirectCommand2KHR)};
  commands.record([=, trace = snapshotTrace(commands, "vkCmdTraceRaysIndirect2KHR")](Executor& executor) {
    const auto given = executor.readIndirect<VkTraceRaysIndirectCommand2KHR>(parameters, trace.command);
    if (!given) return;
    const TableRegions regions{{
        {given->raygenShaderRecordAddress, 0, given->raygenShaderRecordSize},
        {given->missShaderBindingTableAddress, given->missShaderBindingTableStride, given->missShaderBindingTableSize},
        {given->hitShaderBindingTableAddress, given->hitShaderBindingTableStride, given->hitShaderBindingTableSize},
        {given->callableShaderBindingTableAddress, given->callableShaderBindingTableStride,
         given->callableShaderBindingTableSize},
    }};
    runTrace(executor, trace, regions, {given->width, given->height, given->depth}, parameters);
  });
}

void entry::vkCmdSetRayTracingPipelineStackSizeKHR(VkCommandBuffer commands, uint32_t sizeBytes) {
  CommandBuffer::from(commands)->bound().rayStackBytes = sizeBytes;
}

}  // namespace scoria::icd
