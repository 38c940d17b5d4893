#include "memory/allocation/heap_set.hpp"

#include <charconv>
#include <new>
#include <string>

#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

uint64_t unitsFor(const HeapLayout& layout, uint64_t sizeBytes) {
  return layout.accessible ? granulesFor(sizeBytes) : 1;
}

Range unitsAt(const HeapLayout& layout, DeviceAddress address, uint64_t sizeBytes) {
  const uint64_t first = raw(address) / layout.unitBytes;
  return {first, first + unitsFor(layout, sizeBytes)};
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

DeviceAddress HeapSet::take(Heap heap, uint64_t sizeBytes, DeviceAddress requested) {
  const HeapLayout& layout = layoutOf(heap);
  RangeAllocator& allocator = allocators_[static_cast<size_t>(heap)];
  if (layout.accessible && sizeBytes > layout.end - layout.begin) refuseSize(sizeBytes);

  if (requested == DeviceAddress{}) {
    const std::optional<Range> units = allocator.allocate(unitsFor(layout, sizeBytes));
    if (!units) refuseSize(sizeBytes);
    return DeviceAddress{units->begin * layout.unitBytes};
  }

  if (!layout.replayable) refuseRequest(requested, "needs an object that is created for capture and replay");
  const Range units = unitsAt(layout, requested, sizeBytes);
  if (heapOf(requested) != heap || raw(requested) % layout.unitBytes != 0 ||
      units.end > layout.end / layout.unitBytes) {
    refuseRequest(requested, "is not one that Scoria gives to such an object for capture and replay");
  }
  if (!allocator.claim(units)) refuseRequest(requested, "is in use");
  return requested;
}

void HeapSet::giveBack(Heap heap, DeviceAddress address, uint64_t sizeBytes) noexcept {
  try {
    allocators_[static_cast<size_t>(heap)].free(unitsAt(layoutOf(heap), address, sizeBytes));
  } catch (const std::bad_alloc&) {
    // Destroying an object cannot fail. The range is lost, which harms nothing else.
  }
}

}  // namespace scoria::memory
