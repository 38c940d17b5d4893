// The part of Gpu that makes and destroys buffers.
#include "tests/support/gpu.hpp"

namespace scoria::tests {

uint32_t Gpu::hostMemoryType(uint32_t typeBits) const {
  constexpr VkMemoryPropertyFlags kWanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(physicalDevice_, &memory);
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((typeBits >> type & 1) != 0 && (memory.memoryTypes[type].propertyFlags & kWanted) == kWanted) return type;
  }
  throw std::runtime_error("no suitable memory type is host-visible and coherent");
}

Buffer Gpu::buffer(const std::string& name, size_t sizeBytes, VkBufferUsageFlags extraUsage) {
  VkBufferUsageFlags usage = extraUsage | VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                             VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                             VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                             VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                             VK_BUFFER_USAGE_INDEX_BUFFER_BIT;
  if (hasAddresses_) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  Buffer made{.sizeBytes = sizeBytes};
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = sizeBytes, .usage = usage};
  check(vkCreateBuffer(device_, &info, nullptr, &made.handle), "vkCreateBuffer");
  VkDeviceMemory& owned = buffers_[made.handle];
  if (!name.empty()) setName(VK_OBJECT_TYPE_BUFFER, made.handle, name);

  VkMemoryRequirements requirements;
  vkGetBufferMemoryRequirements(device_, made.handle, &requirements);
  const VkMemoryAllocateFlagsInfo flags{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const VkMemoryAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                        .pNext = hasAddresses_ ? &flags : nullptr,
                                        .allocationSize = requirements.size,
                                        .memoryTypeIndex = hostMemoryType(requirements.memoryTypeBits)};
  check(vkAllocateMemory(device_, &allocation, nullptr, &made.memory), "vkAllocateMemory");
  owned = made.memory;
  check(vkBindBufferMemory(device_, made.handle, made.memory, 0), "vkBindBufferMemory");
  check(vkMapMemory(device_, made.memory, 0, VK_WHOLE_SIZE, 0, &made.mapping), "vkMapMemory");
  std::memset(made.mapping, 0, sizeBytes);

  if (hasAddresses_) {
    const VkBufferDeviceAddressInfo address{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                            .buffer = made.handle};
    made.address = vkGetBufferDeviceAddress(device_, &address);
  }
  return made;
}

void Gpu::destroy(const Buffer& buffer) {
  vkDestroyBuffer(device_, buffer.handle, nullptr);
  vkFreeMemory(device_, buffer.memory, nullptr);
  buffers_.erase(buffer.handle);
}

}  // namespace scoria::tests
