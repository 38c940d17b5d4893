// The clock behind timestamps, deadlines and the scheduling of work.
#pragma once

#include <cstdint>
#include <ctime>

namespace scoria::host {

inline uint64_t nowNs(clockid_t clock = CLOCK_MONOTONIC) {
  timespec time{};
  clock_gettime(clock, &time);
  return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + static_cast<uint64_t>(time.tv_nsec);
}

}  // namespace scoria::host
