// Remembers the latest accesses to each byte. It is indexed by host address, so buffers that alias share their history.
// Only pages that have been accessed take any memory. One thread at a time uses it.
#pragma once

#include <array>
#include <cstdint>
#include <map>

#include "memory/shadow/cell_shape.hpp"
#include "memory/shadow/stamp_pool.hpp"

namespace scoria::memory {

// The stamps of one page's loads, or of its stores. Each array is made when it is first needed.
struct StampPair {
  Stamp* first = nullptr;
  Stamp* other = nullptr;  // of an access that could not take the place of the first
  Stamp latest = 0;        // no stamp here has a later time
};

// A page is divided into cells of one size: the largest that no access has yet split.
//
// Most pages see only rows, in which consecutive invocations access adjacent elements. A cell of such a page holds
// several elements, and its stamp is that of the first. So a vector of lanes costs one stamp, not one for each lane.
class alignas(64) ShadowPage {
 public:
  CellShape shape() const { return shape_; }
  bool hasRows() const { return shape_.elementShift < shape_.cellShift; }

  // Whether the cells suit one invocation's access, whose offset ORed with its size is `edges`.
  bool suitsElement(uint64_t edges) const { return (edges & elementEdges_) == 0; }

  // Each of these makes them suit an access. A range is accessed by no invocation, as in a copy.
  void fitRange(StampPool& pool, uint64_t edges) {
    if (splitsCells(edges)) refine(pool, edges);
  }
  void fitElement(StampPool& pool, uint64_t edges) {
    if (!suitsElement(edges)) refineForElement(pool, edges);
  }
  void fitRow(StampPool& pool, uint64_t edges, uint32_t elementShift) {
    const bool suits = elementShift == shape_.elementShift || (elementShift > shape_.elementShift && !hasRows());
    if (!suits || splitsCells(edges)) refineForRow(pool, edges, elementShift);
  }

  // One of the four arrays, made if need be. It is valid until the page is next fitted.
  Stamp* cells(StampPool& pool, Stamp*& stamps) const {
    return stamps != nullptr ? stamps : stamps = pool.take(kPageBytes >> shape_.cellShift);
  }

  bool isEmpty() const { return reads.first == nullptr && writes.first == nullptr; }
  void clear(StampPool& pool) noexcept;

  StampPair reads;
  StampPair writes;

 private:
  static constexpr uint8_t kPageShift = 12;
  static constexpr uint8_t kUndecided = 63;
  static constexpr uint32_t kAnyEdge = UINT32_MAX;
  static_assert(kPageBytes == 1 << kPageShift);

  bool splitsCells(uint64_t edges) const { return (edges & ((uint64_t{1} << shape_.cellShift) - 1)) != 0; }
  void refine(StampPool& pool, uint64_t edges);
  void refineForElement(StampPool& pool, uint64_t edges);
  void refineForRow(StampPool& pool, uint64_t edges, uint32_t elementShift);
  void setElementShift(uint32_t shift);
  std::array<Stamp**, 4> arrays() { return {&reads.first, &reads.other, &writes.first, &writes.other}; }

  CellShape shape_{kPageShift, kUndecided};  // until an invocation accesses the page
  uint32_t elementEdges_ = kAnyEdge;         // those that do not suit one invocation
};

class ShadowMemory {
 public:
  // Null unless the page, or a neighbour, has been looked up recently.
  ShadowPage* cachedPageAt(uint64_t address) const {
    const Cached& cached = cache_[address / kBlockBytes % kCachedBlocks];
    return cached.number == address / kBlockBytes ? &(*cached.block)[address % kBlockBytes / kPageBytes] : nullptr;
  }

  ShadowPage& pageAt(uint64_t address) {
    ShadowPage* cached = cachedPageAt(address);
    return cached != nullptr ? *cached : lookUp(address / kBlockBytes)[address % kBlockBytes / kPageBytes];
  }

  // Drops every page that the range touches.
  void forget(uint64_t address, uint64_t sizeBytes) noexcept;

  // What the pages and their stamps take.
  uint64_t sizeBytes() const { return blocks_.size() * sizeof(Block) + pool_.takenBytes(); }

  StampPool& pool() { return pool_; }

 private:
  // Neighbouring pages lie together, so that a stream of accesses finds the next one in the CPU's cache.
  static constexpr uint64_t kBlockPages = 64;
  static constexpr uint64_t kBlockBytes = kBlockPages * kPageBytes;
  static constexpr uint64_t kCachedBlocks = 4096;
  using Block = std::array<ShadowPage, kBlockPages>;

  struct Cached {
    uint64_t number = UINT64_MAX;
    Block* block = nullptr;
  };

  [[gnu::cold]] Block& lookUp(uint64_t number);

  std::array<Cached, kCachedBlocks> cache_{};
  std::map<uint64_t, Block> blocks_;
  StampPool pool_;
};

}  // namespace scoria::memory
