#include "memory/shadow/shadow_memory.hpp"

#include <algorithm>
#include <bit>

namespace scoria::memory {

void ShadowPage::refine(StampPool& pool, uint64_t edges) {
  const auto shift = static_cast<uint32_t>(std::countr_zero(edges));
  ShadowPage finer;  // kept apart until nothing more can fail
  finer.reads.latest = reads.latest;
  finer.writes.latest = writes.latest;
  finer.shape_.cellShift = shift;
  if (shape_.elementShift != kUndecided) finer.setElementShift(shape_.elementShift);
  try {
    for (size_t i = 0; i < arrays().size(); ++i) {
      const Stamp* const coarse = *arrays()[i];
      if (coarse == nullptr) continue;
      Stamp* const fine = finer.cells(pool, *finer.arrays()[i]);
      for (uint64_t offset = 0; offset < kPageBytes; offset += uint64_t{1} << shift) {
        const Stamp whole = coarse[offset >> shape_.cellShift];
        fine[offset >> shift] =
            whole == 0 ? 0 : whole + (offset % (uint64_t{1} << shape_.cellShift) >> shape_.elementShift);
      }
    }
  } catch (...) {
    finer.clear(pool);
    throw;
  }
  clear(pool);
  *this = finer;
}

void ShadowPage::refineForElement(StampPool& pool, uint64_t edges) {
  fitRange(pool, edges | uint64_t{1} << shape_.elementShift);
  setElementShift(shape_.cellShift);
}

void ShadowPage::refineForRow(StampPool& pool, uint64_t edges, uint32_t elementShift) {
  if (shape_.elementShift != kUndecided && shape_.elementShift != elementShift) {
    return refineForElement(pool, edges | uint64_t{1} << elementShift);
  }
  fitRange(pool, edges);
  setElementShift(elementShift);
}

void ShadowPage::setElementShift(uint32_t shift) {
  shape_.elementShift = std::min<uint8_t>(shift, shape_.cellShift);
  elementEdges_ = hasRows() ? kAnyEdge : (1U << shape_.cellShift) - 1;
}

void ShadowPage::clear(StampPool& pool) noexcept {
  for (Stamp** stamps : arrays()) {
    if (*stamps != nullptr) pool.giveBack(*stamps, kPageBytes >> shape_.cellShift);
  }
  *this = {};
}

ShadowMemory::Block& ShadowMemory::lookUp(uint64_t number) {
  Block& block = blocks_[number];
  cache_[number % kCachedBlocks] = {number, &block};
  return block;
}

void ShadowMemory::forget(uint64_t address, uint64_t sizeBytes) noexcept {
  if (sizeBytes == 0) return;
  const uint64_t first = address / kPageBytes;
  const uint64_t last = (address + (sizeBytes - 1)) / kPageBytes;
  auto entry = blocks_.lower_bound(first / kBlockPages);
  while (entry != blocks_.end() && entry->first <= last / kBlockPages) {
    auto& [number, block] = *entry;
    const uint64_t start = number * kBlockPages;
    for (uint64_t page = std::max(first, start); page <= last && page < start + kBlockPages; ++page) {
      block[page - start].clear(pool_);
    }
    const bool isEmpty = std::ranges::all_of(block, &ShadowPage::isEmpty);
    if (isEmpty) cache_[number % kCachedBlocks] = {};
    entry = isEmpty ? blocks_.erase(entry) : std::next(entry);
  }
}

}  // namespace scoria::memory
