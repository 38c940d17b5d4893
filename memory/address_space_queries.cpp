// The questions that fault reports ask of an address space.
#include <algorithm>

#include "memory/address_space_state.hpp"

namespace scoria::memory {
namespace {

// Wider unused stretches of memory are not alignment padding, and what lies beyond them explains nothing.
constexpr int64_t kMaxPaddingBytes = int64_t{64} * 1024;

int64_t startInMemory(const Resource& resource) { return static_cast<int64_t>(resource.memoryOffsetBytes); }
int64_t endInMemory(const Resource& resource) {
  return static_cast<int64_t>(resource.memoryOffsetBytes + resource.sizeBytes);
}

// Zero if the two touch or overlap.
int64_t distanceInMemory(const Resource& a, const Resource& b) {
  return std::max({startInMemory(a) - endInMemory(b), startInMemory(b) - endInMemory(a), int64_t{0}});
}

// Looks for the closest resource on one side of `from`, and for the smallest that holds the byte at `target`.
struct NeighbourSearch {
  const Resource& from;
  int64_t target;
  const Resource* closest = nullptr;
  const Resource* holder = nullptr;

  void consider(const Resource& other) {
    const bool holds = startInMemory(other) <= target && target < endInMemory(other);
    if (holds && (holder == nullptr || other.sizeBytes < holder->sizeBytes)) holder = &other;
    const bool beside = target < startInMemory(from) ? endInMemory(other) <= startInMemory(from)
                                                     : startInMemory(other) >= endInMemory(from);
    if (beside && (closest == nullptr || distanceInMemory(from, other) < distanceInMemory(from, *closest))) {
      closest = &other;
    }
  }

  bool targetIsPadding() const {
    if (closest == nullptr || distanceInMemory(from, *closest) > kMaxPaddingBytes) return false;
    return (endInMemory(from) <= target && target < startInMemory(*closest)) ||
           (endInMemory(*closest) <= target && target < startInMemory(from));
  }
};

}  // namespace

Tenancy AddressSpace::tenancy(DeviceAddress address) const noexcept {
  const std::optional<uint64_t> granule = state_->table.blamedGranule(address);
  return granule ? state_->table.tenancyOf(*granule) : Tenancy::None;
}

std::optional<Resource> AddressSpace::owner(DeviceAddress address) const {
  const std::lock_guard lock(state_->mutex);
  const std::optional<uint64_t> granule = state_->table.blamedGranule(address);
  if (!granule) return std::nullopt;
  if (state_->table.tenancyOf(*granule) != Tenancy::Destroyed) {
    return std::prev(state_->records.lower_bound(DeviceAddress{(*granule + 1) << kGranuleShift}))->second.resource;
  }
  const Resource* past = state_->history.find(*granule);
  return past != nullptr ? std::optional(*past) : std::nullopt;
}

std::optional<Neighbour> AddressSpace::neighbour(const Resource& resource, int64_t offsetBytes) const {
  if (offsetBytes > int64_t{1} << kAddressBits) return std::nullopt;
  const std::lock_guard lock(state_->mutex);
  NeighbourSearch search{resource, startInMemory(resource) + offsetBytes};
  for (auto placement = state_->placements.lower_bound({.memoryId = resource.memoryId});
       placement != state_->placements.end() && placement->memoryId == resource.memoryId; ++placement) {
    if (placement->address != resource.address) search.consider(state_->records.at(placement->address).resource);
  }
  const Resource* found = search.holder == nullptr && search.targetIsPadding() ? search.closest : search.holder;
  if (found == nullptr) return std::nullopt;
  return Neighbour{{*found, search.target - startInMemory(*found)}, found == search.closest};
}

void AddressSpace::forEachResourceIn(const Backing& backing,
                                     host::FunctionRef<void(DeviceAddress, uint64_t)> visit) const {
  const std::lock_guard lock(state_->mutex);
  for (auto placement = state_->placements.lower_bound({.memoryId = backing.id()});
       placement != state_->placements.end() && placement->memoryId == backing.id(); ++placement) {
    const Resource& resource = state_->records.at(placement->address).resource;
    if (resource.sizeBytes != 0) visit(resource.address, resource.sizeBytes);
  }
}

std::optional<ResourceOffset> AddressSpace::findByHostPointer(uint64_t pointer) const {
  const std::lock_guard lock(state_->mutex);
  for (const auto& [address, record] : state_->records) {
    if (!record.mapping || record.isSparse || isImageAddress(address)) continue;
    const Backing& backing = *(*record.mapping)->backing;
    const std::byte* mapped = backing.hostCopy ? backing.hostCopy->data() : backing.data();
    const uint64_t offset = pointer - reinterpret_cast<uintptr_t>(mapped) - record.resource.memoryOffsetBytes;
    if (offset < record.resource.sizeBytes) return ResourceOffset{record.resource, static_cast<int64_t>(offset)};
  }
  return std::nullopt;
}

std::optional<ResourceOffset> AddressSpace::findByLowBits(uint32_t lowBits) const {
  const std::lock_guard lock(state_->mutex);
  // Of several matches, the one nearest to its buffer's start is the least likely to be chance.
  const Resource* best = nullptr;
  uint32_t bestOffset = 0;
  for (const auto& [address, record] : state_->records) {
    if (record.resource.tenancy != Tenancy::Bound || isImageAddress(address)) continue;
    const uint32_t offset = lowBits - static_cast<uint32_t>(raw(address));
    if (offset >= record.resource.sizeBytes || (best != nullptr && offset >= bestOffset)) continue;
    best = &record.resource;
    bestOffset = offset;
  }
  if (best == nullptr) return std::nullopt;
  return ResourceOffset{*best, bestOffset};
}

}  // namespace scoria::memory
