// The fixture for tests whose shaders have bugs.
#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <string>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {

// Line 1 declares the arguments, so `body` begins on line 2.
inline std::string withArguments(const std::string& body) {
  return "layout(local_size_x = 64) in; layout(push_constant) uniform Push { Uints a; Uints b; uint n; };\n" + body;
}

inline const std::string kStoreAll = withArguments("void main() { a.v[gl_GlobalInvocationID.x] = 7; }");

class FaultTest : public DriverTest {
 protected:
  void TearDown() override {
    for (VkBuffer handle : placed_) vkDestroyBuffer(device(), handle, nullptr);
    for (VkDeviceMemory memory : allocated_) vkFreeMemory(device(), memory, nullptr);
    DriverTest::TearDown();
  }

  // A buffer over part of the memory of `whole`.
  Buffer place(const std::string& name, const Buffer& whole, size_t offsetBytes, size_t sizeBytes,
               VkBufferCreateFlags flags = 0, const void* next = nullptr) {
    Buffer part{.memory = whole.memory, .sizeBytes = sizeBytes, .mapping = whole.data<char>() + offsetBytes};
    const VkBufferCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .pNext = next,
        .flags = flags,
        .size = sizeBytes,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    check(vkCreateBuffer(device(), &info, nullptr, &part.handle));
    placed_.push_back(part.handle);
    gpu().setName(VK_OBJECT_TYPE_BUFFER, part.handle, name);
    check(vkBindBufferMemory(device(), part.handle, whole.memory, offsetBytes));
    const VkBufferDeviceAddressInfo query{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = part.handle};
    part.address = vkGetBufferDeviceAddress(device(), &query);
    return part;
  }

  void destroyPlaced(const Buffer& part) {
    std::erase(placed_, part.handle);
    vkDestroyBuffer(device(), part.handle, nullptr);
  }

  // Memory for place(), with no live buffer over it.
  Buffer allocate(size_t sizeBytes, VkMemoryAllocateFlags flags = 0, const void* next = nullptr) {
    const VkMemoryAllocateFlagsInfo flagsInfo{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                              .pNext = next,
                                              .flags = flags | VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    const VkMemoryAllocateInfo info{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                    .pNext = &flagsInfo,
                                    .allocationSize = sizeBytes,
                                    .memoryTypeIndex = gpu().hostMemoryType(~0U)};
    Buffer whole{.sizeBytes = sizeBytes};
    check(vkAllocateMemory(device(), &info, nullptr, &whole.memory));
    allocated_.push_back(whole.memory);
    check(vkMapMemory(device(), whole.memory, 0, VK_WHOLE_SIZE, 0, &whole.mapping));
    return whole;
  }

  void freeMemory(const Buffer& whole) {
    std::erase(allocated_, whole.memory);
    vkFreeMemory(device(), whole.memory, nullptr);
  }

 private:
  std::vector<VkBuffer> placed_;
  std::vector<VkDeviceMemory> allocated_;
};

}  // namespace scoria::tests
