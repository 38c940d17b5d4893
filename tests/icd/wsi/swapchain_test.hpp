// The fixture for tests of surfaces and swapchains.
#pragma once

#include <gmock/gmock.h>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {

class SwapchainTest : public DriverTest {
 protected:
  explicit SwapchainTest(const std::vector<const char*>& surfaceExtensions);

  // Takes over `surface`, and destroys it with the device.
  void adopt(VkSurfaceKHR surface);
  VkSurfaceKHR surface() const { return surface_; }
  VkResult capabilities(VkSurfaceCapabilitiesKHR& answer);

  // Makes the swapchain that the other functions use. It has three images, of B8G8R8A8_UNORM, and replaces the last.
  VkResult createSwapchain(VkExtent2D extent, const std::function<void(VkSwapchainCreateInfoKHR&)>& edit = {});
  VkSwapchainKHR swapchain() const { return swapchain_; }
  std::vector<VkImage> images();
  void destroySwapchain() { vkDestroySwapchainKHR(device(), std::exchange(*owned_, {}), nullptr); }

  // Waits for the acquisition's fence, if it succeeds.
  VkResult acquire(uint32_t& index, uint64_t timeoutNs = UINT64_MAX);
  // Gives each pixel of an acquired image the word 0xRRGGBB that `color` says.
  void fill(VkImage image, const std::function<uint32_t(uint32_t x, uint32_t y)>& color);
  VkResult present(uint32_t index, const std::function<void(VkPresentInfoKHR&)>& edit = {});

  // All three, and a wait for the queue.
  VkResult show(const std::function<uint32_t(uint32_t x, uint32_t y)>& color,
                const std::function<void(VkPresentInfoKHR&)>& edit = {});

 private:
  VkSurfaceKHR surface_ = VK_NULL_HANDLE;
  VkSwapchainKHR swapchain_ = VK_NULL_HANDLE;
  std::shared_ptr<VkSwapchainKHR> owned_;  // the same, until it is destroyed
  VkExtent2D extent_{};
};

}  // namespace scoria::tests
