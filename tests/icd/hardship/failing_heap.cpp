#include "tests/icd/hardship/failing_heap.hpp"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace scoria::tests {
namespace {

constinit std::atomic<uint64_t> firstFailure = FailingHeap::kNever;
constinit std::atomic<uint64_t> lastFailure = FailingHeap::kNever;
constinit std::atomic<uint64_t> nextNumber = 0;
constinit std::atomic<int64_t> liveCount = 0;
constinit std::atomic<bool> llvmIsSpared = false;
constinit thread_local bool threadIsSpared = false;

// As the standard has it, a failure calls the new-handler if there is one.
void* allocateCounted(size_t sizeBytes, size_t alignment) {
  while (true) {
    const bool isSpared = threadIsSpared || (llvmIsSpared && std::get_new_handler() != nullptr);
    const uint64_t number = isSpared ? 0 : nextNumber++;
    const bool fails = !isSpared && number >= firstFailure && number <= lastFailure;
    void* memory = nullptr;
    if (!fails && posix_memalign(&memory, std::max(alignment, sizeof(void*)), std::max<size_t>(sizeBytes, 1)) == 0) {
      ++liveCount;
      return memory;
    }
    const std::new_handler handler = std::get_new_handler();
    if (handler == nullptr) throw std::bad_alloc();
    handler();
  }
}

void* allocateOrNull(size_t sizeBytes, size_t alignment) noexcept try {
  return allocateCounted(sizeBytes, alignment);
} catch (const std::bad_alloc&) {
  return nullptr;
}

void freeCounted(void* memory) noexcept {
  if (memory != nullptr) --liveCount;
  std::free(memory);
}

}  // namespace

FailingHeap::FailingHeap(uint64_t first, uint64_t last, bool sparesLlvm) {
  llvmIsSpared = sparesLlvm;
  spareThisThread(true);
  nextNumber = 0;
  lastFailure = last;
  firstFailure = first;
}

FailingHeap::~FailingHeap() { firstFailure = kNever; }

void FailingHeap::spareThisThread(bool spared) { threadIsSpared = spared; }
uint64_t FailingHeap::numbered() { return nextNumber; }
int64_t FailingHeap::liveAllocations() { return liveCount; }

}  // namespace scoria::tests

// The forms for arrays call these.
void* operator new(size_t size) { return scoria::tests::allocateCounted(size, alignof(std::max_align_t)); }
void* operator new(size_t size, std::align_val_t alignment) {
  return scoria::tests::allocateCounted(size, static_cast<size_t>(alignment));
}
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return scoria::tests::allocateOrNull(size, alignof(std::max_align_t));
}
void* operator new(size_t size, std::align_val_t alignment, const std::nothrow_t& /*tag*/) noexcept {
  return scoria::tests::allocateOrNull(size, static_cast<size_t>(alignment));
}

void operator delete(void* memory) noexcept { scoria::tests::freeCounted(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { scoria::tests::freeCounted(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { scoria::tests::freeCounted(memory); }
void operator delete(void* memory, size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  scoria::tests::freeCounted(memory);
}
