#include "host/chunk_sizer.hpp"

#include <algorithm>

namespace scoria::host {
namespace {

constexpr uint64_t kShortestChunkNs = 5'000;   // below this, taking a chunk costs too much of its time
constexpr uint64_t kLongestChunkNs = 500'000;  // so that a slow thread, or a lost device, holds nobody up
constexpr uint64_t kChunkGrowth = 8;           // one quick item says little about the next thousand
constexpr uint64_t kManyTimeSlicesNs = 50'000'000;

uint64_t itemsWithin(uint64_t timeNs, uint64_t itemNs) { return itemNs == 0 ? 1 : timeNs / itemNs + 1; }

}  // namespace

ChunkSizer::ChunkSizer(uint64_t total, uint32_t threadCount, uint64_t itemNs)
    : shares_(uint64_t{2} * threadCount),
      fairCount_(std::max<uint64_t>(total / shares_, 1)),
      itemNs_(itemNs),
      fewest_(itemsWithin(kShortestChunkNs, itemNs)),
      most_(itemsWithin(kLongestChunkNs, itemNs)) {}

// The estimate may be far too low, so no chunk is more than a fair share. With no more items than threads each item is
// then a chunk, and all of them can wait for each other.
uint64_t ChunkSizer::next(uint64_t left) const {
  return std::min({left, most_, fairCount_, std::max(fewest_, left / shares_)});
}

void ChunkSizer::record(uint64_t count, uint64_t elapsedNs, bool wasPreempted) {
  const uint64_t grown = std::min(most_, UINT64_MAX / kChunkGrowth) * kChunkGrowth;
  if (wasPreempted && elapsedNs < kManyTimeSlicesNs) {
    // Where items wait for earlier ones and threads share a CPU, each chunk spins for a time slice however short it is.
    // Shorter chunks would only mean more of those.
    fewest_ = count;
    most_ = std::min(grown, count * 2);
    return;
  }
  itemNs_ = elapsedNs / count + 1;
  fewest_ = itemsWithin(kShortestChunkNs, itemNs_);
  most_ = std::min(itemsWithin(kLongestChunkNs, itemNs_), grown);
}

}  // namespace scoria::host
