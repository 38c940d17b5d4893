#include "memory/allocation/heap_set.hpp"

#include <algorithm>
#include <charconv>
#include <new>
#include <string>

#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

uint64_t unitsFor(const HeapLayout& layout, uint64_t sizeBytes, DeviceAddress address = {}) {
  return layout.accessible ? granulesFor(sizeBytes, address) : 1;
}

Range unitsAt(const HeapLayout& layout, DeviceAddress address, uint64_t sizeBytes) {
  const uint64_t first = raw(address) / layout.unitBytes;
  return {first, first + unitsFor(layout, sizeBytes, address)};
}

[[noreturn]] void refuseRequest(DeviceAddress requested, const char* reason) {
  std::array<char, 16> digits{};
  char* end = std::to_chars(digits.begin(), digits.end(), raw(requested), 16).ptr;
  throw AddressUnavailable("the requested address 0x" + std::string(digits.data(), end) + " " + reason);
}

[[noreturn]] void refuseSize(uint64_t sizeBytes) {
  throw OutOfMemory("the device's address space has no free range for " + std::to_string(sizeBytes) + " bytes");
}

}  // namespace

HeapSet::HeapSet() {
  allocators_.reserve(kHeaps.size());
  for (const HeapLayout& layout : kHeaps) {
    allocators_.emplace_back(Range{layout.begin / layout.unitBytes, layout.end / layout.unitBytes});
  }
}

DeviceAddress HeapSet::take(Heap heap, uint64_t sizeBytes, DeviceAddress requested, uint64_t awkwardBytes) {
  const HeapLayout& layout = layoutOf(heap);
  RangeAllocator& allocator = allocators_[static_cast<size_t>(heap)];
  if (layout.accessible && sizeBytes > layout.end - layout.begin) refuseSize(sizeBytes);

  if (requested == DeviceAddress{}) {
    if (awkwardBytes != 0) return takeAwkward(heap, sizeBytes, awkwardBytes);
    const std::optional<Range> units = allocator.allocate(unitsFor(layout, sizeBytes));
    if (!units) refuseSize(sizeBytes);
    return DeviceAddress{units->begin * layout.unitBytes};
  }

  if (!layout.replayable) refuseRequest(requested, "needs an object that is created for capture and replay");
  const Range units = unitsAt(layout, requested, sizeBytes);
  const uint64_t alignmentBytes = heap == Heap::ReplayBuffers ? kLeastAlignmentBytes : layout.unitBytes;
  if (heapOf(requested) != heap || raw(requested) % alignmentBytes != 0 || units.end > layout.end / layout.unitBytes) {
    refuseRequest(requested, "is not one that Scoria gives to such an object for capture and replay");
  }
  if (!allocator.claim(units)) refuseRequest(requested, "is in use");
  return requested;
}

// Every address is an odd multiple of the alignment.
DeviceAddress HeapSet::takeAwkward(Heap heap, uint64_t sizeBytes, uint64_t alignmentBytes) {
  const HeapLayout& layout = layoutOf(heap);
  RangeAllocator& allocator = allocators_[static_cast<size_t>(heap)];
  if (sizeBytes > alignmentBytes) {
    // At most half of it lies before the crossing, or one unit of alignment if that is more.
    const uint64_t halfUnits = std::max<uint64_t>(sizeBytes / 2 / alignmentBytes, 1);
    const uint64_t leadBytes = ((halfUnits - 1) | 1) * alignmentBytes;
    const uint64_t leadUnits = (leadBytes + kGranuleBytes - 1) / kGranuleBytes;
    const DeviceAddress inGranule{leadUnits * kGranuleBytes - leadBytes};
    if (const auto units = allocator.allocateAcross(granulesFor(sizeBytes, inGranule), leadUnits, layout.replayable)) {
      return inGranule + units->begin * kGranuleBytes;
    }
  }
  const std::optional<Range> units = allocator.allocate(granulesFor(sizeBytes, DeviceAddress{alignmentBytes}));
  if (!units) refuseSize(sizeBytes);
  return DeviceAddress{units->begin * kGranuleBytes + alignmentBytes};
}

void HeapSet::giveBack(Heap heap, DeviceAddress address, uint64_t sizeBytes) noexcept {
  try {
    allocators_[static_cast<size_t>(heap)].free(unitsAt(layoutOf(heap), address, sizeBytes));
  } catch (const std::bad_alloc&) {
    // Destroying an object cannot fail. The range is lost, which harms nothing else.
  }
}

}  // namespace scoria::memory
