#include "icd/commands/bound_state.hpp"

#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"

namespace scoria::icd {

void BoundDescriptors::bind(uint32_t number, const BoundSet& set) {
  sets_.at(number) = set;
  setCount_ = std::max(setCount_, number + 1);
  snapshot_.reset();
}

void BoundDescriptors::bindDynamic(uint32_t index, const compiler::BufferDescriptor& descriptor) {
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
  snapshot_ = {};
  return true;
}

std::span<const std::byte> BoundPushConstants::snapshot(CommandBuffer& commands) {
  if (snapshot_.empty()) snapshot_ = commands.keep(bytes_.data(), usedBytes_);
  return snapshot_;
}

BindPoint& bindPointOf(CommandBuffer& commands, VkPipelineBindPoint which) {
  if (which != VK_PIPELINE_BIND_POINT_COMPUTE) {
    throw Error(VK_ERROR_UNKNOWN, commands, "a command names a bind point other than compute, but no queue can draw");
  }
  return commands.bound().compute;
}

}  // namespace scoria::icd
