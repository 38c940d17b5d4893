#include "memory/shadow/arena.hpp"

#include <algorithm>
#include <bit>
#include <string>

#include "host/resources.hpp"
#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kFirstSlabBytes = uint64_t{1} << 20;  // too small for a huge page, so small programs stay small
constexpr uint64_t kSlabBytes = uint64_t{16} << 20;
constexpr uint64_t kCacheLineBytes = 64;

// The kernel grants a mapping that it cannot back, and then swaps for minutes or kills the process.
void requireRoomForSlab() {
  constexpr uint64_t kReserveBytes = 4 * kSlabBytes;
  const uint64_t availableBytes = host::availableMemoryBytes();
  if (availableBytes >= kReserveBytes) return;
  throw OutOfMemory("the host has only " + std::to_string(availableBytes >> 20) + " MiB of memory left");
}

}  // namespace

std::byte* Arena::take(uint64_t sizeBytes) {
  const uint64_t alignment = std::min(std::bit_ceil(sizeBytes), kCacheLineBytes);
  uint64_t start = (usedBytes_ + alignment - 1) & ~(alignment - 1);
  if (slabs_.empty()) slabs_.emplace_back(kFirstSlabBytes);
  if (start + sizeBytes > slabs_[slab_].sizeBytes()) {
    if (slab_ + 1 == slabs_.size()) {
      requireRoomForSlab();
      slabs_.emplace_back(kSlabBytes);
    }
    ++slab_;
    start = 0;
  }
  usedBytes_ = start + sizeBytes;
  return slabs_[slab_].data() + start;
}

void Arena::release() noexcept {
  rewind();
  while (slabs_.size() > 1) slabs_.pop_back();
}

}  // namespace scoria::memory
