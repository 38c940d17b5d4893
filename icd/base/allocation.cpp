#include "icd/base/allocation.hpp"

#include <algorithm>
#include <cstdlib>

namespace scoria::icd {

Allocator Allocator::overriddenBy(const VkAllocationCallbacks* callbacks) const {
  Allocator result = *this;
  if (callbacks != nullptr) result.callbacks_ = *callbacks;
  return result;
}

void* Allocator::allocate(size_t sizeBytes, size_t alignment, VkSystemAllocationScope scope) const {
  alignment = std::max(alignment, alignof(std::max_align_t));
  void* memory = callbacks_.pfnAllocation != nullptr
                     ? callbacks_.pfnAllocation(callbacks_.pUserData, sizeBytes, alignment, scope)
                     : std::aligned_alloc(alignment, alignUp(sizeBytes, alignment));
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const {
  if (callbacks_.pfnFree != nullptr) {
    callbacks_.pfnFree(callbacks_.pUserData, memory);
  } else {
    std::free(memory);
  }
}

}  // namespace scoria::icd
