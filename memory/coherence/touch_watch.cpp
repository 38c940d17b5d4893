#include "memory/coherence/touch_watch.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>

#include "memory/backing.hpp"

namespace scoria::memory {

TouchWatch::TouchWatch(std::span<std::byte> mapping) : start_(mapping.data()), watched_(mapping.size() / kPageBytes) {
  madvise(start_, mapping.size(), MADV_NOHUGEPAGE);
}

uint64_t TouchWatch::firstWatched(Range pages) const {
  while (pages.begin < pages.end && !watched_[pages.begin]) ++pages.begin;
  return pages.begin;
}

Range TouchWatch::widened(Range pages) const {
  return {pages.begin - std::min(pages.begin, kReachPages),
          std::min<uint64_t>(pages.end + kReachPages, watched_.size())};
}

// The pages within reach are mapped first, so that a touch of one of those maps no watched page with it.
void TouchWatch::restart(Range pages) {
  const Range near = widened(pages);
  const Range far = widened(near);
  if (firstWatched(far) == far.end) return;
  const auto advise = [&](Range run, int advice) {
    if (madvise(start_ + run.begin * kPageBytes, run.length() * kPageBytes, advice) != 0) isBlind_ = true;
  };
  advise(near, MADV_POPULATE_READ);
  for (Range run{far.begin, far.begin}; (run.begin = firstWatched({run.end, far.end})) < far.end;) {
    for (run.end = run.begin; run.end < far.end && watched_[run.end];) ++run.end;
    advise(run, MADV_DONTNEED);
  }
}

uint64_t TouchWatch::firstTouched(Range pages) const {
  constexpr uint64_t kPresentBit = uint64_t{1} << 63;
  uint64_t page = firstWatched(pages);
  if (page == pages.end || isBlind_) return pages.end;
  const int table = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  if (table < 0) return pages.end;
  const auto isMapped = [&](uint64_t number) {
    uint64_t entry = 0;
    const auto place = static_cast<off_t>((std::bit_cast<uint64_t>(start_) / kPageBytes + number) * sizeof entry);
    return pread(table, &entry, sizeof entry, place) > 0 && (entry & kPresentBit) != 0;
  };
  while (page < pages.end && !isMapped(page)) page = firstWatched({page + 1, pages.end});
  close(table);
  return page;
}

}  // namespace scoria::memory
