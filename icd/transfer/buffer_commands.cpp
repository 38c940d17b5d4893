// The commands that copy, fill and update buffers.
#include <algorithm>
#include <cstring>

#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "image/transfer.hpp"

namespace scoria::icd {
namespace {

// Calls body(offsetBytes, sizeBytes) for pieces that cover `totalBytes`, each a whole number of pages but the last.
template <class Body>
void forEachPiece(const Executor& executor, uint64_t totalBytes, Body body) {
  constexpr uint64_t kPieceBytes = 4096;
  executor.forEachRun((totalBytes + kPieceBytes - 1) / kPieceBytes, kPieceBytes, [&](uint64_t first, uint64_t count) {
    body(first * kPieceBytes, std::min(count * kPieceBytes, totalBytes - first * kPieceBytes));
  });
}

// Regions are VkBufferCopy or VkBufferCopy2.
template <class Region>
void recordBufferCopies(VkCommandBuffer commands, VkBuffer source, VkBuffer destination,
                        std::span<const Region> regions, std::string_view name) {
  for (const Region& region : regions) {
    const BufferRange from = Buffer::from(source)->range(region.srcOffset, region.size);
    const BufferRange to = Buffer::from(destination)->range(region.dstOffset, region.size);
    CommandBuffer::from(commands)->record([from, to, name](Executor& executor) {
      const std::span<const std::byte> in = executor.read({from, name});
      const std::span<std::byte> out = executor.write({.range = to, .command = name, .values = in});
      forEachPiece(executor, std::min(in.size(), out.size()), [&](uint64_t offsetBytes, uint64_t sizeBytes) {
        std::memmove(&out[offsetBytes], &in[offsetBytes], sizeBytes);
      });
    });
  }
}

}  // namespace

void entry::vkCmdCopyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer destination, uint32_t count,
                            const VkBufferCopy* regions) {
  recordBufferCopies(commands, source, destination, std::span(regions, count), "vkCmdCopyBuffer");
}

void entry::vkCmdCopyBuffer2(VkCommandBuffer commands, const VkCopyBufferInfo2* info) {
  recordBufferCopies(commands, info->srcBuffer, info->dstBuffer, std::span(info->pRegions, info->regionCount),
                     "vkCmdCopyBuffer2");
}

void entry::vkCmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                            uint32_t word) {
  BufferRange range = Buffer::from(buffer)->range(offset, size);
  range.sizeBytes -= range.sizeBytes % sizeof(word);
  CommandBuffer::from(commands)->record([range, word](Executor& executor) {
    const std::span<std::byte> out =
        executor.write({.range = range, .command = "vkCmdFillBuffer", .values = std::as_bytes(std::span(&word, 1))});
    forEachPiece(executor, out.size(), [&](uint64_t offsetBytes, uint64_t sizeBytes) {
      image::fillBytes(out.subspan(offsetBytes, sizeBytes), std::as_bytes(std::span(&word, 1)));
    });
  });
}

void entry::vkCmdUpdateBuffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              const void* data) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const BufferRange range = Buffer::from(buffer)->range(offset, size);
  commands.record(
      [range, in = commands.keep(static_cast<const std::byte*>(data), range.sizeBytes)](Executor& executor) {
        const std::span<std::byte> out = executor.write({.range = range, .command = "vkCmdUpdateBuffer", .values = in});
        std::copy_n(in.begin(), out.size(), out.begin());
      });
}

}  // namespace scoria::icd
