// The commands that run a compute shader.
#include <array>
#include <utility>

#include "host/worker_pool.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/pipeline/shader.hpp"
#include "icd/races/race_monitor.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

using Groups = std::array<uint32_t, 3>;
static_assert(sizeof(Groups) == sizeof(VkDispatchIndirectCommand));

// Everything about a dispatch that is fixed when it is recorded.
struct Launch {
  std::shared_ptr<Shader> shader;
  ResourceSnapshot resources;
};

Launch snapshotLaunch(CommandBuffer& commands) {
  BoundState& bound = commands.bound();
  if (!bound.computeShader) {
    throw Error(VK_ERROR_UNKNOWN, commands, "a dispatch was recorded with no compute pipeline bound");
  }

  return {bound.computeShader, bound.compute.snapshot(commands)};
}

void runOnWorkers(Executor& executor, Shader& shader, const runtime::Program& program, const abi::Dispatch& dispatch) {
  const Device& device = executor.device();
  const uint64_t workgroupNs = device.workers().run(
      program.sharesOf(dispatch.groupCount), shader.workgroupNs.load(std::memory_order_relaxed),
      [&](uint64_t first, uint64_t count, uint32_t seat) {
        const auto run = [&] { program.run(dispatch, executor.workspace(seat), first, count); };
        executor.raceMonitor() != nullptr ? executor.raceMonitor()->runWorkgroups(first, count, run) : run();
      },
      &device.stopFlag());
  shader.workgroupNs.store(workgroupNs, std::memory_order_relaxed);
}

void runDispatch(Executor& executor, const Launch& launch, const Groups& base, const Groups& counts) {
  Device& device = executor.device();
  uint64_t total = 0;
  if (__builtin_mul_overflow(uint64_t{counts[0]} * counts[1], counts[2], &total)) {
    throw Error(VK_ERROR_DEVICE_LOST, device, "the device is lost: a dispatch is far beyond maxComputeWorkGroupCount");
  }
  if (total == 0) return;

  Shader& shader = *launch.shader;
  const runtime::Program& program = shader.program->forGroups(base, counts);
  program.prepare();
  RaceMonitor* races = executor.raceMonitor();
  const auto turn = races != nullptr ? races->takeTurn() : std::unique_lock<std::mutex>();
  faults::DispatchWatch watch(executor.monitor(), executor.labels(), shader);
  abi::Dispatch dispatch = launch.resources.describe(executor);
  dispatch.groupBase = base;
  dispatch.groupCount = counts;
  dispatch.observer = &watch;
  if (races != nullptr)
    races->beginShaders(executor.position(), std::array{&std::as_const(shader)}, watch.number(), dispatch);
  runOnWorkers(executor, shader, program, dispatch);
  if (races != nullptr) races->endShaders(dispatch);

  const Groups size = shader.program->workgroupSize();
  executor.statistic(Statistic::ComputeInvocations) += total * size[0] * size[1] * size[2];
}

bool areWithinLimits(const Executor& executor, const Groups& counts, const BufferRange& parameters,
                     std::string_view command) {
  constexpr std::array kNames{"the count of workgroups in x", "the count of workgroups in y",
                              "the count of workgroups in z"};
  constexpr std::array kLimits{"maxComputeWorkGroupCount[0]", "maxComputeWorkGroupCount[1]",
                               "maxComputeWorkGroupCount[2]"};
  const auto& most = executor.device().physicalDevice().properties().core.limits.maxComputeWorkGroupCount;
  for (size_t axis = 0; axis < counts.size(); ++axis) {
    const BufferRange place = parameters.after(axis * sizeof(uint32_t));
    if (!executor.isWithinLimit({kNames[axis], counts[axis], kLimits[axis], most[axis]}, place, command)) return false;
  }
  return true;
}

void recordIndirectDispatch(VkCommandBuffer handle, std::string_view command, const BufferRange& parameters) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([=, launch = snapshotLaunch(commands)](Executor& executor) {
    const std::optional<Groups> counts = executor.readIndirect<Groups>(parameters, command);
    if (counts && areWithinLimits(executor, *counts, parameters, command)) runDispatch(executor, launch, {}, *counts);
  });
}

}  // namespace

void entry::vkCmdDispatch(VkCommandBuffer commands, uint32_t countX, uint32_t countY, uint32_t countZ) {
  vkCmdDispatchBase(commands, 0, 0, 0, countX, countY, countZ);
}

void entry::vkCmdDispatchBase(VkCommandBuffer handle, uint32_t baseX, uint32_t baseY, uint32_t baseZ, uint32_t countX,
                              uint32_t countY, uint32_t countZ) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const Groups base{baseX, baseY, baseZ};
  const Groups counts{countX, countY, countZ};
  Launch launch = snapshotLaunch(commands);
  launch.shader->program->forGroups(base, counts).expect();
  commands.record([=, launch = std::move(launch)](Executor& executor) { runDispatch(executor, launch, base, counts); });
}

void entry::vkCmdDispatchIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset) {
  recordIndirectDispatch(commands, "vkCmdDispatchIndirect", Buffer::from(buffer)->range(offset));
}

void entry::vkCmdDispatchIndirect2KHR(VkCommandBuffer commands, const VkDispatchIndirect2InfoKHR* info) {
  recordIndirectDispatch(commands, "vkCmdDispatchIndirect2KHR", rangeAt(info->addressRange));
}

}  // namespace scoria::icd
