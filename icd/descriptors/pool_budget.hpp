// Counts what is left of a descriptor pool's descriptors of each type, as a graphics card does.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <unordered_map>

#include "icd/descriptors/set_layout.hpp"

namespace scoria::icd {

class PoolBudget {
 public:
  using Counts = std::map<VkDescriptorType, uint64_t>;  // bytes, for inline uniform blocks

  static Counts costOf(const SetLayout& layout, uint32_t variableCount);

  explicit PoolBudget(std::span<const VkDescriptorPoolSize> sizes);

  bool canAfford(std::span<const Counts> costs) const;
  void charge(VkDescriptorSet set, const Counts& cost);
  void refund(VkDescriptorSet set) noexcept;  // of any set
  void reset() noexcept;

 private:
  Counts left_;
  std::unordered_map<VkDescriptorSet, Counts> charges_;
};

}  // namespace scoria::icd
