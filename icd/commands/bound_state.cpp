#include "icd/commands/bound_state.hpp"

#include <algorithm>

#include "checks/checkers.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "memory/address_space.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

// A set in a descriptor buffer may hang over the buffer's end, or be left bound after the buffer has gone. Neither is a
// fault until a shader uses one of the missing descriptors.
abi::SetView viewOfSet(const abi::SetView& set, const memory::AddressSpace& space) {
  if (raw(set.address) == 0) return set;
  const std::span<const std::byte> bytes = space.bytesFrom(set.address);
  return {bytes.empty() ? nullptr : bytes.data(), std::min(bytes.size(), set.sizeBytes), set.address};
}

}  // namespace

void BoundDescriptors::bind(uint32_t number, const BoundSet& set) {
  sets_.at(number) = set;
  setCount_ = std::max(setCount_, number + 1);
  snapshot_.reset();
}

void BoundDescriptors::bindDynamic(uint32_t index, const abi::BufferDescriptor& descriptor) {
  dynamicBuffers_.at(index) = descriptor;
  dynamicCount_ = std::max(dynamicCount_, index + 1);
  snapshot_.reset();
}

DescriptorSnapshot BoundDescriptors::snapshot(CommandBuffer& commands) {
  if (!snapshot_) {
    snapshot_ = {commands.keep(sets_.data(), setCount_), commands.keep(dynamicBuffers_.data(), dynamicCount_)};
  }
  return *snapshot_;
}

bool BoundPushConstants::write(uint32_t offsetBytes, std::span<const std::byte> bytes) {
  if (offsetBytes + bytes.size() > bytes_.size()) return false;
  std::ranges::copy(bytes, bytes_.begin() + offsetBytes);
  usedBytes_ = std::max(usedBytes_, offsetBytes + bytes.size());
  for (size_t at = offsetBytes; at < offsetBytes + bytes.size(); at += sizeof(uint32_t))
    unsetWords_ &= ~(uint64_t{1} << at / sizeof(uint32_t));
  snapshot_ = {};
  return true;
}

std::span<const std::byte> BoundPushConstants::snapshot(CommandBuffer& commands) {
  if (snapshot_.empty()) snapshot_ = commands.keep(bytes_.data(), usedBytes_);
  return snapshot_;
}

abi::Dispatch ResourceSnapshot::describe(const Executor& executor) const {
  const Device& device = executor.device();
  const memory::AddressSpace& space = device.addressSpace();
  abi::Dispatch dispatch;
  std::ranges::copy(pushConstants, dispatch.pushConstants.begin());
  dispatch.unsetPushWords = unsetPushWords;
  std::ranges::transform(descriptors.sets, dispatch.sets.begin(),
                         [&](const BoundSet& set) { return viewOfSet(set.view, space); });
  const std::span<const std::byte> dynamicBuffers = std::as_bytes(descriptors.dynamicBuffers);
  dispatch.sets[abi::kDynamicSlot] = {dynamicBuffers.data(), dynamicBuffers.size()};
  dispatch.table = space.table();
  dispatch.addressSpace = &space;
  dispatch.structures = device.structures();
  dispatch.stop = &device.stopFlag();
  dispatch.uses = executor.uses();
  if (const settings::Settings& settings = device.settings(); settings.checks.race || settings.checks.uninit) {
    dispatch.checkers = &checks::allCheckers();
  }
  return dispatch;
}

BindPoint& bindPointOf(CommandBuffer& commands, VkPipelineBindPoint which) {
  if (which == VK_PIPELINE_BIND_POINT_GRAPHICS) return commands.bound().graphics;
  if (which == VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR) return commands.bound().rays;
  if (which != VK_PIPELINE_BIND_POINT_COMPUTE) {
    throw Error(VK_ERROR_UNKNOWN, commands,
                "a command names a bind point other than graphics, compute and ray tracing");
  }
  return commands.bound().compute;
}

}  // namespace scoria::icd
