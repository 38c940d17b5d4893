// Marks calls into libraries that cannot survive a failed allocation. An exception that passes through LLVM, for one,
// leaves its locks held and its objects half made, and the process crashes or hangs later for no visible reason.
#pragma once

#include <cstdint>

namespace scoria::memory {

// Up to this much headroom is looked for on the heap, which may have room even when the host has no pages to give.
inline constexpr uint64_t kSmallHeadroomBytes = uint64_t{32} << 10;

// While one exists, a failure of operator new on its thread ends the process with a message. Other threads fail as
// they would have, and the program's new-handler is put back after the last scope.
class NoRecoveryScope {
 public:
  // `activity` completes "out of host memory while ...", and lasts for ever. So that most shortages are an error of
  // the call instead, it throws unless `headroomBytes` are to spare: std::bad_alloc if they are small, or else
  // std::system_error.
  explicit NoRecoveryScope(const char* activity, uint64_t headroomBytes = kSmallHeadroomBytes);
  ~NoRecoveryScope();
  NoRecoveryScope(const NoRecoveryScope&) = delete;
  NoRecoveryScope& operator=(const NoRecoveryScope&) = delete;

 private:
  const char* outerActivity_;
};

}  // namespace scoria::memory
