#include "memory/translation/mappings.hpp"

#include <utility>

namespace scoria::memory {

Mappings::Handle Mappings::add(Extent extent, std::shared_ptr<Backing> backing, uint64_t offsetBytes, bool isDivided) {
  std::byte* host = backing ? backing->data() + offsetBytes : nullptr;
  const auto mapping = deferred_.insert(deferred_.end(), {extent, std::move(backing), host, isDivided});
  publishIfClear(mapping);
  anyDeferred_.store(!deferred_.empty(), std::memory_order_release);
  return mapping;
}

void Mappings::divide(Handle mapping) {
  mapping->isDivided = true;
  if (mapping->published) table_.divide(mapping->extent);
}

void Mappings::aim(Handle mapping, std::byte* host) {
  if (std::exchange(mapping->host, host) != host && mapping->published) table_.publish(mapping->extent, host, true);
}

Mappings::Handle Mappings::keep(std::shared_ptr<Backing> backing) {
  return kept_.insert(kept_.end(), {.backing = std::move(backing)});
}

void Mappings::letGo(Handle kept) {
  kept->retiredEpoch = ++epoch_;
  retired_.splice(retired_.end(), kept_, kept);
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

Stretch Mappings::deferredAround(DeviceAddress address) const {
  for (const Mapping& mapping : deferred_) {
    const auto [begin, end] = mapping.extent.range();
    if (mapping.host == nullptr || raw(address) < begin || raw(address) > end) continue;
    return {Stretch::Kind::Bytes, begin, end, end, reinterpret_cast<uintptr_t>(mapping.host) - begin};
  }
  return {};
}

void Mappings::publishIfClear(Handle mapping) {
  // Reading entries that are about to be written would cost their page a second fault.
  if (!retired_.empty() && !table_.isClear(mapping->extent)) return;
  table_.publish(mapping->extent, mapping->host, mapping->isDivided);
  mapping->published = true;
  published_.splice(published_.end(), deferred_, mapping);
}

}  // namespace scoria::memory
