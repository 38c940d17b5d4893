// For the `uninit` check: finds host writes past the end of a mapping. It remembers the bytes that follow each mapping,
// and looks at them again when work begins and when the mapping ends.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <span>

namespace scoria::memory {

struct MappingOverrun {
  const std::byte* end;  // of the mapping
  uint64_t mappedBytes;
  uint64_t reachBytes;  // of the write, past the end. It may be more if this is kWatchedBytes.
};

// Any thread may use it.
class MappingGuards {
 public:
  static constexpr size_t kWatchedBytes = 256;
  static constexpr size_t kSpareBytes = 1024;  // after each allocation, so that a short overrun harms nothing

  // Set before the first mapping. It does not throw, and is called with no lock held.
  std::function<void(const MappingOverrun&)> onOverrun;

  // With `isFollowedByMemory`, the bytes after the mapping are the allocation's own. Work may write those, so they are
  // watched only until some begins.
  void map(const void* owner, std::span<const std::byte> bytes, bool isFollowedByMemory);
  void unmap(const void* owner) noexcept;

  void beginWork() noexcept;
  void endWork() noexcept;

 private:
  struct Guard {
    uint64_t reachOfWrite() const;

    std::span<const std::byte> mapping;
    bool isFollowedByMemory = false;
    std::array<std::byte, kWatchedBytes> before{};
  };

  // Forgets the guard, and gives up the lock while it reports.
  void finish(std::map<const void*, Guard>::iterator guard, std::unique_lock<std::mutex>& lock) noexcept;

  std::mutex mutex_;
  std::map<const void*, Guard> guards_;
  uint32_t working_ = 0;
};

}  // namespace scoria::memory
