// VkCommandPool.
#include "icd/base/pool_members.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/device/device_child.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

class CommandPool : public DeviceChild<CommandPool, VkCommandPool, VK_OBJECT_TYPE_COMMAND_POOL> {
 public:
  CommandPool(Device& owner, const VkAllocationCallbacks* callbacks)
      : DeviceChild(owner), buffers(owner.allocator().overriddenBy(callbacks)) {}

  PoolMembers<CommandBuffer> buffers;
};

}  // namespace

VkResult entry::vkCreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo* /*info*/,
                                    const VkAllocationCallbacks* callbacks, VkCommandPool* pool) {
  return create<CommandPool>(*Device::from(device), callbacks, pool, callbacks);
}

void entry::vkDestroyCommandPool(VkDevice /*device*/, VkCommandPool pool, const VkAllocationCallbacks* callbacks) {
  destroy<CommandPool>(pool, callbacks);
}

VkResult entry::vkResetCommandPool(VkDevice /*device*/, VkCommandPool pool, VkCommandPoolResetFlags flags) {
  for (CommandBuffer* commands : CommandPool::from(pool)->buffers.all()) {
    commands->reset((flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT) != 0);
  }
  return VK_SUCCESS;
}

// A pool keeps no memory apart from its command buffers' own.
void entry::vkTrimCommandPool(VkDevice /*device*/, VkCommandPool /*pool*/, VkCommandPoolTrimFlags /*flags*/) {}

VkResult entry::vkAllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo* info,
                                         VkCommandBuffer* buffers) {
  CommandPool::from(info->commandPool)
      ->buffers.allocate({buffers, info->commandBufferCount}, [&](const Allocator& allocator, size_t /*index*/) {
        return allocator.make<CommandBuffer>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, *Device::from(device));
      });
  return VK_SUCCESS;
}

void entry::vkFreeCommandBuffers(VkDevice /*device*/, VkCommandPool pool, uint32_t count,
                                 const VkCommandBuffer* buffers) {
  CommandPool::from(pool)->buffers.free({buffers, count});
}

}  // namespace scoria::icd
