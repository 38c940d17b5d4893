// The objects that a command pool or a descriptor pool has handed out. They are freed with it at the latest.
#pragma once

#include <algorithm>
#include <span>
#include <unordered_set>

#include "icd/base/allocation.hpp"

namespace scoria::icd {

template <class T>
class PoolMembers {
 public:
  using Handle = typename T::Handle;

  explicit PoolMembers(const Allocator& allocator) : allocator_(allocator) {}
  ~PoolMembers() { clear(); }
  PoolMembers(const PoolMembers&) = delete;
  PoolMembers& operator=(const PoolMembers&) = delete;

  const std::unordered_set<T*>& all() const { return members_; }

  // Fills each handle from make(allocator, index). If that throws, none is made and all are null, as the API requires.
  template <class Make>
  void allocate(std::span<Handle> handles, Make make) {
    std::ranges::fill(handles, Handle{});
    try {
      for (size_t index = 0; index < handles.size(); ++index) {
        T* member = make(allocator_, index);
        handles[index] = member->handle();
        members_.insert(member);
      }
    } catch (...) {
      for (Handle handle : handles) {
        members_.erase(T::from(handle));
        allocator_.dispose(T::from(handle));
      }
      std::ranges::fill(handles, Handle{});
      throw;
    }
  }

  // It passes over null, and what has been freed already, as by a reset of the pool.
  void free(std::span<const Handle> handles) {
    for (Handle handle : handles) {
      if (members_.erase(T::from(handle)) != 0) allocator_.dispose(T::from(handle));
    }
  }

  void clear() {
    for (T* member : members_) allocator_.dispose(member);
    members_.clear();
  }

 private:
  Allocator allocator_;
  std::unordered_set<T*> members_;
};

}  // namespace scoria::icd
