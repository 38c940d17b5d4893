// Host memory for Vulkan objects, taken from the program's allocation callbacks when it gives some.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <utility>

#include "icd/base/vulkan.hpp"

namespace scoria::icd {

class Allocator {
 public:
  Allocator() = default;

  // The callbacks of one call, falling back on this (the parent's) allocator.
  Allocator overriddenBy(const VkAllocationCallbacks* callbacks) const;

  // Throws std::bad_alloc.
  void* allocate(size_t sizeBytes, size_t alignment, VkSystemAllocationScope scope) const;
  void free(void* memory) const;

  template <class T, class... Arguments>
  T* make(VkSystemAllocationScope scope, Arguments&&... arguments) const {
    void* memory = allocate(sizeof(T), alignof(T), scope);
    try {
      return new (memory) T(std::forward<Arguments>(arguments)...);
    } catch (...) {
      free(memory);
      throw;
    }
  }

  template <class T>
  void dispose(T* object) const {
    if (object == nullptr) return;
    const Allocator self = *this;  // it may be a member of the object
    object->~T();
    self.free(object);
  }

 private:
  VkAllocationCallbacks callbacks_{};
};

// The body of a vkCreate* command: constructs T(parent, arguments...) and stores its handle.
template <class T, class Parent, class... Arguments>
VkResult create(Parent& parent, const VkAllocationCallbacks* callbacks, typename T::Handle* handle,
                Arguments&&... arguments) {
  const Allocator allocator = parent.allocator().overriddenBy(callbacks);
  *handle =
      allocator.make<T>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, parent, std::forward<Arguments>(arguments)...)->handle();
  return VK_SUCCESS;
}

// The body of a vkDestroy* command for a device's child. VK_NULL_HANDLE is ignored.
template <class T>
void destroy(typename T::Handle handle, const VkAllocationCallbacks* callbacks) {
  if (T* object = T::from(handle)) object->device().allocator().overriddenBy(callbacks).dispose(object);
}

}  // namespace scoria::icd
