// A hash table from numbers to pointers, for a look-up at every access.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace scoria::checks {

// No number is zero.
template <class Item>
class PointerTable {
 public:
  PointerTable() { reset(kFewestSlots); }

  [[gnu::always_inline]] Item* find(uint64_t number) const { return slots_[indexOf(number)].item; }

  // The number is new.
  void add(uint64_t number, Item& item) {
    if (kSlotsForEach * (count_ + 1) > slots_.size()) {
      const std::vector<Slot> old = reset(2 * slots_.size());
      for (const Slot& slot : old) {
        if (slot.item != nullptr) slots_[indexOf(slot.number)] = slot;
      }
    }
    slots_[indexOf(number)] = {number, &item};
    ++count_;
  }

  // It keeps as much room as it has just needed.
  void clear() {
    const size_t needed = std::max(kFewestSlots, std::bit_ceil(kSlotsForEach * std::exchange(count_, 0)));
    if (slots_.size() > 2 * needed) return void(reset(needed));
    std::ranges::fill(slots_, Slot{});
  }

 private:
  static constexpr size_t kFewestSlots = 32;
  static constexpr size_t kSlotsForEach = 4;  // so that the first try nearly always succeeds

  struct Slot {
    uint64_t number = 0;
    Item* item = nullptr;
  };

  [[gnu::always_inline]] size_t indexOf(uint64_t number) const {
    constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
    size_t index = number * kOdd >> shift_;
    while (__builtin_expect(slots_[index].number != number, 0) && slots_[index].number != 0)
      index = (index + 1) & (slots_.size() - 1);
    return index;
  }

  std::vector<Slot> reset(size_t slotCount) {
    std::vector<Slot> fresh(slotCount);
    shift_ = 64 - std::countr_zero(slotCount);
    return std::exchange(slots_, std::move(fresh));
  }

  std::vector<Slot> slots_;
  uint32_t shift_ = 0;
  size_t count_ = 0;
};

}  // namespace scoria::checks
