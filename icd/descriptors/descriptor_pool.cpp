// VkDescriptorPool. Each set has memory of its own, so a pool never fragments. Only a discrete device counts its
// descriptors as well as its sets.
#include <optional>
#include <vector>

#include "icd/base/pool_members.hpp"
#include "icd/descriptors/descriptor_set.hpp"
#include "icd/descriptors/pool_budget.hpp"
#include "icd/device/device.hpp"
#include "icd/device/device_child.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

class DescriptorPool : public DeviceChild<DescriptorPool, VkDescriptorPool, VK_OBJECT_TYPE_DESCRIPTOR_POOL> {
 public:
  DescriptorPool(Device& owner, const VkDescriptorPoolCreateInfo& info, const VkAllocationCallbacks* callbacks)
      : DeviceChild(owner), maxSets(info.maxSets), sets(owner.allocator().overriddenBy(callbacks)) {
    if (owner.settings().isDiscrete) budget.emplace(std::span(info.pPoolSizes, info.poolSizeCount));
  }

  const uint32_t maxSets;
  PoolMembers<DescriptorSet> sets;
  std::optional<PoolBudget> budget;
};

}  // namespace

VkResult entry::vkCreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo* info,
                                       const VkAllocationCallbacks* callbacks, VkDescriptorPool* pool) {
  return create<DescriptorPool>(*Device::from(device), callbacks, pool, *info, callbacks);
}

void entry::vkDestroyDescriptorPool(VkDevice /*device*/, VkDescriptorPool pool,
                                    const VkAllocationCallbacks* callbacks) {
  destroy<DescriptorPool>(pool, callbacks);
}

VkResult entry::vkResetDescriptorPool(VkDevice /*device*/, VkDescriptorPool pool,
                                      VkDescriptorPoolResetFlags /*flags*/) {
  DescriptorPool::from(pool)->sets.clear();
  if (auto& budget = DescriptorPool::from(pool)->budget) budget->reset();
  return VK_SUCCESS;
}

VkResult entry::vkAllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo* info,
                                         VkDescriptorSet* sets) {
  DescriptorPool& pool = *DescriptorPool::from(info->descriptorPool);
  const std::span handles(sets, info->descriptorSetCount);
  std::ranges::fill(handles, VkDescriptorSet{});
  const auto* variable = findIn<VkDescriptorSetVariableDescriptorCountAllocateInfo>(
      info->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
  const auto variableCount = [&](size_t index) {
    return variable != nullptr && index < variable->descriptorSetCount ? variable->pDescriptorCounts[index] : 0;
  };
  std::vector<PoolBudget::Counts> costs;
  for (size_t index = 0; pool.budget && index < handles.size(); ++index) {
    costs.push_back(
        PoolBudget::costOf(*DescriptorSetLayout::from(info->pSetLayouts[index])->shared, variableCount(index)));
  }
  if (pool.sets.all().size() + handles.size() > pool.maxSets || (pool.budget && !pool.budget->canAfford(costs))) {
    return VK_ERROR_OUT_OF_POOL_MEMORY;
  }
  pool.sets.allocate(handles, [&](const Allocator& allocator, size_t index) {
    return allocator.make<DescriptorSet>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, *Device::from(device),
                                         DescriptorSetLayout::from(info->pSetLayouts[index])->shared,
                                         variableCount(index));
  });
  try {
    for (size_t index = 0; pool.budget && index < handles.size(); ++index)
      pool.budget->charge(handles[index], costs[index]);
  } catch (...) {
    vkFreeDescriptorSets(device, info->descriptorPool, info->descriptorSetCount, sets);
    std::ranges::fill(handles, VkDescriptorSet{});
    throw;
  }
  return VK_SUCCESS;
}

VkResult entry::vkFreeDescriptorSets(VkDevice /*device*/, VkDescriptorPool pool, uint32_t count,
                                     const VkDescriptorSet* sets) {
  if (auto& budget = DescriptorPool::from(pool)->budget) {
    for (VkDescriptorSet set : std::span(sets, count)) budget->refund(set);
  }
  DescriptorPool::from(pool)->sets.free({sets, count});
  return VK_SUCCESS;
}

}  // namespace scoria::icd
