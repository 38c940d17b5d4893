#include "memory/translation/table.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "memory/heaps.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kEntriesPerPage = kPageBytes / sizeof(TableEntry);
constexpr uint8_t kRegionsBit = 0x40;
constexpr uint8_t kPagedBit = 0x80;

uint64_t granuleOf(uint64_t address) { return std::min(address >> kGranuleShift, kTableEntries - 1); }

// Includes the granule of the address one past the end, so that a pointer to there still finds its buffer.
std::span<TableEntry> entriesOf(TableEntry* entries, Extent extent) {
  return {entries + granuleOf(extent.range().begin), entries + granuleOf(extent.range().end) + 1};
}

bool allClear(std::span<const TableEntry> entries) {
  return std::ranges::all_of(entries, [](const TableEntry& entry) { return entry.begin.load() == 0; });
}

}  // namespace

Table::Table()
    : entryPages_(kTableEntries * sizeof(TableEntry), Backing::Use::Sparse),
      tenancyPages_(kTableEntries * sizeof(Tenancy), Backing::Use::Sparse),
      entries_(reinterpret_cast<TableEntry*>(entryPages_.data())),
      tenancies_(reinterpret_cast<std::atomic<uint8_t>*>(tenancyPages_.data())) {}

Stretch Table::around(DeviceAddress address) const {
  const TableEntry& entry = entries_[granuleOf(raw(address))];
  const uint64_t end = entry.wholeEnd.load(std::memory_order_acquire);
  if (end == 0 || raw(address) > end) return {};
  const uint64_t begin = entry.begin.load(std::memory_order_relaxed);
  if (raw(address) < begin) return {};
  return {Stretch::Kind::Bytes, begin, end, end, entry.hostOffset.load(std::memory_order_relaxed)};
}

bool Table::isClear(Extent extent) const { return allClear(entriesOf(entries_, extent)); }

void Table::publish(Extent extent, const std::byte* host, bool isDivided) {
  const auto [begin, end] = extent.range();
  // Compiled code takes every address in a granule to be at or above its buffer's start.
  bool beginsLater = begin % kGranuleBytes != 0;
  for (TableEntry& entry : entriesOf(entries_, extent)) {
    entry.begin.store(begin, std::memory_order_relaxed);
    if (host != nullptr) entry.hostOffset.store(reinterpret_cast<uintptr_t>(host) - begin, std::memory_order_relaxed);
    entry.wholeEnd.store(host != nullptr ? end : 0, std::memory_order_release);
    entry.end.store(std::exchange(beginsLater, false) || isDivided ? kDividedEnd : end, std::memory_order_release);
  }
}

void Table::divide(Extent extent) {
  for (TableEntry& entry : entriesOf(entries_, extent)) entry.end.store(kDividedEnd, std::memory_order_release);
}

void Table::withdraw(Extent extent) {
  for (TableEntry& entry : entriesOf(entries_, extent)) {
    entry.end.store(0, std::memory_order_release);
    entry.wholeEnd.store(0, std::memory_order_release);
  }
}

void Table::clear(Extent extent) {
  for (TableEntry& entry : entriesOf(entries_, extent)) {
    noteCleared(static_cast<uint64_t>(&entry - entries_) / kEntriesPerPage);
    entry.begin.store(0, std::memory_order_relaxed);
    entry.hostOffset.store(0, std::memory_order_relaxed);
  }
}

// A page goes back to the host only long after it was last cleared, so that most programs never pay the system call.
void Table::noteCleared(uint64_t page) {
  if (clearedPages_[lastCleared_] == page) return;
  lastCleared_ = (lastCleared_ + 1) % kSparePages;
  // Page zero is below every heap, and stands for none.
  const uint64_t oldest = std::exchange(clearedPages_[lastCleared_], page);
  if (oldest != 0 && allClear({entries_ + oldest * kEntriesPerPage, kEntriesPerPage})) entryPages_.decommit(oldest, 1);
}

void Table::setTenancy(Extent extent, Tenancy tenancy, Traits traits) {
  const uint8_t bits =
      static_cast<uint8_t>(tenancy) | (traits.hasRegions ? kRegionsBit : 0) | (traits.isPaged ? kPagedBit : 0);
  const std::span granules(tenancies_ + granuleOf(raw(extent.address)), granulesFor(extent.sizeBytes, extent.address));
  for (auto& granule : granules) granule.store(bits, std::memory_order_relaxed);
}

Tenancy Table::tenancyOf(uint64_t granule) const {
  return static_cast<Tenancy>(tenancies_[granule].load(std::memory_order_relaxed) & ~(kRegionsBit | kPagedBit));
}

Traits Table::traitsAt(DeviceAddress address) const {
  const uint8_t bits = tenancies_[granuleOf(raw(address))].load(std::memory_order_relaxed);
  return {(bits & kRegionsBit) != 0, (bits & kPagedBit) != 0};
}

std::optional<uint64_t> Table::blamedGranule(DeviceAddress address) const {
  if (raw(address) >> kAddressBits != 0) return std::nullopt;
  // The last part of a gap counts as lying before the next range, if there is one.
  for (const uint64_t probe : {raw(address) + kGapBytes / 2, raw(address), raw(address) + kGranuleBytes}) {
    if (tenancyOf(granuleOf(probe)) != Tenancy::None) return granuleOf(probe);
  }
  return std::nullopt;
}

}  // namespace scoria::memory
