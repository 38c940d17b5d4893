#include "memory/shadow/stamp_pool.hpp"

#include <algorithm>
#include <bit>

namespace scoria::memory {

Stamp* StampPool::take(uint64_t count) {
  constexpr uint64_t kFirstSlabBytes = uint64_t{1} << 20;  // too small for a huge page, so small programs stay small
  constexpr uint64_t kSlabBytes = uint64_t{32} << 20;
  constexpr uint64_t kLineBytes = 64;
  const uint64_t sizeBytes = count * sizeof(Stamp);
  Stamp*& list = free_.at(std::countr_zero(count));
  Stamp* stamps = list;
  if (stamps != nullptr) {
    list = std::bit_cast<Stamp*>(stamps[0]);
    std::fill_n(stamps, count, 0);
  } else {
    const uint64_t alignment = std::min(sizeBytes, kLineBytes);
    uint64_t start = (usedBytes_ + alignment - 1) / alignment * alignment;
    if (slabs_.empty() || start + sizeBytes > slabs_.back().sizeBytes()) {
      slabs_.emplace_back(slabs_.empty() ? kFirstSlabBytes : kSlabBytes);
      start = 0;
    }
    stamps = reinterpret_cast<Stamp*>(slabs_.back().data() + start);
    usedBytes_ = start + sizeBytes;
  }
  takenBytes_ += sizeBytes;
  return stamps;
}

void StampPool::giveBack(Stamp* stamps, uint64_t count) noexcept {
  Stamp*& list = free_[std::countr_zero(count)];
  stamps[0] = std::bit_cast<Stamp>(list);
  list = stamps;
  takenBytes_ -= count * sizeof(Stamp);
  if (takenBytes_ != 0 || slabs_.size() == 1) return;
  slabs_.clear();
  free_ = {};
}

}  // namespace scoria::memory
