#include "memory/allocation/page_pool.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>
#include <mutex>
#include <new>
#include <utility>

#include "memory/allocation/range_set.hpp"
#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

// Each mapping is as large as all the others together, within these bounds.
constexpr uint64_t kSmallestSlabBytes = uint64_t{4} << 20;
constexpr uint64_t kLargestSlabBytes = uint64_t{256} << 20;

std::byte* startOfPages(Range pages) { return std::bit_cast<std::byte*>(pages.begin * kPageBytes); }

// Without its last page. That is never given out, so that free ranges of two slabs do not join.
Range usablePages(const Backing& slab) {
  const uint64_t first = std::bit_cast<uint64_t>(slab.data()) / kPageBytes;
  return {first, first + slab.sizeBytes() / kPageBytes - 1};
}

}  // namespace

// Its ranges are of host page numbers.
class PagePool::Arena {
 public:
  explicit Arena(Backing::Use use) : use_(use) {}

  Range take(uint64_t pageCount) {
    std::unique_lock lock(mutex_);
    if (const std::optional<Range> used = cut(spare_, pageCount)) {
      sparePages_ -= pageCount;
      lock.unlock();
      std::memset(startOfPages(*used), 0, pageCount * kPageBytes);
      return *used;
    }
    for (;; grow(pageCount)) {
      if (const std::optional<Range> fresh = cut(fresh_, pageCount)) return *fresh;
    }
  }

  void giveBack(Range pages) noexcept try {
    const std::lock_guard lock(mutex_);
    spare_.insert(pages);
    sparePages_ += pages.length();
    if (sparePages_ * kPageBytes > kMostSpareBytes) releaseSpare();
  } catch (const std::bad_alloc&) {
    // Freeing cannot fail. The pages are lost until the device goes.
  }

 private:
  static std::optional<Range> cut(RangeSet& free, uint64_t pageCount) {
    std::optional<Range> found = free.shortestOfAtLeast(pageCount);
    if (!found) return std::nullopt;
    found->end = found->begin + pageCount;
    free.erase(*found);
    return found;
  }

  void grow(uint64_t pageCount) {
    const uint64_t neededBytes = (pageCount + 1) * kPageBytes;
    try {
      addSlab(std::max(neededBytes, std::clamp(std::bit_ceil(mappedBytes_), kSmallestSlabBytes, kLargestSlabBytes)));
    } catch (const OutOfMemory&) {
      releaseSpare();
      addSlab(neededBytes);
    }
  }

  void addSlab(uint64_t sizeBytes) {
    auto slab = std::make_unique<Backing>(sizeBytes, use_);
    const Range pages = usablePages(*slab);
    slabs_.emplace(pages.begin, std::move(slab));
    mappedBytes_ += sizeBytes;
    fresh_.insert(pages);
  }

  void releaseSpare() {
    while (const std::optional<Range> pages = spare_.atOrAfter(0)) {
      spare_.erase(*pages);
      sparePages_ -= pages->length();
      const auto slab = std::prev(slabs_.upper_bound(pages->begin));
      const Range whole = usablePages(*slab->second);
      slab->second->decommit(pages->begin - whole.begin, pages->length());
      fresh_.insert(*pages);
      if (fresh_.atOrAfter(whole.begin) != whole) continue;
      fresh_.erase(whole);
      mappedBytes_ -= slab->second->sizeBytes();
      slabs_.erase(slab);
    }
  }

  const Backing::Use use_;
  std::mutex mutex_;
  std::map<uint64_t, std::unique_ptr<Backing>> slabs_;  // by their first page
  uint64_t mappedBytes_ = 0;
  RangeSet fresh_;  // free, and all zeros
  RangeSet spare_;  // free, and as their last block left them
  uint64_t sparePages_ = 0;
};

struct PagePool::Block {
  Block(std::shared_ptr<Arena> from, uint64_t sizeBytes)
      : arena(std::move(from)),
        pages(arena->take(std::max<uint64_t>((sizeBytes + kPageBytes - 1) / kPageBytes, 1))),
        backing(startOfPages(pages), sizeBytes) {}
  ~Block() { arena->giveBack(pages); }
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  std::shared_ptr<Arena> arena;
  Range pages;
  Backing backing;
};

PagePool::PagePool()
    : sparse_(std::make_shared<Arena>(Backing::Use::Sparse)), dense_(std::make_shared<Arena>(Backing::Use::Dense)) {}

std::shared_ptr<Backing> PagePool::take(uint64_t sizeBytes) const {
  if (sizeBytes > kLargestPooledBytes) return std::make_shared<Backing>(sizeBytes);
  const auto block = std::make_shared<Block>(sizeBytes < kSmallestDenseBytes ? sparse_ : dense_, sizeBytes);
  return {block, &block->backing};
}

}  // namespace scoria::memory
