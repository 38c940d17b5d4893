#include "memory/translation/mappings.hpp"

#include <utility>

namespace scoria::memory {

Mappings::Handle Mappings::add(Extent extent, std::shared_ptr<Backing> backing, uint64_t offsetBytes) {
  std::byte* host = backing->data() + offsetBytes;
  const auto mapping = deferred_.insert(deferred_.end(), {extent, std::move(backing), host});
  publishIfClear(mapping);
  anyDeferred_.store(!deferred_.empty(), std::memory_order_release);
  return mapping;
}

void Mappings::retire(Handle mapping) {
  if (mapping->published) table_.withdraw(mapping->extent);
  mapping->retiredEpoch = ++epoch_;
  retired_.splice(retired_.end(), mapping->published ? published_ : deferred_, mapping);
}

Mappings::List Mappings::collect(uint64_t oldestEpoch) {
  List unused;
  while (!retired_.empty() && retired_.front().retiredEpoch <= oldestEpoch) {
    if (retired_.front().published) table_.clear(retired_.front().extent);
    unused.splice(unused.end(), retired_, retired_.begin());
  }
  if (unused.empty()) return unused;
  for (auto mapping = deferred_.begin(); mapping != deferred_.end();) publishIfClear(mapping++);
  anyDeferred_.store(!deferred_.empty(), std::memory_order_release);
  return unused;
}

std::span<std::byte> Mappings::deferredBytesFrom(DeviceAddress address) const {
  for (const Mapping& mapping : deferred_) {
    const uint64_t offset = raw(address) - raw(mapping.extent.address);
    const uint64_t size = mapping.extent.sizeBytes;
    if (offset <= size) return {mapping.host + offset, size - offset};
  }
  return {};
}

void Mappings::publishIfClear(Handle mapping) {
  // Reading entries that are about to be written would cost their page a second fault.
  if (!retired_.empty() && !table_.isClear(mapping->extent)) return;
  table_.publish(mapping->extent, mapping->host);
  mapping->published = true;
  published_.splice(published_.end(), deferred_, mapping);
}

}  // namespace scoria::memory
