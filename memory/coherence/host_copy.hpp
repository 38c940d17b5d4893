// What the host sees of memory that is not coherent. The device has bytes of its own, and only a flush or an invalidate
// carries data between the two, a word at a time.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "memory/backing.hpp"
#include "memory/coherence/touch_watch.hpp"
#include "memory/device_address.hpp"

namespace scoria::memory {

class MemoryFile;

// What the host reads where the device has written, until it invalidates. The old value will not do: a flush has to
// tell a word that the host has set to that value again from one that it has left alone. It is a NaN as a float.
inline constexpr uint32_t kStaleWord = 0x7FC57A1E;

// Bytes that the device wrote, and that the host then looked at without invalidating them.
struct StaleRead {
  Range bytes;              // in the memory
  DeviceAddress address{};  // through which the device wrote the first
};

// Ranges count bytes from the start of the memory. Any thread may use it.
class HostCopy {
 public:
  // `device` lies in whole pages. It is all zeros, unless `hasContents`. Throws OutOfMemory.
  HostCopy(std::span<std::byte> device, bool hasContents);

  std::byte* data() const { return mapped_->data(); }  // for the program

  void flush(Range range);
  void invalidate(Range range);

  // Whether the host has changed any of these bytes of the device's, and not flushed it.
  bool hasUnflushed(std::span<const std::byte> bytes) const noexcept;
  // A phrase with the range of the first such run. Empty if there is none.
  std::string describeUnflushed(std::span<const std::byte> bytes) const;

  // The device may be about to change these bytes, which are at `address`.
  void noteWrite(std::span<const std::byte> bytes, DeviceAddress address) noexcept;

  // Makes what the device has changed stale. The notes are kept while any work is running, which may have made them.
  // The result is about earlier writes to the same pages.
  std::optional<StaleRead> settle(const std::atomic<uint32_t>& working) noexcept;

  std::optional<StaleRead> findStaleRead();

 private:
  static constexpr uint64_t kAtomBytes = 256;
  static constexpr uint64_t kPageWords = kPageBytes / sizeof(uint32_t);

  struct Page {
    uint64_t addressOffset = 0;  // a device address minus its offset in the memory
    uint16_t fetchedAtoms = 0;   // invalidated since the device last changed them
    bool isNoted = false;
  };

  HostCopy(std::span<std::byte> device, const MemoryFile& file);

  uint64_t offsetOf(std::span<const std::byte> bytes) const;
  Range pagesOf(Range bytes) const;
  Range wordsOf(Range bytes) const;
  bool hasHostWrite(Range pages) const;
  bool isWorthWatching(uint64_t page) const;
  void watchAgain(Range pages);
  void makeStale(uint64_t page);
  std::optional<StaleRead> staleReadIn(Range pages) const;

  std::shared_ptr<Backing> mapped_;
  std::shared_ptr<Backing> ownView_;  // the same pages, so that the driver's touches are not taken for the program's
  Backing seenPages_;
  std::span<uint32_t> device_;
  uint32_t* host_;
  uint32_t* seen_;  // what the driver last left in `host_`

  std::mutex mutex_;
  std::vector<Page> pages_;
  Range noted_;  // covers the pages that are
  TouchWatch watch_;
};

}  // namespace scoria::memory
