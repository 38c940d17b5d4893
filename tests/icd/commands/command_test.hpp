// The fixture for tests of commands that the system's validation layer and loader may be too old to know.
#pragma once

#include <gmock/gmock.h>

#include "tests/support/graphics_test.hpp"

// An entry point of the fixture's device, by its name.
#define SCORIA_COMMAND(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device(), #name))

namespace scoria::tests {

inline VkDeviceAddressRangeKHR rangeOf(const Buffer& buffer) { return {buffer.address, buffer.sizeBytes}; }

inline VkStridedDeviceAddressRangeKHR rangeOf(const Buffer& buffer, VkDeviceSize strideBytes) {
  return {buffer.address, buffer.sizeBytes, strideBytes};
}

class NewCommandTest : public GraphicsTest {
 protected:
  NewCommandTest() {
    options.validate = false;
    options.extensions = {VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME, VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME,
                          VK_KHR_MAINTENANCE_5_EXTENSION_NAME,           VK_KHR_MAINTENANCE_6_EXTENSION_NAME,
                          VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME,         VK_KHR_MAP_MEMORY_2_EXTENSION_NAME,
                          VK_KHR_VERTEX_ATTRIBUTE_DIVISOR_EXTENSION_NAME};
    options.extensionFeatures = &addresses_;
  }

  // Takes the one fault, and checks its kind and command.
  Fault expectFault(const std::string& kind, const std::string& command) {
    Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, kind) << fault;
    EXPECT_EQ(fault["command"], command);
    return fault;
  }

 private:
  VkPhysicalDeviceVertexAttributeDivisorFeatures divisors_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES, nullptr, VK_TRUE, VK_TRUE};
  VkPhysicalDeviceHostImageCopyFeatures hostCopies_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES,
                                                    &divisors_, VK_TRUE};
  VkPhysicalDeviceMaintenance6Features sixth_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_6_FEATURES, &hostCopies_,
                                              VK_TRUE};
  VkPhysicalDeviceMaintenance5Features fifth_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, &sixth_,
                                              VK_TRUE};
  VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR indirect_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, &fifth_, VK_TRUE, VK_TRUE};
  VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR addresses_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR, &indirect_, VK_TRUE};
};

}  // namespace scoria::tests
