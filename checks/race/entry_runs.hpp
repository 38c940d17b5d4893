// Reads the entries of an access log.
#pragma once

#include <bit>
#include <cstdint>

#include "checks/vocabulary.hpp"

namespace scoria::checks {

// Adjacent bytes that consecutive lanes access.
struct Run {
  uint64_t address = 0;
  uint32_t firstLane = 0;
  uint32_t laneCount = 1;
  uint32_t sizeBytes = 0;
};

inline bool hasFlag(const LogEntry& entry, uint8_t flags) { return (entry.form.flags & flags) != 0; }

inline LogEntry* entryAfter(LogEntry* entry) {
  return reinterpret_cast<LogEntry*>(reinterpret_cast<std::byte*>(entry) + entry->lengthBytes);
}

inline LaneNumbers addressesOf(const LogEntry& entry) {
  return {entry.host, entry.form.strideBytes,
          hasFlag(entry, AccessForm::kListed) ? reinterpret_cast<const uint64_t*>(&entry + 1) : nullptr};
}

// What a lane stores, in a kernel of `lanes` lanes.
inline const std::byte* valueOf(const LogEntry& entry, uint32_t lanes, uint32_t lane) {
  return reinterpret_cast<const std::byte*>(&entry) + LogEntry::valuesOffsetOf(entry.form, lanes) +
         size_t{lane} * entry.form.sizeBytes;
}

// Calls visit(Run) in the order of the lanes. Only those of a load may overlap within a run.
template <class Visit>
[[gnu::always_inline]] inline void forEachRun(const LogEntry& entry, Visit visit) {
  const LaneNumbers addresses = addressesOf(entry);
  const uint32_t size = entry.form.sizeBytes;
  const auto stride = static_cast<uint32_t>(entry.form.strideBytes);
  const bool isDense = addresses.list == nullptr && (entry.form.key.writes() ? stride == size : stride <= size);
  for (uint64_t rest = entry.lanes; rest != 0;) {
    const auto first = static_cast<uint32_t>(std::countr_zero(rest));
    const auto count = isDense ? static_cast<uint32_t>(std::countr_one(rest >> first)) : 1;
    visit(Run{addresses[first], first, count, isDense ? (count - 1) * stride + size : size});
    rest &= isDense ? ~uint64_t{1} << (first + count - 1) : rest - 1;
  }
}

}  // namespace scoria::checks
