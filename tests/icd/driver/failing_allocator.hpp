// Allocation callbacks that fail after a given number of allocations, and know what is still allocated.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdlib>
#include <set>

namespace scoria::tests {

class FailingAllocator {
 public:
  explicit FailingAllocator(int allowed) : allowed_(allowed) {}

  const VkAllocationCallbacks callbacks{this, allocate, reallocate, release};
  std::set<void*> live;
  int strayFrees = 0;  // of memory that is not these callbacks'

 private:
  static void* allocate(void* self, size_t size, size_t alignment, VkSystemAllocationScope /*scope*/) {
    auto& allocator = *static_cast<FailingAllocator*>(self);
    void* memory = nullptr;
    if (allocator.allowed_-- <= 0 || posix_memalign(&memory, std::max(alignment, sizeof(void*)), size) != 0) {
      return nullptr;
    }
    return *allocator.live.insert(memory).first;
  }

  static void* reallocate(void* /*self*/, void* /*old*/, size_t /*size*/, size_t /*alignment*/,
                          VkSystemAllocationScope /*scope*/) {
    return nullptr;
  }

  static void release(void* self, void* memory) {
    auto& allocator = *static_cast<FailingAllocator*>(self);
    if (memory != nullptr && allocator.live.erase(memory) == 0) ++allocator.strayFrees;
    std::free(memory);
  }

  int allowed_;
};

}  // namespace scoria::tests
