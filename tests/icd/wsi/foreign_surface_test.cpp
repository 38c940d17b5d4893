// Surfaces of a kind that only another driver offers. Debian 12's loader hands its own structure to every driver that
// did not make the surface. The test plays the loader, so that it needs no second driver.
#include <dlfcn.h>
#include <gtest/gtest.h>
#include <vulkan/vk_icd.h>

#include <array>
#include <filesystem>

#include "tests/support/gpu.hpp"

namespace scoria::tests {
namespace {

#define OF_DRIVER(name) reinterpret_cast<PFN_##name>(find(instance, #name))

TEST(ForeignSurface, CannotBePresentedTo) {
  if (!testingThisBuild()) GTEST_SKIP() << "it opens this build's library";
  const auto library = std::filesystem::path(testManifest()).replace_filename("libvulkan_scoria.so");
  const auto find = reinterpret_cast<PFN_vkGetInstanceProcAddr>(
      dlsym(dlopen(library.c_str(), RTLD_NOW), "vk_icdGetInstanceProcAddr"));
  ASSERT_NE(find, nullptr);

  const std::array extensions{VK_KHR_SURFACE_EXTENSION_NAME, VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME};
  const VkInstanceCreateInfo instanceInfo{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                          .enabledExtensionCount = extensions.size(),
                                          .ppEnabledExtensionNames = extensions.data()};
  VkInstance instance = VK_NULL_HANDLE;
  check(OF_DRIVER(vkCreateInstance)(&instanceInfo, nullptr, &instance));
  uint32_t count = 1;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  check(OF_DRIVER(vkEnumeratePhysicalDevices)(instance, &count, &physical));

  struct {
    VkIcdSurfaceBase base{VK_ICD_WSI_PLATFORM_WAYLAND};
    std::array<uint32_t, 31> rest{};
  } loaders;
  loaders.rest.fill(UINT32_MAX);
  auto* const surface = reinterpret_cast<VkSurfaceKHR>(&loaders);

  VkBool32 supported = VK_TRUE;
  EXPECT_EQ(OF_DRIVER(vkGetPhysicalDeviceSurfaceSupportKHR)(physical, 0, surface, &supported), VK_SUCCESS);
  EXPECT_EQ(supported, VK_FALSE);

  constexpr VkResult kLost = VK_ERROR_SURFACE_LOST_KHR;
  const VkPhysicalDeviceSurfaceInfo2KHR info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, nullptr, surface};
  VkSurfaceCapabilities2KHR answer{VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR};
  EXPECT_EQ(OF_DRIVER(vkGetPhysicalDeviceSurfaceCapabilitiesKHR)(physical, surface, &answer.surfaceCapabilities),
            kLost);
  EXPECT_EQ(OF_DRIVER(vkGetPhysicalDeviceSurfaceCapabilities2KHR)(physical, &info, &answer), kLost);
  EXPECT_EQ(OF_DRIVER(vkGetPhysicalDeviceSurfaceFormatsKHR)(physical, surface, &count, nullptr), kLost);
  EXPECT_EQ(OF_DRIVER(vkGetPhysicalDeviceSurfaceFormats2KHR)(physical, &info, &count, nullptr), kLost);
  EXPECT_EQ(OF_DRIVER(vkGetPhysicalDevicePresentRectanglesKHR)(physical, surface, &count, nullptr), kLost);

  const VkDeviceCreateInfo deviceInfo{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO};
  VkDevice device = VK_NULL_HANDLE;
  check(OF_DRIVER(vkCreateDevice)(physical, &deviceInfo, nullptr, &device));
  const VkSwapchainCreateInfoKHR swapchainInfo{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                               .surface = surface};
  VkSwapchainKHR swapchain = VK_NULL_HANDLE;
  EXPECT_EQ(OF_DRIVER(vkCreateSwapchainKHR)(device, &swapchainInfo, nullptr, &swapchain), kLost);
  OF_DRIVER(vkDestroyDevice)(device, nullptr);
  OF_DRIVER(vkDestroyInstance)(instance, nullptr);
}

#undef OF_DRIVER

}  // namespace
}  // namespace scoria::tests
