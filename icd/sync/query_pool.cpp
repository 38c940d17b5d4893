// VkQueryPool: timestamps, and counts of compute shader invocations.
#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/host/clock.hpp"
#include "icd/queue/scheduler.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

// The scheduler's lock guards it.
struct Query {
  uint64_t value = 0;
  uint64_t invocationsAtBegin = 0;
  bool available = false;
};

bool allAvailable(std::span<const Query> queries) { return std::ranges::all_of(queries, &Query::available); }

// How the program wants results laid out.
struct ResultFormat {
  uint32_t valueCount;
  uint32_t measuredIndex;  // the other values count graphics work, of which there is none
  VkQueryResultFlags flags;
  uint64_t strideBytes;

  size_t wordBytes() const { return (flags & VK_QUERY_RESULT_64_BIT) != 0 ? sizeof(uint64_t) : sizeof(uint32_t); }
  bool withAvailability() const { return (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0; }
  bool waits() const { return (flags & VK_QUERY_RESULT_WAIT_BIT) != 0; }

  // Saturates, so that an absurd stride cannot pass for a small one.
  uint64_t sizeBytes(uint64_t queryCount) const {
    if (queryCount == 0) return 0;
    const __uint128_t lastOffsetBytes = __uint128_t{queryCount - 1} * strideBytes;
    const uint64_t resultBytes = (valueCount + (withAvailability() ? 1 : 0)) * wordBytes();
    return static_cast<uint64_t>(std::min<__uint128_t>(lastOffsetBytes + resultBytes, INT64_MAX));
  }

  void write(std::span<const Query> queries, std::byte* out) const {
    for (const Query& query : queries) {
      const auto store = [&](uint32_t index, uint64_t value) {
        std::memcpy(out + index * wordBytes(), &value, wordBytes());
      };
      if (query.available || (flags & VK_QUERY_RESULT_PARTIAL_BIT) != 0) {
        for (uint32_t index = 0; index < valueCount; ++index) store(index, index == measuredIndex ? query.value : 0);
      }
      if (withAvailability()) store(valueCount, query.available ? 1 : 0);
      out += strideBytes;
    }
  }
};

class QueryPool : public DeviceChild<QueryPool, VkQueryPool, VK_OBJECT_TYPE_QUERY_POOL> {
 public:
  QueryPool(Device& owner, const VkQueryPoolCreateInfo& info) : DeviceChild(owner), queries_(info.queryCount) {
    if (info.queryType == VK_QUERY_TYPE_TIMESTAMP) return;
    constexpr VkQueryPipelineStatisticFlags kCompute = VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT;
    const bool statistics = info.queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS;
    if (statistics) valueCount_ = std::popcount(info.pipelineStatistics);
    const bool countsCompute = statistics && (info.pipelineStatistics & kCompute) != 0;
    measuredIndex_ = countsCompute ? std::popcount(info.pipelineStatistics & (kCompute - 1)) : valueCount_;
  }

  // Throws Error against `caller`.
  std::span<Query> range(const Object& caller, uint32_t first, uint32_t count) {
    if (uint64_t{first} + count > queries_.size()) {
      throw Error(VK_ERROR_UNKNOWN, caller,
                  "query " + std::to_string(uint64_t{first} + count - 1) + " is beyond a pool of " +
                      std::to_string(queries_.size()));
    }
    return std::span(queries_).subspan(first, count);
  }

  ResultFormat format(VkQueryResultFlags flags, uint64_t strideBytes) const {
    return {valueCount_, measuredIndex_, flags, strideBytes};
  }

 private:
  std::vector<Query> queries_;
  uint32_t valueCount_ = 1;
  uint32_t measuredIndex_ = 0;
};

// Records a call of change(query, executor) for each query of a range.
template <class Change>
void recordQueryChange(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count, Change change) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([change, queries = QueryPool::from(pool)->range(commands, first, count)](Executor& executor) {
    executor.device().scheduler().update([&] {
      for (Query& query : queries) change(query, executor);
    });
  });
}

}  // namespace

