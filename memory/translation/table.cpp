#include "memory/translation/table.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "memory/heaps.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kEntriesPerPage = kPageBytes / sizeof(TableEntry);

uint64_t granuleOf(uint64_t address) { return std::min(address >> kGranuleShift, kTableEntries - 1); }

// Includes the granule of the address one past the end, so that a pointer to there still finds its buffer.
std::span<TableEntry> entriesOf(TableEntry* entries, Extent extent) {
  return {entries + granuleOf(raw(extent.address)), extent.sizeBytes / kGranuleBytes + 1};
}

bool allClear(std::span<const TableEntry> entries) {
  return std::ranges::all_of(entries, [](const TableEntry& entry) { return entry.begin.load() == 0; });
}

}  // namespace

Table::Table()
    : entryPages_(kTableEntries * sizeof(TableEntry), Backing::Use::Sparse),
      tenancyPages_(kTableEntries * sizeof(Tenancy), Backing::Use::Sparse),
      entries_(reinterpret_cast<TableEntry*>(entryPages_.data())),
      tenancies_(reinterpret_cast<std::atomic<Tenancy>*>(tenancyPages_.data())) {}

std::span<std::byte> Table::bytesFrom(DeviceAddress address) const {
  const TableEntry& entry = entries_[granuleOf(raw(address))];
  const uint64_t end = entry.end.load(std::memory_order_acquire);
  // A range begins on a granule boundary, so no address in its granules is below it.
  if (end == 0 || raw(address) > end) return {};
  return {reinterpret_cast<std::byte*>(raw(address) + entry.hostOffset.load(std::memory_order_relaxed)),
          end - raw(address)};
}

bool Table::isClear(Extent extent) const { return allClear(entriesOf(entries_, extent)); }

void Table::publish(Extent extent, const std::byte* host) {
  const uint64_t begin = raw(extent.address);
  for (TableEntry& entry : entriesOf(entries_, extent)) {
    entry.begin.store(begin, std::memory_order_relaxed);
    entry.hostOffset.store(reinterpret_cast<uintptr_t>(host) - begin, std::memory_order_relaxed);
    entry.end.store(begin + extent.sizeBytes, std::memory_order_release);
  }
}

void Table::withdraw(Extent extent) {
  for (TableEntry& entry : entriesOf(entries_, extent)) entry.end.store(0, std::memory_order_release);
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

void Table::setTenancy(Extent extent, Tenancy tenancy) {
  for (auto& granule : std::span(tenancies_ + granuleOf(raw(extent.address)), granulesFor(extent.sizeBytes))) {
    granule.store(tenancy, std::memory_order_relaxed);
  }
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
