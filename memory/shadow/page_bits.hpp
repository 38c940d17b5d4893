// A set of the bytes of one page.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "memory/backing.hpp"

namespace scoria::memory {

// A range is an offset and a size. It is not empty, and does not leave the page.
class PageBits {
 public:
  static constexpr uint32_t kWordBits = 64;
  static constexpr uint32_t kWords = kPageBytes / kWordBits;

  static PageBits of(uint32_t offset, uint32_t size) {
    PageBits bits;
    bits.add(offset, size);
    return bits;
  }

  // Calls visit(index, mask) for each word that holds a part of the range.
  template <class Visit>
  [[gnu::always_inline]] static void forEachWord(uint32_t offset, uint32_t size, Visit visit) {
    uint32_t index = offset / kWordBits;
    const uint32_t start = offset % kWordBits;
    if (start + size <= kWordBits) return visit(index, UINT64_MAX >> (kWordBits - size) << start);
    visit(index++, UINT64_MAX << start);
    const uint32_t last = offset + size - 1;
    for (; index < last / kWordBits; ++index) visit(index, UINT64_MAX);
    visit(index, UINT64_MAX >> (kWordBits - 1 - last % kWordBits));
  }

  // Gives whether any of the bytes is new.
  [[gnu::always_inline]] bool add(uint32_t offset, uint32_t size) {
    uint64_t added = 0;
    forEachWord(offset, size, [&](uint32_t index, uint64_t mask) {
      added |= mask & ~words[index];
      words[index] |= mask;
    });
    return added != 0;
  }

  bool hasAny(uint32_t offset, uint32_t size) const {
    uint64_t found = 0;
    forEachWord(offset, size, [&](uint32_t index, uint64_t mask) { found |= mask & words[index]; });
    return found != 0;
  }

  bool hasAll(uint32_t offset, uint32_t size) const {
    uint64_t missing = 0;
    forEachWord(offset, size, [&](uint32_t index, uint64_t mask) { missing |= mask & ~words[index]; });
    return missing == 0;
  }

  bool has(uint32_t offset) const { return (words[offset / kWordBits] >> offset % kWordBits & 1) != 0; }
  bool isEmpty() const { return !hasAny(0, kPageBytes); }
  bool isFull() const { return hasAll(0, kPageBytes); }

  uint32_t count() const {
    uint32_t total = 0;
    for (const uint64_t word : words) total += std::popcount(word);
    return total;
  }

  // The first byte from `offset` on that is in the set, or that is not. kPageBytes if there is none.
  uint32_t nextIn(uint32_t offset = 0) const { return next(offset, 0); }
  uint32_t nextOut(uint32_t offset) const { return next(offset, UINT64_MAX); }

  // Calls visit(offset, size) for each run of adjacent bytes.
  template <class Visit>
  void forEachRun(Visit visit) const {
    for (uint32_t begin = nextIn(); begin < kPageBytes;) {
      const uint32_t end = nextOut(begin);
      visit(begin, end - begin);
      begin = nextIn(end);
    }
  }

  PageBits& operator|=(const PageBits& other) {
    for (uint32_t i = 0; i < kWords; ++i) words[i] |= other.words[i];
    return *this;
  }
  PageBits& operator&=(const PageBits& other) {
    for (uint32_t i = 0; i < kWords; ++i) words[i] &= other.words[i];
    return *this;
  }
  PageBits& operator-=(const PageBits& other) {
    for (uint32_t i = 0; i < kWords; ++i) words[i] &= ~other.words[i];
    return *this;
  }
  friend PageBits operator&(PageBits a, const PageBits& b) { return a &= b; }
  friend PageBits operator-(PageBits a, const PageBits& b) { return a -= b; }

  std::array<uint64_t, kWords> words{};

 private:
  uint32_t next(uint32_t offset, uint64_t flip) const {
    for (; offset < kPageBytes; offset += kWordBits - offset % kWordBits) {
      const uint64_t rest = (words[offset / kWordBits] ^ flip) >> offset % kWordBits;
      if (rest != 0) return offset + std::countr_zero(rest);
    }
    return kPageBytes;
  }
};

// Calls visit(page, offset, size) for the part of a range of addresses that lies in each page.
template <class Visit>
[[gnu::always_inline]] inline void forEachPage(uint64_t address, uint64_t sizeBytes, Visit visit) {
  while (sizeBytes != 0) {
    const auto offset = static_cast<uint32_t>(address % kPageBytes);
    const auto size = static_cast<uint32_t>(std::min(sizeBytes, kPageBytes - offset));
    visit(address / kPageBytes, offset, size);
    address += size;
    sizeBytes -= size;
  }
}

}  // namespace scoria::memory
