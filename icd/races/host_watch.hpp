// Finds the host's writes to memory that submitted work reads, with no signal handler. It notes what the bytes are when
// they are read, and compares them when the program has seen that work end. A submission runs before it returns, so the
// program cannot get in ahead of the read.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "host/worker_pool.hpp"
#include "icd/races/history.hpp"

namespace scoria::icd {

// Any thread may use it.
class HostWatch {
 public:
  struct Read {
    std::shared_ptr<const CommandAccess> access;
    memory::Patch patch;
  };

  // The host has written to a read's patch: to these bytes, or to some of them.
  struct Change {
    Read read;
    uint64_t address = 0;
    uint64_t sizeBytes = 0;
  };

  explicit HostWatch(host::WorkerPool& workers) : workers_(workers) {}

  // Only memory that the program has had a pointer to is watched.
  void noteMapped(uint64_t begin, uint64_t end);
  void forget(uint64_t begin, uint64_t end) noexcept;

  // A command writes these bytes, so a change in them says nothing.
  void noteWrite(uint64_t begin, uint64_t end);

  // Shaders tell of their writes only at their end, so changes that are found meanwhile are held back until then.
  void beginShaders();

  // For a command that has told of its writes. The changes are to bytes that were read before.
  std::vector<Change> noteReads(std::span<const Read> reads);

  // The program has seen all that the clock has. It must not go on until this has returned.
  std::vector<Change> noteSeen(const ordering::Clock& seen);

 private:
  struct Watched {
    Read read;
    std::vector<std::byte> copy;  // of all from the patch's beginning to its end, or none
    uint64_t checksum = 0;        // in its place
  };

  // The beginning, the end, a hash of the mask, and the track.
  using Key = std::tuple<uint64_t, uint64_t, uint64_t, ordering::Track>;
  using WatchedSet = std::map<Key, Watched>;

  static void sample(Watched& watched);
  static std::optional<Change> changeIn(const Watched& watched);

  bool isMapped(uint64_t address) const;
  WatchedSet::iterator drop(WatchedSet::iterator watched) noexcept;
  void dropAll(uint64_t begin, uint64_t end) noexcept;

  // Calls visit(index) for each, on as many threads as their bytes are worth.
  void forEachOf(std::span<Watched* const> all, host::FunctionRef<void(size_t)> visit) const;

  host::WorkerPool& workers_;
  std::mutex mutex_;
  std::map<uint64_t, uint64_t> mapped_;  // from the beginning to the end
  WatchedSet watched_;
  std::map<ordering::Track, std::deque<std::pair<uint64_t, Key>>> inOrder_;  // by rising number; some are out of date
  uint64_t copiedBytes_ = 0;
  bool shadersRun_ = false;
  std::vector<Change> heldBack_;
};

}  // namespace scoria::icd
