// Memory for a container that empties and fills again with blocks of a few sizes. For one thread at a time.
//
// libstdc++'s pool resources would do, but they crash when the heap fails them.
#pragma once

#include <cstddef>
#include <map>
#include <memory_resource>
#include <utility>

namespace scoria::host {

// It keeps every block until its end. None may be smaller than a pointer.
class Recycler : public std::pmr::memory_resource {
  using Shape = std::pair<size_t, size_t>;  // a size in bytes, and an alignment

  void* do_allocate(size_t sizeBytes, size_t alignment) override {
    void*& first = freeLists_[{sizeBytes, alignment}];
    return first != nullptr ? std::exchange(first, *static_cast<void**>(first)) : fresh_.allocate(sizeBytes, alignment);
  }

  void do_deallocate(void* block, size_t sizeBytes, size_t alignment) override {
    *static_cast<void**>(block) = std::exchange(freeLists_.at({sizeBytes, alignment}), block);
  }

  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  std::pmr::monotonic_buffer_resource fresh_;
  std::map<Shape, void*> freeLists_;  // each free block begins with the address of the next
};

}  // namespace scoria::host
