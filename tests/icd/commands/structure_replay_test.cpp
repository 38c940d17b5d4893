// The descriptor of an acceleration structure replays even where the address of its buffer does not.
#include "tests/icd/commands/command_test.hpp"

namespace scoria::tests {
namespace {

using StructureDescriptor = NewCommandTest;

TEST_F(StructureDescriptor, ReplaysInAnOrdinaryBuffer) {
  options.extensions.insert(options.extensions.end(),
                            {VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME,
                             VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME, VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME});
  uint64_t captured = 0;
  const auto addressWith = [&](const void* chain) {
    const Buffer storage = gpu().buffer("storage", 1024, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR);
    const VkAccelerationStructureCreateInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .pNext = chain,
        .createFlags = VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .buffer = storage.handle,
        .offset = 256,
        .size = 512};
    VkAccelerationStructureKHR structure = VK_NULL_HANDLE;
    check(SCORIA_COMMAND(vkCreateAccelerationStructureKHR)(device(), &info, nullptr, &structure));
    const VkAccelerationStructureCaptureDescriptorDataInfoEXT capture{
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, nullptr, structure};
    check(SCORIA_COMMAND(vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT)(device(), &capture, &captured));
    const VkAccelerationStructureDeviceAddressInfoKHR query{
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, nullptr, structure};
    const VkDeviceAddress address = SCORIA_COMMAND(vkGetAccelerationStructureDeviceAddressKHR)(device(), &query);

    const VkDeviceAddressRangeKHR firstWord{address, 4};
    gpu().submit([&](VkCommandBuffer commands) { SCORIA_COMMAND(vkCmdFillMemoryKHR)(commands, &firstWord, 0, 7); });
    EXPECT_EQ(storage.data()[info.offset / 4], 7);
    SCORIA_COMMAND(vkDestroyAccelerationStructureKHR)(device(), structure, nullptr);
    return address;
  };
  const VkDeviceAddress first = addressWith(nullptr);
  const VkOpaqueCaptureDescriptorDataCreateInfoEXT replay{
      VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, nullptr, &captured};
  EXPECT_EQ(addressWith(&replay), first);
}

}  // namespace
}  // namespace scoria::tests
