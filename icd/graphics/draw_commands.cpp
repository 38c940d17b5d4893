// The commands that draw.
#include <algorithm>
#include <optional>

#include "diagnostics/text.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/graphics/draw_setup.hpp"
#include "icd/graphics/rendering.hpp"
#include "icd/pipeline/pipeline_state.hpp"
#include "icd/pipeline/shader.hpp"
#include "icd/resources/buffer.hpp"
#include "memory/address_space.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

// Everything about a draw that is fixed when it is recorded.
struct RecordedDraw {
  const DrawState& state;
  ResourceSnapshot resources;
  std::string_view command;
};

RecordedDraw snapshotDraw(CommandBuffer& commands, std::string_view command) {
  const DrawState& state = commands.bound().draw.snapshot(commands);
  if (state.pipeline == nullptr)
    throw Error(VK_ERROR_UNKNOWN, commands, "a draw was recorded with no graphics pipeline bound");
  if (state.dynamic.topology > VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN) {
    throw Error(VK_ERROR_FEATURE_NOT_PRESENT, commands,
                "a draw's topology needs geometry or tessellation shaders, which the device does not have");
  }
  // The queue begins with the vertex shader, so another thread is best spent on the fragment shader first.
  const Shader* fragment = state.pipeline->fragmentShader.get();
  if (fragment != nullptr && !fragment->program->linkage().onlyTests) fragment->program->expect();
  state.pipeline->vertexShader->program->expect();
  return {state, commands.bound().graphics.snapshot(commands), command};
}

// The part of a draw's indices that is in the bound range. Only robustBufferAccess2 defines the rest, as zeros, and
// nullDescriptor those of a null range.
std::span<const std::byte> fetchIndices(const Executor& executor, const RecordedDraw& recorded, uint32_t first,
                                        uint32_t count) {
  const auto& [bound, indexBytes] = recorded.state.indexBuffer;
  const BufferRange wanted{bound.buffer, bound.offsetBytes + uint64_t{first} * indexBytes,
                           uint64_t{count} * indexBytes};
  const uint64_t boundEnd = bound.offsetBytes + bound.sizeBytes;
  const uint64_t presentBytes = std::min(wanted.sizeBytes, boundEnd - std::min(boundEnd, wanted.offsetBytes));
  const Features& features = executor.device().features();
  const bool isExcused = features.robustBufferAccess2 || (features.nullDescriptor && raw(bound.buffer) == 0);
  const bool isDefined = presentBytes == wanted.sizeBytes || (isExcused && !executor.device().settings().checks.robust);
  if (!isDefined) {
    const bool isInBuffer =
        executor.device().addressSpace().hasRange(wanted.buffer, wanted.offsetBytes, wanted.sizeBytes);
    const std::string detail = "the range that is bound for indices has " + diagnostics::byteCount(bound.sizeBytes);
    faults::reportTransfer(executor.monitor(), executor.labels(), wanted, abi::AccessKind::Load, recorded.command,
                           isInBuffer ? detail : std::string());
  }
  return executor.read({.range = wanted.part(0, presentBytes),
                        .command = recorded.command,
                        .use = {VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT},
                        .alignmentBytes = indexBytes});
}

void runDraw(Executor& executor, const RecordedDraw& recorded, raster::Indices indices, uint32_t firstInstance,
             uint32_t instanceCount, uint32_t drawIndex) {
  const DrawState& state = recorded.state;
  const raster::Target& target = Rendering::of(executor).target();
  indices.topology = static_cast<raster::Topology>(state.dynamic.topology);
  indices.restarts = state.dynamic.restartsPrimitives != VK_FALSE;
  const Shader* fragment =
      state.dynamic.discardsPrimitives == VK_FALSE ? state.pipeline->fragmentShader.get() : nullptr;
  Rendering::of(executor).draw(recorded.command, *state.pipeline->vertexShader, fragment, [&](raster::Draw& draw) {
    draw.resources = recorded.resources.describe(executor);
    draw.assembly = raster::Assembly(indices);
    draw.instanceCount = instanceCount;
    draw.vertex.baseVertex = indices.base;
    draw.vertex.baseInstance = firstInstance;
    draw.vertex.drawIndex = drawIndex;
    applyDrawState(state, target, draw);
  });
}

void runDraw(Executor& executor, const RecordedDraw& recorded, const VkDrawIndirectCommand& size, uint32_t drawIndex) {
  if (size.vertexCount == 0 || size.instanceCount == 0) return;
  runDraw(executor, recorded, {.count = size.vertexCount, .base = size.firstVertex}, size.firstInstance,
          size.instanceCount, drawIndex);
}

void runDraw(Executor& executor, const RecordedDraw& recorded, const VkDrawIndexedIndirectCommand& size,
             uint32_t drawIndex) {
  if (size.indexCount == 0 || size.instanceCount == 0) return;
  const raster::Indices indices{.count = size.indexCount,
                                .base = static_cast<uint32_t>(size.vertexOffset),
                                .sizeBytes = recorded.state.indexBuffer.indexBytes,
                                .bytes = fetchIndices(executor, recorded, size.firstIndex, size.indexCount)};
  runDraw(executor, recorded, indices, size.firstInstance, size.instanceCount, drawIndex);
}

