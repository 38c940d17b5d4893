// The commands that run a compute shader.
#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/ordering/race_monitor.hpp"
#include "icd/pipeline/shader.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/workers/worker_pool.hpp"

namespace scoria::icd {
namespace {

using Groups = std::array<uint32_t, 3>;

// Everything about a dispatch that is fixed when it is recorded.
struct Launch {
  std::shared_ptr<Shader> shader;
  DescriptorSnapshot descriptors;
  std::span<const std::byte> pushConstants;
};

Launch snapshotLaunch(CommandBuffer& commands) {
  BoundState& bound = commands.bound();
  if (!bound.compute.shader) {
    throw Error(VK_ERROR_UNKNOWN, commands, "a dispatch was recorded with no compute pipeline bound");
  }
  return {bound.compute.shader, bound.compute.descriptors.snapshot(commands), bound.pushConstants.snapshot(commands)};
}

// A set in a descriptor buffer may hang over the buffer's end, or be left bound after the buffer has gone. Neither is a
// fault until a shader uses one of the missing descriptors.
compiler::SetView viewOfSet(const compiler::SetView& set, const memory::AddressSpace& space) {
  if (raw(set.address) == 0) return set;
  const uint64_t end =
      space.table()[std::min(raw(set.address) >> memory::kGranuleShift, memory::kTableEntries - 1)].end;
  const uint64_t sizeBytes = end > raw(set.address) ? std::min(end - raw(set.address), set.sizeBytes) : 0;
  const std::byte* data = sizeBytes != 0 ? space.translate(set.address, sizeBytes) : nullptr;
  return {data, data != nullptr ? sizeBytes : 0, set.address};
}

compiler::Dispatch describeDispatch(const Launch& launch, const Device& device) {
  const memory::AddressSpace& space = device.addressSpace();
  compiler::Dispatch dispatch;
  std::ranges::copy(launch.pushConstants, dispatch.pushConstants.begin());
  std::ranges::transform(launch.descriptors.sets, dispatch.sets.begin(),
                         [&](const BoundSet& set) { return viewOfSet(set.view, space); });
  const std::span<const std::byte> dynamicBuffers = std::as_bytes(launch.descriptors.dynamicBuffers);
  dispatch.sets[compiler::kDynamicSlot] = {dynamicBuffers.data(), dynamicBuffers.size()};
  dispatch.table = space.table();
  dispatch.addressSpace = &space;
  dispatch.stop = &device.stopFlag();
  dispatch.imageRoutines = &device.imageRoutines();
  return dispatch;
}

void runOnWorkers(Executor& executor, Shader& shader, const compiler::Dispatch& dispatch, uint64_t total) {
  const Device& device = executor.device();
  const uint64_t workgroupNs = device.workers().run(
      total, shader.workgroupNs.load(std::memory_order_relaxed),
      [&](uint64_t first, uint64_t count, uint32_t seat) {
        shader.program->run(dispatch, executor.workspace(seat), first, count);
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
  ordering::RaceMonitor* races = device.raceMonitor();
  const auto turn = races != nullptr ? races->takeTurn() : std::unique_lock<std::mutex>();
  faults::DispatchWatch watch(executor, launch.shader);
  compiler::Dispatch dispatch = describeDispatch(launch, device);
  dispatch.groupBase = base;
  dispatch.groupCount = counts;
  dispatch.observer = &watch;
  if (races != nullptr) {
    races->beginDispatch(executor, launch.shader, watch.number(), dispatch);
    shader.program->run(dispatch, executor.workspace(0), 0, total);
  } else {
    runOnWorkers(executor, shader, dispatch, total);
  }

  const Groups size = shader.program->workgroupSize();
  executor.computeInvocations += total * size[0] * size[1] * size[2];
}

}  // namespace

void entry::vkCmdDispatch(VkCommandBuffer commands, uint32_t countX, uint32_t countY, uint32_t countZ) {
  vkCmdDispatchBase(commands, 0, 0, 0, countX, countY, countZ);
}

void entry::vkCmdDispatchBase(VkCommandBuffer handle, uint32_t baseX, uint32_t baseY, uint32_t baseZ, uint32_t countX,
                              uint32_t countY, uint32_t countZ) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([=, launch = snapshotLaunch(commands)](Executor& executor) {
    runDispatch(executor, launch, {baseX, baseY, baseZ}, {countX, countY, countZ});
  });
}

void entry::vkCmdDispatchIndirect(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const BufferRange range = Buffer::from(buffer)->range(offset, sizeof(VkDispatchIndirectCommand));
  commands.record([range, launch = snapshotLaunch(commands)](Executor& executor) {
    Groups counts{};
    std::ranges::copy(executor.read({.range = range, .command = "vkCmdDispatchIndirect", .isIndirect = true}),
                      std::as_writable_bytes(std::span(counts)).begin());
    runDispatch(executor, launch, {}, counts);
  });
}

}  // namespace scoria::icd
