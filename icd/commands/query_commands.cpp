// The commands that begin, end, reset and copy queries.
#include <algorithm>
#include "host/clock.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/sync/query_pool.hpp"

namespace scoria::icd {

namespace {

QueryPool& retainedPool(CommandBuffer& commands, VkQueryPool handle) {
  QueryPool& pool = *QueryPool::from(handle);
  commands.retain(pool.storage());
  return pool;
}

// Records a call of change(query, statistics), for when the draws before it are done. In a pass with views, a command
// takes a query for each view. The first gets the whole result, and the others are zero.
template <class Change>
void recordQueryChange(VkCommandBuffer handle, VkQueryPool pool, uint32_t index, int32_t addedActive, Change change) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([=, onward = retainedPool(commands, pool).onward(commands, index)](Executor& executor) {
    executor.activeQueries += addedActive;
    executor.afterDraws(
        [change, &executor, queries = onward.first(std::min<size_t>(executor.viewCount(), onward.size()))] {
          executor.device().progress().update([&] {
            change(queries[0], executor.statistics);
            queries[0].clock = executor.clockForQuery();
            std::ranges::fill(queries.subspan(1), Query{.available = queries[0].available, .clock = queries[0].clock});
          });
        });
  });
}

void recordResultCopy(VkCommandBuffer handle, std::string_view command, VkQueryPool pool, uint32_t first,
                      uint32_t count, const BufferRange& room, VkDeviceSize strideBytes, VkQueryResultFlags flags) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const std::span<const Query> queries = retainedPool(commands, pool).range(commands, first, count);
  const ResultFormat format = QueryPool::from(pool)->format(flags, strideBytes);
  const Transfer transfer{
      .range = {room.buffer, room.offsetBytes, format.sizeBytes(count)},
      .command = command,
      .rows = image::Box{.rowBytes = format.sizeBytes(1), .rows = count, .rowPitchBytes = strideBytes},
      .use = {VK_PIPELINE_STAGE_2_COPY_BIT},
      .roomBytes = room.sizeBytes,
      .alignmentBytes = static_cast<uint32_t>(format.wordBytes())};
  commands.record([queries, format, transfer](Executor& executor) {
    if (format.waits()) executor.waitUntil([&] { return allAvailable(queries); });
    if (executor.device().isLost()) return;
    const std::span<std::byte> out = executor.write(transfer);
    if (!out.empty()) executor.device().progress().update([&] { format.write(queries, out.data()); });
  });
}

}  // namespace

void entry::vkCmdResetQueryPool(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([queries = retainedPool(commands, pool).range(commands, first, count)](Executor& executor) {
    executor.device().progress().update([&] { std::ranges::fill(queries, Query{}); });
  });
}

void entry::vkCmdBeginQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t index, VkQueryControlFlags /*flags*/) {
  recordQueryChange(commands, pool, index, 1, [](Query& query, const Statistics& now) { query = {now}; });
}

void entry::vkCmdEndQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t index) {
  recordQueryChange(commands, pool, index, -1, [](Query& query, const Statistics& now) {
    std::ranges::transform(now, query.values, query.values.begin(), std::minus());
    query.available = true;
  });
}

void entry::vkCmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkQueryPool pool,
                                uint32_t index) {
  vkCmdWriteTimestamp2(commands, stage, pool, index);
}

void entry::vkCmdWriteTimestamp2(VkCommandBuffer commands, VkPipelineStageFlags2 /*stage*/, VkQueryPool pool,
                                 uint32_t index) {
  recordQueryChange(commands, pool, index, 0, [](Query& query, const Statistics& /*now*/) {
    query = {.values = {host::nowNs()}, .available = true};
  });
}

void entry::vkCmdCopyQueryPoolResults(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count,
                                      VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride,
                                      VkQueryResultFlags flags) {
  recordResultCopy(commands, "vkCmdCopyQueryPoolResults", pool, first, count, Buffer::from(buffer)->range(offset),
                   stride, flags);
}

void entry::vkCmdCopyQueryPoolResultsToMemoryKHR(VkCommandBuffer commands, VkQueryPool pool, uint32_t first,
                                                 uint32_t count, const VkStridedDeviceAddressRangeKHR* range,
                                                 VkAddressCommandFlagsKHR /*addressFlags*/, VkQueryResultFlags flags) {
  recordResultCopy(commands, "vkCmdCopyQueryPoolResultsToMemoryKHR", pool, first, count, rangeAt(*range), range->stride,
                   flags);
}

}  // namespace scoria::icd