template <class Size>
void recordDirectDraw(VkCommandBuffer handle, std::string_view command, const Size& size) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record(
      [size, recorded = snapshotDraw(commands, command)](Executor& executor) { runDraw(executor, recorded, size, 0); });
}

// The count of draws has no limit that 32 bits could pass, and nor has that of vertices.
template <class Size>
bool isWithinLimits(const Executor& executor, const Size& size, const BufferRange& place, std::string_view command) {
  if (size.instanceCount == 0) return true;
  const Device& device = executor.device();
  const IndirectCount first{"firstInstance", size.firstInstance, "its limit without drawIndirectFirstInstance", 0};
  const IndirectCount last{"the index of the last instance", uint64_t{size.firstInstance} + size.instanceCount - 1,
                           "maxMultiviewInstanceIndex", device.physicalDevice().properties().maxMultiviewInstanceIndex};
  return (device.features().drawIndirectFirstInstance || executor.isWithinLimit(first, place, command)) &&
         (executor.viewCount() == 1 || executor.isWithinLimit(last, place, command));
}

// With `count`, the number of draws is read from there, up to `most`.
template <class Size>
void recordIndirectDraws(VkCommandBuffer handle, std::string_view command, const BufferRange& sizes, uint32_t most,
                         uint64_t strideBytes, std::optional<BufferRange> count = {}) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([=, recorded = snapshotDraw(commands, command)](Executor& executor) {
    const uint32_t draws = count ? std::min(most, executor.readIndirect<uint32_t>(*count, command).value_or(0)) : most;
    BufferRange next = sizes;
    for (uint32_t index = 0; index < draws && !executor.device().isLost(); ++index, next = next.after(strideBytes)) {
      const std::optional<Size> size = executor.readIndirect<Size>(next, command);
      if (!size) break;
      if (isWithinLimits(executor, *size, next, command)) runDraw(executor, recorded, *size, index);
    }
  });
}

}  // namespace

void entry::vkCmdDraw(VkCommandBuffer commands, uint32_t vertexCount, uint32_t instanceCount, uint32_t firstVertex,
                      uint32_t firstInstance) {
  recordDirectDraw(commands, "vkCmdDraw",
                   VkDrawIndirectCommand{vertexCount, instanceCount, firstVertex, firstInstance});
}

void entry::vkCmdDrawIndexed(VkCommandBuffer commands, uint32_t indexCount, uint32_t instanceCount, uint32_t firstIndex,
                             int32_t vertexOffset, uint32_t firstInstance) {
  recordDirectDraw(commands, "vkCmdDrawIndexed",
                   VkDrawIndexedIndirectCommand{indexCount, instanceCount, firstIndex, vertexOffset, firstInstance});
}

void entry::vkCmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                              uint32_t stride) {
  recordIndirectDraws<VkDrawIndirectCommand>(commands, "vkCmdDrawIndirect", Buffer::from(buffer)->range(offset), count,
                                             stride);
}

void entry::vkCmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer countBuffer,
                                   VkDeviceSize countOffset, uint32_t most, uint32_t stride) {
  recordIndirectDraws<VkDrawIndirectCommand>(commands, "vkCmdDrawIndirectCount", Buffer::from(buffer)->range(offset),
                                             most, stride, Buffer::from(countBuffer)->range(countOffset));
}

void entry::vkCmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                                     uint32_t stride) {
  recordIndirectDraws<VkDrawIndexedIndirectCommand>(commands, "vkCmdDrawIndexedIndirect",
                                                    Buffer::from(buffer)->range(offset), count, stride);
}

void entry::vkCmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset,
                                          VkBuffer countBuffer, VkDeviceSize countOffset, uint32_t most,
                                          uint32_t stride) {
  recordIndirectDraws<VkDrawIndexedIndirectCommand>(commands, "vkCmdDrawIndexedIndirectCount",
                                                    Buffer::from(buffer)->range(offset), most, stride,
                                                    Buffer::from(countBuffer)->range(countOffset));
}

void entry::vkCmdDrawIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  recordIndirectDraws<VkDrawIndirectCommand>(commands, "vkCmdDrawIndirect2KHR", rangeAt(info->addressRange),
                                             info->drawCount, info->addressRange.stride);
}

void entry::vkCmdDrawIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  recordIndirectDraws<VkDrawIndirectCommand>(commands, "vkCmdDrawIndirectCount2KHR", rangeAt(info->addressRange),
                                             info->maxDrawCount, info->addressRange.stride,
                                             rangeAt(info->countAddressRange));
}

void entry::vkCmdDrawIndexedIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  recordIndirectDraws<VkDrawIndexedIndirectCommand>(commands, "vkCmdDrawIndexedIndirect2KHR",
                                                    rangeAt(info->addressRange), info->drawCount,
                                                    info->addressRange.stride);
}

void entry::vkCmdDrawIndexedIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  recordIndirectDraws<VkDrawIndexedIndirectCommand>(commands, "vkCmdDrawIndexedIndirectCount2KHR",
                                                    rangeAt(info->addressRange), info->maxDrawCount,
                                                    info->addressRange.stride, rangeAt(info->countAddressRange));
}

}  // namespace scoria::icd
