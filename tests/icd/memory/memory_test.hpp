// The fixture for tests that make their own buffers and memory.
#pragma once

#include <scoria/regions.h>

#include "tests/icd/faults/fault_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;

inline const std::string kCopyAll =
    withArguments("void main() { b.v[gl_GlobalInvocationID.x] = a.v[n + gl_GlobalInvocationID.x]; }");

class MemoryTest : public GraphicsTest {
 protected:
  static constexpr VkBufferUsageFlags kUsage =
      VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
      VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT |
      VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
      VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT;

  // It has no memory, and so no address yet unless it is sparse.
  Buffer create(const std::string& name, uint64_t sizeBytes, VkBufferCreateFlags flags, uint64_t requested = 0) {
    const VkBufferOpaqueCaptureAddressCreateInfo request{VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
                                                         nullptr, requested};
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &request, flags, sizeBytes, kUsage};
    Buffer made{.sizeBytes = sizeBytes};
    check(vkCreateBuffer(device(), &info, nullptr, &made.handle));
    gpu().onClose([on = device(), made] { vkDestroyBuffer(on, made.handle, nullptr); });
    gpu().setName(VK_OBJECT_TYPE_BUFFER, made.handle, name);
    if ((flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0) made.address = addressOf(made);
    return made;
  }

  // Mapped memory with no buffer.
  Buffer allocate(uint64_t sizeBytes, uint32_t type = 0, VkMemoryAllocateFlags flags = 0) {
    const VkMemoryAllocateFlagsInfo more{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                         flags | VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &more, sizeBytes, type};
    Buffer made{.sizeBytes = sizeBytes};
    check(vkAllocateMemory(device(), &info, nullptr, &made.memory));
    allocated_.push_back(made.memory);
    gpu().onClose([this, on = device(), made] {
      if (std::erase(allocated_, made.memory) != 0) vkFreeMemory(on, made.memory, nullptr);
    });
    check(vkMapMemory(device(), made.memory, 0, VK_WHOLE_SIZE, 0, &made.mapping));
    return made;
  }

  void freeMemory(const Buffer& memory) {
    std::erase(allocated_, memory.memory);
    vkFreeMemory(device(), memory.memory, nullptr);
  }

  Buffer bound(Buffer made, const Buffer& memory) {
    check(vkBindBufferMemory(device(), made.handle, memory.memory, 0));
    return {made.handle, memory.memory, addressOf(made), made.sizeBytes, memory.mapping};
  }

  void tag(const Buffer& arena, uint64_t offsetBytes, uint64_t sizeBytes, const char* name) {
    check(scoriaRegionAllocated(setTag(), device(), arena.handle, offsetBytes, sizeBytes, name));
  }
  void untag(const Buffer& arena, uint64_t offsetBytes, uint64_t sizeBytes) {
    check(scoriaRegionFreed(setTag(), device(), arena.handle, offsetBytes, sizeBytes));
  }
  PFN_vkSetDebugUtilsObjectTagEXT setTag() {
    return gpu().function<PFN_vkSetDebugUtilsObjectTagEXT>("vkSetDebugUtilsObjectTagEXT");
  }

  void copy(const Buffer& from, const Buffer& to, const VkBufferCopy& region) {
    gpu().submit([&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, from.handle, to.handle, 1, &region); });
  }

  static Words repeated(std::initializer_list<std::pair<size_t, uint32_t>> runs) {
    Words words;
    for (const auto& [count, word] : runs) words.insert(words.end(), count, word);
    return words;
  }

 private:
  VkDeviceAddress addressOf(const Buffer& made) {
    const VkBufferDeviceAddressInfo query{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, made.handle};
    return vkGetBufferDeviceAddress(device(), &query);
  }

  std::vector<VkDeviceMemory> allocated_;
};

}  // namespace scoria::tests
