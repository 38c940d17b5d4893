// The members of an address space that concern parts of a resource: its regions, and its runs of pages.
#include <algorithm>

#include "memory/address_space_state.hpp"
#include "memory/coherence/host_copy.hpp"
#include "memory/regions/tag.hpp"

namespace scoria::memory {

void AddressSpace::tagRegion(DeviceAddress buffer, const RegionTag& tag) {
  if (tag.sizeBytes == 0) return;
  const std::lock_guard lock(state_->mutex);
  State::Record& record = state_->records.at(buffer);
  if (!record.traits.hasRegions) {
    record.traits.hasRegions = true;
    state_->table.setTenancy(record.extent(), record.resource.tenancy, record.traits);
    if (record.mapping) state_->mappings.divide(*record.mapping);
  }
  const Range range = Extent{buffer + tag.offsetBytes, tag.sizeBytes}.range();
  if (tag.frees) {
    state_->regions.free(range, state_->now());
  } else {
    state_->regions.allocate(range, tag.name);
  }
}

Traits AddressSpace::traitsAt(DeviceAddress address) const noexcept { return state_->table.traitsAt(address); }

RegionBounds AddressSpace::regionAround(DeviceAddress address) const noexcept {
  return traitsAt(address).hasRegions ? state_->regions.boundsAround(address) : RegionBounds{};
}

void AddressSpace::prefetchRegions(std::span<const uint64_t> addresses) const noexcept {
  state_->regions.prefetch(addresses);
}

bool AddressSpace::liesInFreedRegion(DeviceAddress address, uint64_t sizeBytes) const noexcept {
  const RegionBounds region = regionAround(address);
  return region.kind == RegionBounds::Kind::Freed && region.holds(address, sizeBytes);
}

std::optional<Region> AddressSpace::regionAt(DeviceAddress address) const {
  return traitsAt(address).hasRegions ? state_->regions.at(address) : std::nullopt;
}

void AddressSpace::makeSparse(DeviceAddress address, Sparseness sparseness) {
  const std::lock_guard lock(state_->mutex);
  State::Record& record = state_->records.at(address);
  record.traits.isPaged = record.isSparse = true;
  state_->paged.add(record.extent(), sparseness);
  record.mapping = state_->mappings.add(record.extent(), nullptr, 0, true);
  state_->followPages(record);
}

void AddressSpace::State::followPages(Record& record) {
  const Stretch whole = paged.wholeAt(record.resource.address);
  const bool isWhole = whole.kind == Stretch::Kind::Bytes;
  mappings.aim(*record.mapping, isWhole ? whole.hostAt(record.resource.address) : nullptr);
  // A buffer's pages answer for themselves.
  Tenancy tenancy = isWhole || !isImageAddress(record.resource.address) ? Tenancy::Bound : Tenancy::Unbound;
  if (tenancy == Tenancy::Unbound && whole.kind == Stretch::Kind::Freed) {
    tenancy = Tenancy::MemoryFreed;
    record.resource.ended = whole.freed;
  }
  if (tenancy == record.resource.tenancy && table.traitsAt(record.resource.address).isPaged) return;
  record.resource.tenancy = tenancy;
  table.setTenancy(record.extent(), tenancy, record.traits);
  list(record.resource);
}

void AddressSpace::preparePages(const PageBinding& binding) {
  const std::lock_guard lock(state_->mutex);
  state_->paged.prepare(binding);
}

void AddressSpace::bindPages(DeviceAddress address, std::span<const PageBinding> bindings) {
  const std::lock_guard lock(state_->mutex);
  const auto found = state_->records.find(address);
  if (found == state_->records.end() || !found->second.isSparse) return;
  // A replay may have given the address to a smaller resource since the bindings were checked.
  const auto fits = [&](const PageBinding& binding) {
    return binding.offsetBytes + binding.sizeBytes <= found->second.resource.sizeBytes;
  };
  if (!std::ranges::all_of(bindings, fits)) return;
  state_->paged.bind(address, bindings, state_->now());
  state_->followPages(found->second);
}

Stretch AddressSpace::stretchAt(DeviceAddress address) const noexcept {
  if (traitsAt(address).isPaged) return state_->paged.stretchAt(address);
  const Stretch stretch = state_->mappedAround(address);
  return raw(address) < stretch.end ? stretch : Stretch{};
}

bool AddressSpace::hasRange(DeviceAddress base, uint64_t offsetBytes, uint64_t sizeBytes) const noexcept {
  const Stretch stretch = stretchAt(base);
  const uint64_t roomBytes = stretch.resourceEnd - raw(base);
  return stretch.kind != Stretch::Kind::Outside && offsetBytes <= roomBytes && sizeBytes <= roomBytes - offsetBytes;
}

Stretch::Kind AddressSpace::forEachStretch(DeviceAddress address, uint64_t sizeBytes,
                                           host::FunctionRef<void(const Stretch&)> visit) const {
  auto worst = Stretch::Kind::Bytes;
  for (uint64_t done = 0; done < sizeBytes;) {
    Stretch stretch = stretchAt(address + done);
    if (stretch.kind == Stretch::Kind::Outside) return stretch.kind;
    worst = std::max(worst, stretch.kind);
    stretch.begin = raw(address) + done;
    stretch.end = stretch.begin + std::min(stretch.end - stretch.begin, sizeBytes - done);
    done += stretch.end - stretch.begin;
    visit(stretch);
  }
  return worst;
}

// Such a caller says nothing of what it does with the bytes, so it counts as a writer.
std::span<std::byte> AddressSpace::State::pagedBytesFrom(DeviceAddress address, uint64_t leastBytes,
                                                         uint64_t mostBytes) const {
  Stretch stretch = paged.stretchAt(address);
  if (stretch.kind != Stretch::Kind::Bytes || !stretch.holds(address, mostBytes)) {
    if (const Stretch whole = paged.wholeAt(address); whole.kind == Stretch::Kind::Bytes) stretch = whole;
  }
  if (stretch.kind != Stretch::Kind::Bytes || !stretch.holds(address, leastBytes)) return {};
  const std::span bytes(stretch.hostAt(address), std::min(stretch.end - raw(address), mostBytes));
  if (stretch.hostCopy != nullptr) stretch.hostCopy->noteWrite(bytes, address);
  return bytes;
}

HostCopies& AddressSpace::hostCopies() const { return state_->hostCopies; }

}  // namespace scoria::memory
