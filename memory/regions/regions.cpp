#include "memory/regions/regions.hpp"

#include <algorithm>
#include <string>

namespace scoria::memory {

void Regions::allocate(Range range, std::string_view name) {
  auto region = std::make_shared<const Region>(Region{DeviceAddress{range.begin}, range.length(), std::string(name)});
  const std::lock_guard lock(lock_);
  for (const uint64_t edge : {range.begin, range.end - 1}) {
    const auto* old = entries_.at(edge);
    if (old != nullptr && !old->value.isFreed) entries_.erase({old->begin, old->end});
  }
  entries_.assign({range.begin, range.end, {std::move(region)}});
}

// Each live region in the range keeps its name. What lies between them becomes one nameless region, so that an
// allocator which frees its whole arena for each frame pays only for what was live.
void Regions::free(Range range, Moment moment) {
  const auto markFreed = [&](Range part, const std::string& name) {
    if (part.length() == 0) return;
    const auto* old = entries_.at(part.begin);
    if (old != nullptr && old->value.isFreed && old->end >= part.end) return;
    auto region = std::make_shared<const Region>(Region{DeviceAddress{part.begin}, part.length(), name, moment});
    entries_.assign({part.begin, part.end, {std::move(region), true}});
  };
  const std::lock_guard lock(lock_);
  uint64_t done = range.begin;
  for (uint64_t next = range.begin; next < range.end;) {
    const auto* span = entries_.atOrAfter(next);
    if (span == nullptr || span->begin >= range.end) break;
    next = std::min(span->end, range.end);
    if (span->value.isFreed) continue;
    const Range part{std::max(span->begin, range.begin), next};
    const std::shared_ptr<const Region> live = span->value.region;
    markFreed({done, part.begin}, {});
    markFreed(part, live->name);
    done = part.end;
  }
  markFreed({done, range.end}, {});
}

void Regions::forget(Range buffer) noexcept {
  const std::lock_guard lock(lock_);
  entries_.erase(buffer);
}

RegionBounds Regions::boundsAround(DeviceAddress address) const {
  const std::lock_guard lock(lock_.forReading());
  if (const auto* span = entries_.at(raw(address))) {
    return {span->value.isFreed ? RegionBounds::Kind::Freed : RegionBounds::Kind::Live, span->begin, span->end};
  }
  const Range gap = entries_.gapAround(raw(address), {0, UINT64_MAX});
  return {RegionBounds::Kind::Untagged, gap.begin, gap.end};
}

void Regions::prefetch(std::span<const uint64_t> addresses) const {
  const std::lock_guard lock(lock_.forReading());
  if (!entries_.isLarge()) return;
  for (const uint64_t address : addresses) entries_.prefetch(address);
}

std::optional<Region> Regions::at(DeviceAddress address) const {
  const std::lock_guard lock(lock_.forReading());
  const auto* span = entries_.at(raw(address));
  if (span == nullptr) return std::nullopt;
  if (span->value.isFreed) return *span->value.region;
  return Region{DeviceAddress{span->begin}, span->end - span->begin, span->value.region->name};
}

}  // namespace scoria::memory
