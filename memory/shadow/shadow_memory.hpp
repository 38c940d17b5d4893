// Remembers the latest accesses to each byte. It is indexed by host address, so buffers that alias share their history.
// Only pages that have been accessed take any memory. One thread at a time uses it.
#pragma once

#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "memory/backing.hpp"

namespace scoria::memory {

// One access, in a form that the race detector chooses. Later accesses have greater stamps, and zero means none.
using Stamp = uint64_t;

// The stamps of one page's loads, or of its stores. Each array is made when it is first needed.
struct StampPair {
  std::unique_ptr<Stamp[]> first;
  std::unique_ptr<Stamp[]> other;  // of an access that could not take the place of the first
  Stamp latest = 0;                // no stamp here has a later time
};

// A page is divided into cells of one size: the largest that no access has yet split.
class ShadowPage {
 public:
  uint32_t cellShift() const { return cellShift_; }

  // Makes the cells small enough for an access. `edges` is its offset ORed with its size.
  void fit(uint64_t edges) {
    if ((edges & ((uint64_t{1} << cellShift_) - 1)) != 0) [[unlikely]] {
      refine(edges);
    }
  }

  // One of the four arrays, made if need be. It is valid until the next call of fit().
  Stamp* cells(std::unique_ptr<Stamp[]>& stamps) const {
    if (!stamps) [[unlikely]] {
      allocate(stamps);
    }
    return stamps.get();
  }

  StampPair reads;
  StampPair writes;

 private:
  void refine(uint64_t edges);
  void allocate(std::unique_ptr<Stamp[]>& stamps) const;

  uint32_t cellShift_ = 12;
  static_assert(kPageBytes == 1 << 12);
};

class ShadowMemory {
 public:
  // `cachedPages` is a power of two.
  explicit ShadowMemory(size_t cachedPages) : cache_(cachedPages), cacheMask_(cachedPages - 1) {}

  ShadowPage& pageAt(uint64_t address) {
    const uint64_t number = address / kPageBytes;
    const Cached& cached = cache_[number & cacheMask_];
    return cached.number == number ? *cached.page : lookUp(number);
  }

  // Drops every page that the range touches.
  void forget(uint64_t address, uint64_t sizeBytes) noexcept;

 private:
  struct Cached {
    uint64_t number = UINT64_MAX;
    ShadowPage* page = nullptr;
  };

  ShadowPage& lookUp(uint64_t number);

  std::vector<Cached> cache_;
  uint64_t cacheMask_;
  std::unordered_map<uint64_t, ShadowPage> pages_;
};

}  // namespace scoria::memory
