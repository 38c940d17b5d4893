// A set of pure nodes, looked up by what they compute. The builder asks it about every value, so it is open-addressed,
// and a look-up allocates nothing.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::ir {

class ValueTable {
 public:
  struct Key {
    Op op;
    Type type;
    bool exact;
    uint64_t imm;
    std::span<const Value> operands;

    uint32_t hash() const {
      constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
      uint64_t bits = (imm ^ imm >> 32) * kOdd + (static_cast<uint64_t>(op) << 8 | static_cast<uint64_t>(type));
      for (const Node* operand : operands) bits = bits * kOdd + operand->id;
      return static_cast<uint32_t>(bits * kOdd >> 32);
    }

    bool describes(const Node* node) const {
      return node->op == op && node->type == type && node->imm == imm && node->exact == exact &&
             std::ranges::equal(node->operands, operands);
    }
  };

  // Null if there is none from `firstId` on.
  Value find(const Key& key, uint32_t hash, uint32_t firstId = 0) const {
    for (size_t slot = home(hash); slots_[slot].node; slot = home(slot + 1)) {
      const Entry& entry = slots_[slot];
      if (entry.hash == hash && key.describes(entry.node) && entry.node->id >= firstId) return entry.node;
    }
    return nullptr;
  }

  void add(Node* node, uint32_t hash) {
    if (2 * order_.size() >= slots_.size()) grow();
    order_.push_back(place({node, hash}));
  }

  size_t size() const { return order_.size(); }

  // The newest entry is on no other's search path, so its slot can simply be emptied.
  void keepFirst(size_t count) {
    for (; order_.size() > count; order_.pop_back()) slots_[order_.back()] = {};
  }

 private:
  static constexpr size_t kFirstSlots = 128;

  struct Entry {
    Node* node = nullptr;
    uint32_t hash = 0;
  };

  size_t home(size_t hash) const { return hash & (slots_.size() - 1); }

  uint32_t place(Entry entry) {
    size_t slot = home(entry.hash);
    while (slots_[slot].node) slot = home(slot + 1);
    slots_[slot] = entry;
    return static_cast<uint32_t>(slot);
  }

  void grow() {
    std::vector<Entry> old(4 * slots_.size());
    old.swap(slots_);
    for (uint32_t& slot : order_) slot = place(old[slot]);
  }

  std::vector<Entry> slots_ = std::vector<Entry>(kFirstSlots);  // a power of two of them
  std::vector<uint32_t> order_;                                 // the slots in use, oldest first
};

}  // namespace scoria::compiler::ir
