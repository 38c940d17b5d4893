// Replaces the process's operator new, so that a test can make the driver's allocations fail.
#pragma once

#include <cstdint>

namespace scoria::tests {

// While one exists, the allocations of all threads that are not spared are numbered from zero, and some of them fail.
class FailingHeap {
 public:
  static constexpr uint64_t kNever = UINT64_MAX;

  // Those from `first` to `last` fail. The calling thread begins spared. The driver is taken to be inside LLVM for as
  // long as it has a new-handler.
  FailingHeap(uint64_t first, uint64_t last, bool sparesLlvm = false);
  ~FailingHeap();
  FailingHeap(const FailingHeap&) = delete;
  FailingHeap& operator=(const FailingHeap&) = delete;

  static void spareThisThread(bool spared);
  static uint64_t numbered();

  // Of the whole process, at any time.
  static int64_t liveAllocations();
};

}  // namespace scoria::tests
