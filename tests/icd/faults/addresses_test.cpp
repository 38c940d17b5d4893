// The extensions through which tools follow and restore addresses.
#include <array>

#include "tests/icd/faults/fault_test.hpp"

namespace scoria::tests {
namespace {

using Addresses = FaultTest;

TEST_F(Addresses, ReplayedBufferOverImportedMemoryIsChecked) {
  options.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME};
  constexpr auto kHandleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  VkMemoryOpaqueCaptureAddressAllocateInfo memoryKey{VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO};
  VkBufferOpaqueCaptureAddressCreateInfo bufferKey{VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO};
  VkDeviceAddress captured = 0;

  for (const bool replaying : {false, true}) {
    alignas(4096) std::array<uint32_t, 1024> host{};
    const VkImportMemoryHostPointerInfoEXT import{.sType = VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
                                                  .pNext = &memoryKey,
                                                  .handleType = kHandleType,
                                                  .pHostPointer = host.data()};
    const VkExternalMemoryBufferCreateInfo external{
        .sType = VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, .pNext = &bufferKey, .handleTypes = kHandleType};
    const Buffer memory = allocate(sizeof host, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, &import);
    // The capture makes one buffer more, so the replay's address is not the one that it would get anyway.
    if (!replaying)
      destroyPlaced(place("", memory, 0, 4, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, &external));
    const Buffer a = place("a", memory, 256, 252, VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, &external);
    if (!replaying) captured = a.address;

    run(kStoreAll, {.push = {captured}});
    EXPECT_EQ(std::ranges::count(host, 7U), 63);
    EXPECT_EQ(host[64], 7U);
    EXPECT_EQ(onlyFault()["buffer/offset"], "252");

    const VkBufferDeviceAddressInfo ofBuffer{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = a.handle};
    const VkDeviceMemoryOpaqueCaptureAddressInfo ofMemory{
        .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO, .memory = memory.memory};
    bufferKey.opaqueCaptureAddress = vkGetBufferOpaqueCaptureAddress(device(), &ofBuffer);
    memoryKey.opaqueCaptureAddress = vkGetDeviceMemoryOpaqueCaptureAddress(device(), &ofMemory);
    destroyPlaced(a);
    freeMemory(memory);
    closeGpu();
  }
}

using BindingEvent = std::tuple<VkDeviceAddressBindingTypeEXT, VkDeviceAddress, VkDeviceSize>;

VKAPI_ATTR VkBool32 VKAPI_CALL noteBinding(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                           VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                           const VkDebugUtilsMessengerCallbackDataEXT* data, void* events) {
  const auto& binding = *static_cast<const VkDeviceAddressBindingCallbackDataEXT*>(data->pNext);
  if (data->pObjects[0].objectType == VK_OBJECT_TYPE_BUFFER) {
    static_cast<std::vector<BindingEvent>*>(events)->emplace_back(binding.bindingType, binding.baseAddress,
                                                                  binding.size);
  }
  return VK_FALSE;
}

TEST_F(Addresses, BindingsAreReported) {
  VkPhysicalDeviceAddressBindingReportFeaturesEXT features{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ADDRESS_BINDING_REPORT_FEATURES_EXT, .reportAddressBinding = VK_TRUE};
  options.extensions = {VK_EXT_DEVICE_ADDRESS_BINDING_REPORT_EXTENSION_NAME};
  options.extensionFeatures = &features;
  std::vector<BindingEvent> events;
  const VkDebugUtilsMessengerCreateInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT,
      .pfnUserCallback = noteBinding,
      .pUserData = &events};
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  check(gpu().function<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT")(gpu().instance(), &info,
                                                                                             nullptr, &messenger));
  const Buffer a = buffer("a", 400);
  gpu().destroy(a);
  EXPECT_THAT(std::exchange(events, {}),
              testing::ElementsAre(BindingEvent{VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT, a.address, 400},
                                   BindingEvent{VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT, a.address, 400}));

  const Buffer memory = allocate(4096);
  const Buffer b = place("b", memory, 0, 100);
  const Buffer c = place("c", memory, 1024, 200);
  destroyPlaced(place("gone", memory, 2048, 300));
  place("elsewhere", allocate(4096), 0, 400);
  events.clear();
  freeMemory(memory);
  EXPECT_THAT(std::exchange(events, {}),
              testing::UnorderedElementsAre(BindingEvent{VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT, b.address, 100},
                                            BindingEvent{VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT, c.address, 200}));
  destroyPlaced(b);
  EXPECT_THAT(events, testing::IsEmpty());
  gpu().function<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT")(gpu().instance(), messenger,
                                                                                         nullptr);
}

}  // namespace
}  // namespace scoria::tests
