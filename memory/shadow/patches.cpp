#include "memory/shadow/patches.hpp"

#include <algorithm>
#include <utility>

namespace scoria::memory {

PageBits Patch::bitsIn(uint64_t page) const {
  const uint64_t first = std::max(begin, page * kPageBytes);
  PageBits bits = PageBits::of(first % kPageBytes, std::min(end, (page + 1) * kPageBytes) - first);
  return mask ? bits &= *mask : bits;
}

void PatchMaker::add(uint64_t address, uint64_t sizeBytes, uint64_t hostOffset) {
  if (sizeBytes == 0) return;
  const uint64_t page = address / kPageBytes;
  const uint64_t end = address + sizeBytes;
  Patch* const last = patches_.empty() ? nullptr : &patches_.back();
  const bool isInPage = (end - 1) / kPageBytes == page;
  const bool sharesPage = isInPage && last != nullptr && last->begin / kPageBytes == page &&
                          (last->end - 1) / kPageBytes == page && last->hostOffset == hostOffset;
  if (!sharesPage || (!open_ && last->end == address)) return addRange(address, end, hostOffset);
  if (!open_) last->mask = open_ = std::make_shared<PageBits>(last->bitsIn(page));
  open_->add(address % kPageBytes, sizeBytes);
  last->begin = std::min(last->begin, address);
  last->end = std::max(last->end, end);
}

void PatchMaker::add(uint64_t page, const PageBits& bits, uint64_t hostOffset) {
  const uint64_t start = page * kPageBytes;
  const uint32_t first = bits.nextIn();
  if (first == kPageBytes) return;
  const uint32_t end = bits.nextOut(first);
  if (bits.nextIn(end) == kPageBytes) return addRange(start + first, start + end, hostOffset);
  open_.reset();
  patches_.push_back({start, start + kPageBytes, std::make_shared<PageBits>(bits), hostOffset});
}

void PatchMaker::addRange(uint64_t begin, uint64_t end, uint64_t hostOffset) {
  open_.reset();
  Patch* const last = patches_.empty() ? nullptr : &patches_.back();
  if (last != nullptr && !last->mask && last->end == begin && last->hostOffset == hostOffset) {
    last->end = end;
  } else {
    patches_.push_back({begin, end, nullptr, hostOffset});
  }
}

std::vector<Patch> PatchMaker::take() {
  open_.reset();
  return std::exchange(patches_, {});
}

}  // namespace scoria::memory
