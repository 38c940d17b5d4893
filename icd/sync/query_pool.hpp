// VkQueryPool: timestamps, occlusion queries and pipeline statistics.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>
#include <vector>
#include "icd/base/error.hpp"
#include "icd/device/device_child.hpp"
#include "icd/sync/statistics.hpp"

namespace scoria::icd {

// The lock of the device's Progress guards it.
struct Query {
  Statistics values{};  // while it is active, the queue's at its beginning. A timestamp is the first.
  bool available = false;
  std::shared_ptr<const ordering::Clock> clock;  // what a program that has the result has seen, if that is followed
};

inline bool allAvailable(std::span<const Query> queries) { return std::ranges::all_of(queries, &Query::available); }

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
  QueryPool(Device& owner, const VkQueryPoolCreateInfo& info)
      : DeviceChild(owner), queries_(std::make_shared<std::vector<Query>>(info.queryCount)) {
    constexpr uint32_t kOcclusion = 1U << static_cast<uint32_t>(Statistic::PassedSamples);
    if (info.queryType == VK_QUERY_TYPE_OCCLUSION) wantedValues_ = kOcclusion;
    if (info.queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS) wantedValues_ = info.pipelineStatistics & (kOcclusion - 1);
  }

  // Throws Error against `caller`.
  std::span<Query> range(const Object& caller, uint32_t first, uint32_t count) {
    if (uint64_t{first} + count > queries_->size()) {
      throw Error(VK_ERROR_UNKNOWN, caller,
                  "query " + std::to_string(uint64_t{first} + count - 1) + " is beyond a pool of " +
                      std::to_string(queries_->size()));
    }
    return std::span(*queries_).subspan(first, count);
  }

  std::span<Query> onward(const Object& caller, uint32_t first) {
    return {range(caller, first, 1).data(), queries_->size() - first};
  }

  ResultFormat format(VkQueryResultFlags flags, uint64_t strideBytes) const {
    return {wantedValues_, flags, strideBytes};
  }

  // What a command buffer retains when it records a range, since the program may destroy the pool first.
  std::shared_ptr<const void> storage() const { return queries_; }

 private:
  std::shared_ptr<std::vector<Query>> queries_;
  uint32_t wantedValues_ = 1;
};

}  // namespace scoria::icd
