#include "memory/history.hpp"

#include <algorithm>
#include <new>
#include <string>
#include <unordered_set>
#include <utility>

#include "memory/heaps.hpp"

namespace scoria::memory {

void History::remember(Resource resource) noexcept {
  try {
    if (resources_.size() == kCapacity) thin();
    resources_.push_back(std::move(resource));
  } catch (const std::bad_alloc&) {
    // Destroying an object cannot fail. A report about it will lack its name.
  }
}

const Resource* History::find(uint64_t granule) const {
  const auto found = std::find_if(resources_.rbegin(), resources_.rend(), [&](const Resource& resource) {
    return granule - (raw(resource.address) >> kGranuleShift) < granulesFor(resource.sizeBytes, resource.address);
  });
  return found == resources_.rend() ? nullptr : &*found;
}

// Of the older half, keeps the first resource with each name, so that a stream of staging buffers does not push out
// the one that the user would recognise. If that is not enough, the oldest go.
void History::thin() {
  const auto middle = resources_.begin() + kCapacity / 2;
  std::unordered_set<size_t> seen;
  seen.reserve(kCapacity / 2);
  std::deque<Resource> kept;
  for (auto resource = resources_.begin(); resource != middle; ++resource) {
    if (!seen.insert(std::hash<std::string>{}(resource->name)).second) continue;
    kept.push_back(*resource);
    if (kept.size() > kCapacity / 4) kept.pop_front();
  }
  resources_.erase(resources_.begin(), std::move_backward(kept.begin(), kept.end(), middle));
}

}  // namespace scoria::memory
