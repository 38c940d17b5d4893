#include "icd/descriptors/pool_budget.hpp"

#include <algorithm>

namespace scoria::icd {

PoolBudget::Counts PoolBudget::costOf(const SetLayout& layout, uint32_t variableCount) {
  Counts cost;
  for (const SetLayout::Binding& binding : layout.bindings()) {
    const uint32_t count = binding.variable ? std::min(binding.count, variableCount) : binding.count;
    if (count != 0) cost[binding.type] += count;
  }
  return cost;
}

PoolBudget::PoolBudget(std::span<const VkDescriptorPoolSize> sizes) {
  for (const VkDescriptorPoolSize& size : sizes) left_[size.type] += size.descriptorCount;
}

bool PoolBudget::canAfford(std::span<const Counts> costs) const {
  Counts left = left_;
  for (const Counts& cost : costs) {
    for (const auto& [type, count] : cost) {
      if (left[type] < count) return false;
      left[type] -= count;
    }
  }
  return true;
}

void PoolBudget::charge(VkDescriptorSet set, const Counts& cost) {
  charges_.emplace(set, cost);
  for (const auto& [type, count] : cost) left_.at(type) -= count;
}

void PoolBudget::refund(VkDescriptorSet set) noexcept {
  const auto charge = charges_.extract(set);
  if (charge.empty()) return;
  for (const auto& [type, count] : charge.mapped()) left_.find(type)->second += count;
}

void PoolBudget::reset() noexcept {
  while (!charges_.empty()) refund(charges_.begin()->first);
}

}  // namespace scoria::icd
