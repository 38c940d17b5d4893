// Tells whether the program has touched some pages of a shared mapping, without a signal handler: their entries are
// taken out of the page table, and a touch puts them back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "memory/allocation/range_set.hpp"

namespace scoria::memory {

// Pages are counted from the start of the mapping.
class TouchWatch {
 public:
  // The kernel answers a touch by mapping up to this many pages on either side too.
  static constexpr uint64_t kReachPages = 15;

  explicit TouchWatch(std::span<std::byte> mapping);

  // It takes effect at the next `restart` that covers the page.
  void setWatched(uint64_t page, bool isWatched) { watched_[page] = isWatched; }

  // Forgets the touches in and near these pages.
  void restart(Range pages);

  // The first of these pages that is watched, where it or a watched page within reach has been touched. `pages.end`
  // if there is none, or the host does not tell.
  uint64_t firstTouched(Range pages) const;

  Range widened(Range pages) const;

 private:
  uint64_t firstWatched(Range pages) const;

  std::byte* start_;
  std::vector<bool> watched_;
  bool isBlind_ = false;  // the kernel is too old, or the program has locked its pages in memory
};

}  // namespace scoria::memory
