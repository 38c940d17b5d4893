#include "memory/shadow/shadow_memory.hpp"

#include <array>
#include <bit>

namespace scoria::memory {

void ShadowPage::refine(uint64_t edges) {
  const auto shift = static_cast<uint32_t>(std::countr_zero(edges));
  const std::array arrays{&reads.first, &reads.other, &writes.first, &writes.other};
  std::array<std::unique_ptr<Stamp[]>, arrays.size()> finer;  // kept apart until nothing more can fail
  for (size_t i = 0; i < arrays.size(); ++i) {
    if (!*arrays[i]) continue;
    finer[i] = std::make_unique_for_overwrite<Stamp[]>(kPageBytes >> shift);
    for (size_t cell = 0; cell < kPageBytes >> shift; ++cell)
      finer[i][cell] = (*arrays[i])[cell >> (cellShift_ - shift)];
  }
  for (size_t i = 0; i < arrays.size(); ++i) *arrays[i] = std::move(finer[i]);
  cellShift_ = shift;
}

void ShadowPage::allocate(std::unique_ptr<Stamp[]>& stamps) const {
  stamps = std::make_unique<Stamp[]>(kPageBytes >> cellShift_);
}

ShadowPage& ShadowMemory::lookUp(uint64_t number) {
  ShadowPage& page = pages_[number];
  cache_[number & cacheMask_] = {number, &page};
  return page;
}

void ShadowMemory::forget(uint64_t address, uint64_t sizeBytes) noexcept {
  if (sizeBytes == 0) return;
  const uint64_t first = address / kPageBytes;
  const uint64_t last = (address + (sizeBytes - 1)) / kPageBytes;
  const auto drop = [&](auto entry) {
    cache_[entry->first & cacheMask_] = {};
    return pages_.erase(entry);
  };
  if (last - first < pages_.size()) {
    for (uint64_t number = first; number <= last; ++number) {
      if (const auto found = pages_.find(number); found != pages_.end()) drop(found);
    }
    return;
  }
  for (auto entry = pages_.begin(); entry != pages_.end();) {
    entry = entry->first >= first && entry->first <= last ? drop(entry) : std::next(entry);
  }
}

}  // namespace scoria::memory
