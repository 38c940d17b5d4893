#include "memory/shadow/stamp_pool.hpp"

#include <algorithm>
#include <bit>

namespace scoria::memory {

Stamp* StampPool::take(uint64_t count) {
  const uint64_t sizeBytes = count * sizeof(Stamp);
  Stamp*& list = free_.at(std::countr_zero(count));
  Stamp* stamps = list;
  if (stamps != nullptr) {
    list = std::bit_cast<Stamp*>(stamps[0]);
  } else {
    stamps = reinterpret_cast<Stamp*>(arena_.take(sizeBytes));
  }
  std::fill_n(stamps, count, 0);
  takenBytes_ += sizeBytes;
  return stamps;
}

void StampPool::giveBack(Stamp* stamps, uint64_t count) noexcept {
  Stamp*& list = free_[std::countr_zero(count)];
  stamps[0] = std::bit_cast<Stamp>(list);
  list = stamps;
  takenBytes_ -= count * sizeof(Stamp);
  if (takenBytes_ != 0) return;
  arena_.release();
  free_ = {};
}

}  // namespace scoria::memory
