// VkDescriptorPool. Each set has memory of its own, so a pool never fragments and limits only the number of sets.
#include "icd/base/pool_members.hpp"
#include "icd/descriptors/descriptor_set.hpp"
#include "icd/device/device.hpp"
#include "icd/device/device_child.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

class DescriptorPool : public DeviceChild<DescriptorPool, VkDescriptorPool, VK_OBJECT_TYPE_DESCRIPTOR_POOL> {
 public:
  DescriptorPool(Device& owner, const VkDescriptorPoolCreateInfo& info, const VkAllocationCallbacks* callbacks)
      : DeviceChild(owner), maxSets(info.maxSets), sets(owner.allocator().overriddenBy(callbacks)) {}

  const uint32_t maxSets;
  PoolMembers<DescriptorSet> sets;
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
  return VK_SUCCESS;
}

VkResult entry::vkAllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo* info,
                                         VkDescriptorSet* sets) {
  DescriptorPool& pool = *DescriptorPool::from(info->descriptorPool);
  const std::span handles(sets, info->descriptorSetCount);
  if (pool.sets.all().size() + handles.size() > pool.maxSets) {
    std::ranges::fill(handles, VkDescriptorSet{});
    return VK_ERROR_OUT_OF_POOL_MEMORY;
  }
  const auto* variable = findIn<VkDescriptorSetVariableDescriptorCountAllocateInfo>(
      info->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
  pool.sets.allocate(handles, [&](const Allocator& allocator, size_t index) {
    const bool counted = variable != nullptr && index < variable->descriptorSetCount;
    return allocator.make<DescriptorSet>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, *Device::from(device),
                                         DescriptorSetLayout::from(info->pSetLayouts[index])->shared,
                                         counted ? variable->pDescriptorCounts[index] : 0);
  });
  return VK_SUCCESS;
}

VkResult entry::vkFreeDescriptorSets(VkDevice /*device*/, VkDescriptorPool pool, uint32_t count,
                                     const VkDescriptorSet* sets) {
  DescriptorPool::from(pool)->sets.free({sets, count});
  return VK_SUCCESS;
}

}  // namespace scoria::icd
