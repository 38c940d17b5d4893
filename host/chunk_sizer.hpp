// Chooses how many items of a shared job one thread takes at a time, from what its earlier chunks took.
#pragma once

#include <cstdint>

namespace scoria::host {

// Chunks last about half a millisecond, and shrink towards the end of the job, so that the threads finish together.
class ChunkSizer {
 public:
  // A chunk that took longer than this may have lost its CPU for a while.
  static constexpr uint64_t kSuspectChunkNs = 1'000'000;

  // `itemNs` is zero if it is unknown.
  ChunkSizer(uint64_t total, uint32_t threadCount, uint64_t itemNs);

  uint64_t itemNs() const { return itemNs_; }
  // From one to `left`.
  uint64_t next(uint64_t left) const;
  // `wasPreempted` says that the thread spent part of `elapsedNs` waiting for a CPU.
  void record(uint64_t count, uint64_t elapsedNs, bool wasPreempted);

 private:
  uint64_t shares_;
  uint64_t fairCount_;  // one of the whole job's shares
  uint64_t itemNs_;
  uint64_t fewest_;
  uint64_t most_;
};

}  // namespace scoria::host