VkResult entry::vkCreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo* info,
                                  const VkAllocationCallbacks* callbacks, VkQueryPool* pool) {
  return create<QueryPool>(*Device::from(device), callbacks, pool, *info);
}

void entry::vkDestroyQueryPool(VkDevice /*device*/, VkQueryPool pool, const VkAllocationCallbacks* callbacks) {
  destroy<QueryPool>(pool, callbacks);
}

void entry::vkResetQueryPool(VkDevice /*device*/, VkQueryPool handle, uint32_t first, uint32_t count) {
  QueryPool& pool = *QueryPool::from(handle);
  const std::span<Query> queries = pool.range(pool, first, count);
  pool.device().scheduler().update([&] { std::ranges::fill(queries, Query{}); });
}

VkResult entry::vkGetQueryPoolResults(VkDevice /*device*/, VkQueryPool handle, uint32_t first, uint32_t count,
                                      size_t sizeBytes, void* data, VkDeviceSize stride, VkQueryResultFlags flags) {
  QueryPool& pool = *QueryPool::from(handle);
  const std::span<const Query> queries = pool.range(pool, first, count);
  const ResultFormat format = pool.format(flags, stride);
  if (format.sizeBytes(count) > sizeBytes) {
    throw Error(VK_ERROR_UNKNOWN, pool, "vkGetQueryPoolResults was given too little room for the results");
  }
  const VkResult result = pool.device().scheduler().wait(
      [&] {
        const bool ready = allAvailable(queries);
        if (ready || !format.waits()) format.write(queries, static_cast<std::byte*>(data));
        return ready;
      },
      format.waits() ? UINT64_MAX : 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

void entry::vkCmdResetQueryPool(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count) {
  recordQueryChange(commands, pool, first, count, [](Query& query, const Executor& /*executor*/) { query = {}; });
}

void entry::vkCmdBeginQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t index, VkQueryControlFlags /*flags*/) {
  recordQueryChange(commands, pool, index, 1, [](Query& query, const Executor& executor) {
    query = {.invocationsAtBegin = executor.computeInvocations};
  });
}

void entry::vkCmdEndQuery(VkCommandBuffer commands, VkQueryPool pool, uint32_t index) {
  recordQueryChange(commands, pool, index, 1, [](Query& query, const Executor& executor) {
    query = {.value = executor.computeInvocations - query.invocationsAtBegin, .available = true};
  });
}

void entry::vkCmdWriteTimestamp(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkQueryPool pool,
                                uint32_t index) {
  vkCmdWriteTimestamp2(commands, stage, pool, index);
}

void entry::vkCmdWriteTimestamp2(VkCommandBuffer commands, VkPipelineStageFlags2 /*stage*/, VkQueryPool pool,
                                 uint32_t index) {
  recordQueryChange(commands, pool, index, 1, [](Query& query, const Executor& /*executor*/) {
    query = {.value = host::nowNs(), .available = true};
  });
}

void entry::vkCmdCopyQueryPoolResults(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count,
                                      VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride,
                                      VkQueryResultFlags flags) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const std::span<const Query> queries = QueryPool::from(pool)->range(commands, first, count);
  const ResultFormat format = QueryPool::from(pool)->format(flags, stride);
  const BufferRange range = Buffer::from(buffer)->range(offset, format.sizeBytes(count));
  commands.record([queries, format, range](Executor& executor) {
    if (format.waits()) executor.waitUntil([&] { return allAvailable(queries); });
    const image::Box rows{.rowBytes = format.sizeBytes(1),
                          .rows = static_cast<uint32_t>(queries.size()),
                          .rowPitchBytes = format.strideBytes};
    const std::span<std::byte> out = executor.write({range, "vkCmdCopyQueryPoolResults", rows});
    if (!out.empty()) executor.device().scheduler().update([&] { format.write(queries, out.data()); });
  });
}

}  // namespace scoria::icd
