// Any set of host bytes, in little room: ranges where it is dense, and a bit for each byte where it is not.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "memory/shadow/page_bits.hpp"

namespace scoria::memory {

// The bytes from `begin` up to `end`. With a mask they lie in one page, and only those in the mask count.
struct Patch {
  uint64_t begin = 0;
  uint64_t end = 0;
  std::shared_ptr<const PageBits> mask;
  uint64_t hostOffset = 0;  // a host address less this is probably the device address that was used

  // Its bytes in a page that it touches.
  PageBits bitsIn(uint64_t page) const;

  // Calls visit(begin, end) for each run of adjacent bytes.
  template <class Visit>
  void forEachRange(Visit visit) const {
    if (!mask) return visit(begin, end);
    const uint64_t start = begin / kPageBytes * kPageBytes;
    bitsIn(begin / kPageBytes).forEachRun([&](uint32_t offset, uint32_t size) {
      visit(start + offset, start + offset + size);
    });
  }
};

// Takes bytes in rising order of their pages.
class PatchMaker {
 public:
  void add(uint64_t address, uint64_t sizeBytes, uint64_t hostOffset);
  void add(uint64_t page, const PageBits& bits, uint64_t hostOffset);

  std::vector<Patch> take();

 private:
  void addRange(uint64_t begin, uint64_t end, uint64_t hostOffset);

  std::vector<Patch> patches_;
  std::shared_ptr<PageBits> open_;  // the mask of the last patch, while ranges are being added to it
};

}  // namespace scoria::memory
