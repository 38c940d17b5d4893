#include "memory/address_space.hpp"

#include <string>
#include <utility>

#include "memory/address_space_state.hpp"

namespace scoria::memory {

void AddressSpace::State::unbind(Record& record) {
  const Resource& resource = record.resource;
  placements.erase({resource.memoryId, resource.memoryOffsetBytes, resource.address});
  mappings.retire(*std::exchange(record.mapping, std::nullopt));
}

void AddressSpace::State::end(Record& record, Tenancy tenancy) {
  // Before the entries go, so that an access which then fails is classified by the new state.
  table.setTenancy(record.extent(), tenancy);
  if (record.mapping) unbind(record);
  if (record.traits.isPaged) paged.remove(record.resource.address);
  if (record.traits.hasRegions) regions.forget(record.extent().range());
  record.traits = {};
  record.resource.tenancy = tenancy;
  record.resource.ended = now();
  list(record.resource);
}

Mappings::List AddressSpace::State::collect() {
  uint64_t oldestEpoch = mappings.epoch();
  for (const WorkGuard* guard = newestGuard; guard != nullptr; guard = guard->older_) oldestEpoch = guard->epoch_;
  return mappings.collect(oldestEpoch);
}

AddressSpace::AddressSpace() : state_(std::make_unique<State>()) {
  if (Listing::isWanted()) state_->listing.emplace();
}

AddressSpace::~AddressSpace() = default;

DeviceAddress AddressSpace::reserve(Heap heap, uint64_t sizeBytes, DeviceAddress requested, uint64_t awkwardBytes) {
  const std::lock_guard lock(state_->mutex);
  const DeviceAddress address = state_->heaps.take(heap, sizeBytes, requested, awkwardBytes);
  if (!layoutOf(heap).accessible) return address;
  try {
    state_->records.emplace(address, State::Record{.resource = {.address = address, .sizeBytes = sizeBytes}});
  } catch (...) {
    state_->heaps.giveBack(heap, address, sizeBytes);
    throw;
  }
  state_->table.setTenancy({address, sizeBytes}, Tenancy::Unbound);
  state_->list({.address = address, .sizeBytes = sizeBytes});
  return address;
}

void AddressSpace::release(DeviceAddress address) noexcept {
  const std::optional<Heap> heap = heapOf(address);
  if (!heap) return;
  Mappings::List unused;
  const std::lock_guard lock(state_->mutex);
  if (!layoutOf(*heap).accessible) return state_->heaps.giveBack(*heap, address, 0);

  auto node = state_->records.extract(address);
  if (node.empty()) return;
  State::Record& record = node.mapped();
  state_->end(record, Tenancy::Destroyed);
  state_->heaps.giveBack(*heap, address, record.resource.sizeBytes);
  state_->history.remember(std::move(record.resource));
  unused = state_->collect();
}

void AddressSpace::bind(DeviceAddress address, std::shared_ptr<Backing> backing, uint64_t offsetBytes) {
  const std::lock_guard lock(state_->mutex);
  State::Record& record = state_->records.at(address);
  Resource& resource = record.resource;
  if (record.isSparse) throw BadBinding("it is sparse, so only vkQueueBindSparse can give it memory");
  if (resource.tenancy != Tenancy::Unbound) throw BadBinding("memory has already been bound to it");
  if (offsetBytes > backing->sizeBytes() || resource.sizeBytes > backing->sizeBytes() - offsetBytes) {
    throw BadBinding("its " + std::to_string(resource.sizeBytes) + " bytes do not fit at offset " +
                     std::to_string(offsetBytes) + " in memory of " + std::to_string(backing->sizeBytes()) + " bytes");
  }

  const auto placement = state_->placements.insert({backing->id(), offsetBytes, address}).first;
  try {
    if (backing->hostCopy) {
      state_->paged.add(record.extent(), {});
      const PageBinding all{0, resource.sizeBytes, true, backing, offsetBytes};
      state_->paged.bind(address, {&all, 1}, {});
      record.traits.isPaged = true;
    }
    record.mapping = state_->mappings.add(record.extent(), std::move(backing), offsetBytes, record.traits.isDivided());
  } catch (...) {
    state_->paged.remove(address);
    record.traits.isPaged = false;
    state_->placements.erase(placement);
    throw;
  }
  resource.memoryId = placement->memoryId;
  resource.memoryOffsetBytes = offsetBytes;
  resource.tenancy = Tenancy::Bound;
  state_->table.setTenancy(record.extent(), Tenancy::Bound, record.traits);
  state_->list(resource);
}

void AddressSpace::unbindAll(const Backing& backing) noexcept {
  Mappings::List unused;
  const std::lock_guard lock(state_->mutex);
  auto placement = state_->placements.lower_bound({.memoryId = backing.id()});
  while (placement != state_->placements.end() && placement->memoryId == backing.id()) {
    state_->end(state_->records.find((placement++)->address)->second, Tenancy::MemoryFreed);
  }
  state_->paged.free(backing, state_->now(), [&](DeviceAddress user) {
    const auto found = state_->records.find(user);
    if (found != state_->records.end() && found->second.isSparse) state_->followPages(found->second);
  });
  unused = state_->collect();
}

void AddressSpace::setName(DeviceAddress address, std::string_view name) {
  const std::lock_guard lock(state_->mutex);
  const auto found = state_->records.find(address);
  if (found == state_->records.end()) return;
  found->second.resource.name = name;
  state_->list(found->second.resource);
}

const TableEntry* AddressSpace::table() const { return state_->table.entries(); }

std::byte* AddressSpace::translate(DeviceAddress address, uint64_t sizeBytes) const noexcept {
  if (traitsAt(address).isPaged) return state_->pagedBytesFrom(address, sizeBytes, sizeBytes).data();
  const Stretch stretch = state_->mappedAround(address);
  return stretch.kind == Stretch::Kind::Bytes && sizeBytes <= stretch.end - raw(address) ? stretch.hostAt(address)
                                                                                         : nullptr;
}

std::span<std::byte> AddressSpace::bytesFrom(DeviceAddress address) const noexcept {
  if (traitsAt(address).isPaged) return state_->pagedBytesFrom(address, 0, UINT64_MAX);
  const Stretch stretch = state_->mappedAround(address);
  if (stretch.kind != Stretch::Kind::Bytes) return {};
  return {stretch.hostAt(address), stretch.end - raw(address)};
}

Stretch AddressSpace::State::mappedAround(DeviceAddress address) {
  // Read first: a deferred mapping reaches the table before the flag is lowered.
  const bool anyDeferred = mappings.anyDeferred();
  Stretch stretch = table.around(address);
  if (stretch.kind == Stretch::Kind::Bytes || !anyDeferred) return stretch;
  const std::lock_guard lock(mutex);
  stretch = mappings.deferredAround(address);
  return stretch.kind == Stretch::Kind::Bytes ? stretch : table.around(address);
}

uint64_t AddressSpace::tick() noexcept { return ++state_->ticks; }

AddressSpace::WorkGuard::WorkGuard(AddressSpace& space) noexcept : space_(space) {
  State& state = *space_.state_;
  const std::lock_guard lock(state.mutex);
  epoch_ = state.mappings.epoch();
  older_ = std::exchange(state.newestGuard, this);
}

AddressSpace::WorkGuard::~WorkGuard() {
  State& state = *space_.state_;
  Mappings::List unused;
  const std::lock_guard lock(state.mutex);
  WorkGuard** link = &state.newestGuard;
  while (*link != this) link = &(*link)->older_;
  *link = older_;
  unused = state.collect();
}

}  // namespace scoria::memory
