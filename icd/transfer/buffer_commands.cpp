// The commands that copy, fill and update memory, which they name by buffers, by addresses, or indirectly.
#include <algorithm>
#include <cstring>

#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/transfer/indirect_copies.hpp"
#include "image/transfer.hpp"

namespace scoria::icd {
namespace {

constexpr uint32_t kWordBytes = sizeof(uint32_t);
constexpr ordering::Use kCopying{VK_PIPELINE_STAGE_2_COPY_BIT};
constexpr ordering::Use kClearing{VK_PIPELINE_STAGE_2_CLEAR_BIT};

// Calls body(offsetBytes, sizeBytes) for pieces that cover `totalBytes`, each a whole number of pages but the last.
template <class Body>
void forEachPiece(const Executor& executor, uint64_t totalBytes, Body body) {
  constexpr uint64_t kPieceBytes = 4096;
  executor.forEachRun((totalBytes + kPieceBytes - 1) / kPieceBytes, kPieceBytes, [&](uint64_t first, uint64_t count) {
    body(first * kPieceBytes, std::min(count * kPieceBytes, totalBytes - first * kPieceBytes));
  });
}

void copyAtOnce(const Executor& executor, std::string_view name, const BufferRange& from, const BufferRange& room,
                uint32_t alignmentBytes) {
  const std::span<const std::byte> in =
      executor.read({.range = from, .command = name, .use = kCopying, .alignmentBytes = alignmentBytes});
  const std::span<std::byte> out = executor.write({.range = {room.buffer, room.offsetBytes, from.sizeBytes},
                                                   .command = name,
                                                   .values = in,
                                                   .use = kCopying,
                                                   .roomBytes = room.sizeBytes,
                                                   .alignmentBytes = alignmentBytes});
  forEachPiece(executor, std::min(in.size(), out.size()), [&](uint64_t offsetBytes, uint64_t sizeBytes) {
    std::memmove(&out[offsetBytes], &in[offsetBytes], sizeBytes);
  });
}

// Copies all of `from` to the start of `room`.
void copyRange(const Executor& executor, std::string_view name, const BufferRange& from, const BufferRange& room,
               uint32_t alignmentBytes) {
  if (from.sizeBytes > room.sizeBytes) return copyAtOnce(executor, name, from, room, alignmentBytes);
  forEachResidentPart(executor.device().addressSpace(), room.part(0, from.sizeBytes), &from,
                      [&](uint64_t startBytes, uint64_t partBytes) {
                        copyAtOnce(executor, name, from.part(startBytes, partBytes), room.after(startBytes),
                                   alignmentBytes);
                      });
}

void recordRangeCopy(VkCommandBuffer commands, std::string_view name, const BufferRange& from,
                     const BufferRange& room) {
  CommandBuffer::from(commands)->record([=](Executor& executor) { copyRange(executor, name, from, room, 1); });
}

// Regions are VkBufferCopy or VkBufferCopy2.
template <class Region>
void recordBufferCopies(VkCommandBuffer commands, VkBuffer source, VkBuffer destination,
                        std::span<const Region> regions, std::string_view name) {
  for (const Region& region : regions) {
    recordRangeCopy(commands, name, Buffer::from(source)->range(region.srcOffset, region.size),
                    Buffer::from(destination)->range(region.dstOffset, region.size));
  }
}

void recordFill(VkCommandBuffer commands, std::string_view name, BufferRange range, uint32_t word) {
  range.sizeBytes -= range.sizeBytes % kWordBytes;
  CommandBuffer::from(commands)->record([name, range, word](Executor& executor) {
    const std::span<const std::byte> values = std::as_bytes(std::span(&word, 1));
    forEachResidentPart(executor.device().addressSpace(), range, nullptr, [&](uint64_t startBytes, uint64_t partBytes) {
      const std::span<std::byte> out = executor.write({.range = range.part(startBytes, partBytes),
                                                       .command = name,
                                                       .values = values,
                                                       .use = kClearing,
                                                       .alignmentBytes = kWordBytes});
      forEachPiece(executor, out.size(), [&](uint64_t offsetBytes, uint64_t sizeBytes) {
        image::fillBytes(out.subspan(offsetBytes, sizeBytes), values);
      });
    });
  });
}

void recordUpdate(VkCommandBuffer handle, std::string_view name, const BufferRange& room, const void* data,
                  uint64_t sizeBytes) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const Transfer transfer{.range = {room.buffer, room.offsetBytes, sizeBytes},
                          .command = name,
                          .values = commands.keep(static_cast<const std::byte*>(data), sizeBytes),
                          .use = kClearing,
                          .roomBytes = room.sizeBytes,
                          .alignmentBytes = kWordBytes};
  commands.record([transfer](Executor& executor) {
    const std::span<std::byte> out = executor.write(transfer);
    std::copy_n(transfer.values.begin(), out.size(), out.begin());
  });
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

void entry::vkCmdCopyMemoryKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryInfoKHR* info) {
  for (const VkDeviceMemoryCopyKHR& region : std::span(info->pRegions, info->regionCount)) {
    recordRangeCopy(commands, "vkCmdCopyMemoryKHR", rangeAt(region.srcRange), rangeAt(region.dstRange));
  }
}

void entry::vkCmdCopyMemoryIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryIndirectInfoKHR* info) {
  static constexpr std::string_view kName = "vkCmdCopyMemoryIndirectKHR";
  CommandBuffer::from(commands)->record([all = info->copyAddressRange, count = info->copyCount](Executor& executor) {
    forEachIndirectCopy<VkCopyMemoryIndirectCommandKHR>(
        executor, kName, all, count, [&](const VkCopyMemoryIndirectCommandKHR& copy, uint32_t /*index*/) {
          const BufferRange to{memory::DeviceAddress{copy.dstAddress}, 0, copy.size};
          copyRange(executor, kName, {memory::DeviceAddress{copy.srcAddress}, 0, copy.size}, to, kWordBytes);
        });
  });
}

void entry::vkCmdFillBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                            uint32_t word) {
  recordFill(commands, "vkCmdFillBuffer", Buffer::from(buffer)->range(offset, size), word);
}

void entry::vkCmdFillMemoryKHR(VkCommandBuffer commands, const VkDeviceAddressRangeKHR* range,
                               VkAddressCommandFlagsKHR /*flags*/, uint32_t word) {
  recordFill(commands, "vkCmdFillMemoryKHR", rangeAt(*range), word);
}

void entry::vkCmdUpdateBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              const void* data) {
  const BufferRange range = Buffer::from(buffer)->range(offset, size);
  recordUpdate(commands, "vkCmdUpdateBuffer", range, data, range.sizeBytes);
}

void entry::vkCmdUpdateMemoryKHR(VkCommandBuffer commands, const VkDeviceAddressRangeKHR* range,
                                 VkAddressCommandFlagsKHR /*flags*/, VkDeviceSize size, const void* data) {
  recordUpdate(commands, "vkCmdUpdateMemoryKHR", rangeAt(*range), data, size);
}

}  // namespace scoria::icd
