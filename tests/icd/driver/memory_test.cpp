// Memory objects, buffers and their addresses.
#include <sys/mman.h>

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

class Memory : public ApiTest {
 protected:
  static VkBufferCreateInfo bufferInfo(VkDeviceSize size, VkBufferCreateFlags flags = 0, const void* next = nullptr) {
    return {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, next, flags, size,
            VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  }

  VkResult tryAllocate(VkDeviceMemory& memory, VkDeviceSize size, const void* next = nullptr,
                       VkMemoryAllocateFlags extraFlags = 0) {
    const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, next,
                                          VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT | extraFlags};
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, size};
    const VkResult result = vkAllocateMemory(device(), &info, nullptr, &memory);
    if (result == VK_SUCCESS) own(memory, vkFreeMemory);
    return result;
  }

  VkDeviceMemory allocate(VkDeviceSize size, const void* next = nullptr, VkMemoryAllocateFlags extraFlags = 0) {
    VkDeviceMemory memory = VK_NULL_HANDLE;
    check(tryAllocate(memory, size, next, extraFlags));
    return memory;
  }

  static VkBufferDeviceAddressInfo about(VkBuffer buffer) {
    return {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
  }

  uint32_t* map(VkDeviceMemory memory, VkDeviceSize offset = 0) {
    void* data = nullptr;
    check(vkMapMemory(device(), memory, offset, VK_WHOLE_SIZE, 0, &data));
    return static_cast<uint32_t*>(data);
  }

  void fill(VkBuffer buffer, VkDeviceSize offset, uint32_t word) {
    gpu().submit([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, offset, VK_WHOLE_SIZE, word); });
  }
};

TEST_F(Memory, OneTypeIsNotDeviceLocalAndTheBudgetFollowsUse) {
  options.extensions = {VK_EXT_MEMORY_BUDGET_EXTENSION_NAME};
  VkPhysicalDeviceMemoryBudgetPropertiesEXT budget{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
  VkPhysicalDeviceMemoryProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2, &budget};
  allocate(12345);
  vkGetPhysicalDeviceMemoryProperties2(gpu().physicalDevice(), &properties);
  const VkPhysicalDeviceMemoryProperties& memory = properties.memoryProperties;
  EXPECT_EQ(memory.memoryTypes[0].propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0U);
  EXPECT_NE(memory.memoryTypes[1].propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0U);
  EXPECT_EQ(budget.heapUsage[0], 12345U);
  EXPECT_EQ(budget.heapUsage[1], 0U);
  EXPECT_GT(budget.heapBudget[0], budget.heapUsage[0]);
  EXPECT_LE(budget.heapBudget[0], memory.memoryHeaps[0].size);
}

TEST_F(Memory, BeyondFourGibIsUsableAndCommittedLazily) {
  options.validate = false;  // the layer refuses more than the host has
  constexpr VkDeviceSize kSize = VkDeviceSize{6} << 30;
  VkDeviceMemory memory = allocate(kSize);
  VkBuffer huge = make(vkCreateBuffer, vkDestroyBuffer, bufferInfo(kSize));
  check(vkBindBufferMemory(device(), huge, memory, 0));
  fill(huge, kSize - 8, 0x01020304);
  uint32_t* words = map(memory);
  unsigned char resident = 1;
  ASSERT_EQ(mincore(words + kSize / 8, 1, &resident), 0);
  EXPECT_EQ(resident & 1, 0);
  EXPECT_EQ(words[kSize / 4 - 1], 0x01020304U);
  EXPECT_EQ(words[kSize / 4 - 3], 0U);
}

TEST_F(Memory, ImpossibleRequestsAreRefusedWithTheReason) {
  options.validate = false;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(tryAllocate(memory, UINT64_MAX), VK_ERROR_OUT_OF_DEVICE_MEMORY);
  EXPECT_THAT(takeErrors(), HasSubstr("maxMemoryAllocationSize"));

  VkBuffer buffer = VK_NULL_HANDLE;
  const VkBufferCreateInfo huge = bufferInfo(UINT64_MAX);
  EXPECT_EQ(vkCreateBuffer(device(), &huge, nullptr, &buffer), VK_ERROR_OUT_OF_DEVICE_MEMORY);
  EXPECT_THAT(takeErrors(), HasSubstr("maxBufferSize"));

  memory = allocate(256);
  void* data = nullptr;
  EXPECT_EQ(vkMapMemory(device(), memory, 128, 129, 0, &data), VK_ERROR_MEMORY_MAP_FAILED);
  EXPECT_THAT(takeErrors(), HasSubstr("256 bytes"));
  EXPECT_LT(vkBindBufferMemory(device(), make(vkCreateBuffer, vkDestroyBuffer, bufferInfo(256)), memory, 64), 0);
  EXPECT_NE(takeErrors(), "");
}

