// Remembers destroyed resources in bounded memory, so that a report can name the target of a stale pointer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>

#include "memory/resource.hpp"

namespace scoria::memory {

class History {
 public:
  static constexpr size_t kCapacity = 65536;

  void remember(Resource resource) noexcept;

  // The last resource that had this granule; null if it is forgotten.
  const Resource* find(uint64_t granule) const;

 private:
  void thin();

  std::deque<Resource> resources_;  // oldest first
};

}  // namespace scoria::memory
