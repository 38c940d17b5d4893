// VkQueryPool: timestamps, occlusion queries and pipeline statistics.
#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#include "host/clock.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/queue/scheduler.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

// The scheduler's lock guards it.
struct Query {
  Statistics values{};  // while it is active, the queue's at its beginning. A timestamp is the first.
  bool available = false;
};

bool allAvailable(std::span<const Query> queries) { return std::ranges::all_of(queries, &Query::available); }

// How the program wants results laid out.
struct ResultFormat {
  uint32_t wantedValues;  // a bit for each
  VkQueryResultFlags flags;
  uint64_t strideBytes;

  size_t wordBytes() const { return (flags & VK_QUERY_RESULT_64_BIT) != 0 ? sizeof(uint64_t) : sizeof(uint32_t); }
  bool withAvailability() const { return (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) != 0; }
  bool waits() const { return (flags & VK_QUERY_RESULT_WAIT_BIT) != 0; }

  // Saturates, so that an absurd stride cannot pass for a small one.
  uint64_t sizeBytes(uint64_t queryCount) const {
    if (queryCount == 0) return 0;
    const __uint128_t lastOffsetBytes = __uint128_t{queryCount - 1} * strideBytes;
    const uint64_t resultBytes = (std::popcount(wantedValues) + (withAvailability() ? 1 : 0)) * wordBytes();
    return static_cast<uint64_t>(std::min<__uint128_t>(lastOffsetBytes + resultBytes, INT64_MAX));
  }

  void write(std::span<const Query> queries, std::byte* out) const {
    for (const Query& query : queries) {
      const auto store = [&](uint32_t index, uint64_t value) {
        std::memcpy(out + index * wordBytes(), &value, wordBytes());
      };
      if (query.available || (flags & VK_QUERY_RESULT_PARTIAL_BIT) != 0) {
        uint32_t index = 0;
        for (uint32_t rest = wantedValues; rest != 0; rest &= rest - 1)
          store(index++, query.available ? query.values[std::countr_zero(rest)] : 0);
      }
      if (withAvailability()) store(std::popcount(wantedValues), query.available ? 1 : 0);
      out += strideBytes;
    }
  }
};

class QueryPool : public DeviceChild<QueryPool, VkQueryPool, VK_OBJECT_TYPE_QUERY_POOL> {
 public:
  QueryPool(Device& owner, const VkQueryPoolCreateInfo& info) : DeviceChild(owner), queries_(info.queryCount) {
    constexpr uint32_t kOcclusion = 1U << static_cast<uint32_t>(Statistic::PassedSamples);
    if (info.queryType == VK_QUERY_TYPE_OCCLUSION) wantedValues_ = kOcclusion;
    if (info.queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS) wantedValues_ = info.pipelineStatistics & (kOcclusion - 1);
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

  std::span<Query> onward(const Object& caller, uint32_t first) {
    return {range(caller, first, 1).data(), queries_.size() - first};
  }

  ResultFormat format(VkQueryResultFlags flags, uint64_t strideBytes) const {
    return {wantedValues_, flags, strideBytes};
  }

 private:
  std::vector<Query> queries_;
  uint32_t wantedValues_ = 1;
};

// Records a call of change(query, statistics), for when the draws before it are done. In a pass with views, a command
// takes a query for each view. The first gets the whole result, and the others are zero.
template <class Change>
void recordQueryChange(VkCommandBuffer handle, VkQueryPool pool, uint32_t index, int32_t addedActive, Change change) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([=, onward = QueryPool::from(pool)->onward(commands, index)](Executor& executor) {
    executor.activeQueries += addedActive;
    executor.afterDraws(
        [change, &executor, queries = onward.first(std::min<size_t>(executor.viewCount(), onward.size()))] {
          executor.device().scheduler().update([&] {
            change(queries[0], executor.statistics);
            std::ranges::fill(queries.subspan(1), Query{.available = queries[0].available});
          });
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

void entry::vkCmdResetQueryPool(VkCommandBuffer handle, VkQueryPool pool, uint32_t first, uint32_t count) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([queries = QueryPool::from(pool)->range(commands, first, count)](Executor& executor) {
    executor.device().scheduler().update([&] { std::ranges::fill(queries, Query{}); });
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