TEST_F(Memory, BuffersOverTheSameBytesAliasThroughDifferentAddresses) {
  VkDeviceMemory memory = allocate(256);
  const VkBufferDeviceAddressInfo whole = about(make(vkCreateBuffer, vkDestroyBuffer, bufferInfo(256)));
  const VkBufferDeviceAddressInfo half = about(make(vkCreateBuffer, vkDestroyBuffer, bufferInfo(128)));
  check(vkBindBufferMemory(device(), whole.buffer, memory, 0));
  check(vkBindBufferMemory(device(), half.buffer, memory, 128));
  EXPECT_NE(vkGetBufferDeviceAddress(device(), &half), vkGetBufferDeviceAddress(device(), &whole) + 128);
  fill(whole.buffer, 0, 1);
  fill(half.buffer, 0, 2);
  const uint32_t* words = map(memory, 124);
  EXPECT_EQ(words[0], 1U);
  EXPECT_EQ(words[1], 2U);
}

TEST_F(Memory, CapturedAddressesReplayOnAnotherDeviceOnce) {
  constexpr VkBufferCreateFlags kReplay = VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  constexpr VkMemoryAllocateFlags kReplayMemory = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  VkBufferOpaqueCaptureAddressCreateInfo ofBuffer{VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO};
  VkMemoryOpaqueCaptureAddressAllocateInfo ofMemory{VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO};
  const VkBufferCreateInfo info = bufferInfo(64, kReplay, &ofBuffer);
  const auto createAndCapture = [&] {
    const VkBufferDeviceAddressInfo buffer = about(make(vkCreateBuffer, vkDestroyBuffer, info));
    const VkDeviceMemoryOpaqueCaptureAddressInfo memory{VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO,
                                                        nullptr, allocate(64, &ofMemory, kReplayMemory)};
    check(vkBindBufferMemory(device(), buffer.buffer, memory.memory, 0));
    return std::array{vkGetBufferOpaqueCaptureAddress(device(), &buffer),
                      vkGetDeviceMemoryOpaqueCaptureAddress(device(), &memory),
                      vkGetBufferDeviceAddress(device(), &buffer)};
  };
  const std::array first = createAndCapture();
  const std::array second = createAndCapture();
  ASSERT_NE(first, second);

  restart();
  ofBuffer.opaqueCaptureAddress = second[0];
  ofMemory.opaqueCaptureAddress = second[1];
  EXPECT_EQ(createAndCapture(), second);
  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(vkCreateBuffer(device(), &info, nullptr, &buffer), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
  EXPECT_EQ(tryAllocate(memory, 64, &ofMemory, kReplayMemory), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
}

TEST_F(Memory, TheExtFormReplaysByDeviceAddress) {
  VkPhysicalDeviceBufferDeviceAddressFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES_EXT, nullptr, VK_TRUE, VK_TRUE};
  options.extensions = {VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME};
  options.extensionFeatures = &features;
  options.features = [](Features& core) {
    core.v12.bufferDeviceAddress = core.v12.bufferDeviceAddressCaptureReplay = 0;
  };
  VkBufferDeviceAddressCreateInfoEXT request{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT};
  const auto createAndCapture = [&] {
    const VkBufferDeviceAddressInfo buffer = about(make(
        vkCreateBuffer, vkDestroyBuffer, bufferInfo(64, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, &request)));
    return EXTENSION(vkGetBufferDeviceAddressEXT)(device(), &buffer);
  };
  const VkDeviceAddress first = createAndCapture();
  request.deviceAddress = createAndCapture();
  ASSERT_NE(first, request.deviceAddress);
  restart();
  EXPECT_EQ(createAndCapture(), request.deviceAddress);
}

TEST_F(Memory, HostPagesCanBeImported) {
  options.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME};
  constexpr VkExternalMemoryHandleTypeFlagBits kType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  alignas(4096) static std::array<uint32_t, 1024> page;
  VkMemoryHostPointerPropertiesEXT properties{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
  check(EXTENSION(vkGetMemoryHostPointerPropertiesEXT)(device(), kType, page.data(), &properties));
  EXPECT_EQ(properties.memoryTypeBits, 0b11U);

  VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, kType, &page};
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr, kType};
  VkBuffer buffer = make(vkCreateBuffer, vkDestroyBuffer, bufferInfo(4096, 0, &external));
  check(vkBindBufferMemory(device(), buffer, allocate(4096, &import), 0));
  fill(buffer, 0, 7);
  EXPECT_THAT(page, testing::Each(7U));

  restart();
  options.validate = false;
  import.pHostPointer = &page[1];
  VkDeviceMemory memory = VK_NULL_HANDLE;
  EXPECT_EQ(tryAllocate(memory, 4096, &import), VK_ERROR_INVALID_EXTERNAL_HANDLE);
}

}  // namespace
}  // namespace scoria::tests
