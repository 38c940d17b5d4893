#include "tests/icd/wsi/swapchain_test.hpp"

namespace scoria::tests {

SwapchainTest::SwapchainTest(const std::vector<const char*>& surfaceExtensions) {
  options.instanceExtensions = surfaceExtensions;
  options.instanceExtensions.push_back(VK_KHR_SURFACE_EXTENSION_NAME);
  options.extensions = {VK_KHR_SWAPCHAIN_EXTENSION_NAME, VK_KHR_INCREMENTAL_PRESENT_EXTENSION_NAME};
}

void SwapchainTest::adopt(VkSurfaceKHR surface) {
  surface_ = surface;
  gpu().onClose([instance = gpu().instance(), surface] { vkDestroySurfaceKHR(instance, surface, nullptr); });
}

VkResult SwapchainTest::capabilities(VkSurfaceCapabilitiesKHR& answer) {
  return vkGetPhysicalDeviceSurfaceCapabilitiesKHR(gpu().physicalDevice(), surface_, &answer);
}

VkResult SwapchainTest::createSwapchain(VkExtent2D extent, const std::function<void(VkSwapchainCreateInfoKHR&)>& edit) {
  VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                .surface = surface_,
                                .minImageCount = 3,
                                .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                .imageExtent = extent,
                                .imageArrayLayers = 1,
                                .imageUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                                .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                .presentMode = VK_PRESENT_MODE_FIFO_KHR,
                                .oldSwapchain = swapchain_};
  if (edit) edit(info);
  VkSwapchainKHR made = VK_NULL_HANDLE;
  const VkResult result = vkCreateSwapchainKHR(device(), &info, nullptr, &made);
  if (result != VK_SUCCESS) return result;
  owned_ = std::make_shared<VkSwapchainKHR>(made);
  gpu().onClose([owner = device(), owned = owned_] { vkDestroySwapchainKHR(owner, *owned, nullptr); });
  swapchain_ = made;
  extent_ = extent;
  images();  // which the validation layer expects before an acquisition
  return result;
}

std::vector<VkImage> SwapchainTest::images() {
  uint32_t count = 0;
  check(vkGetSwapchainImagesKHR(device(), swapchain_, &count, nullptr));
  std::vector<VkImage> handles(count);
  check(vkGetSwapchainImagesKHR(device(), swapchain_, &count, handles.data()));
  return handles;
}

VkResult SwapchainTest::acquire(uint32_t& index, uint64_t timeoutNs) {
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  VkFence fence = VK_NULL_HANDLE;
  check(vkCreateFence(device(), &info, nullptr, &fence));
  const VkResult result = vkAcquireNextImageKHR(device(), swapchain_, timeoutNs, VK_NULL_HANDLE, fence, &index);
  if (result == VK_SUCCESS || result == VK_SUBOPTIMAL_KHR) check(vkWaitForFences(device(), 1, &fence, 1, UINT64_MAX));
  vkDestroyFence(device(), fence, nullptr);
  return result;
}

void SwapchainTest::fill(VkImage image, const std::function<uint32_t(uint32_t, uint32_t)>& color) {
  Words pixels;
  for (uint32_t y = 0; y < extent_.height; ++y) {
    for (uint32_t x = 0; x < extent_.width; ++x) pixels.push_back(color(x, y));
  }
  const Buffer source = buffer("pixels", pixels);
  const Image shape{.extent = {extent_.width, extent_.height, 1}};
  gpu().submit([&](VkCommandBuffer commands) {
    const auto change = [&](VkImageLayout from, VkImageLayout to) {
      const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         .oldLayout = from,
                                         .newLayout = to,
                                         .image = image,
                                         .subresourceRange = shape.all()};
      vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                           nullptr, 0, nullptr, 1, &barrier);
    };
    const VkBufferImageCopy region = shape.wholeLevel(0);
    change(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkCmdCopyBufferToImage(commands, source.handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    change(VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
  });
}

VkResult SwapchainTest::present(uint32_t index, const std::function<void(VkPresentInfoKHR&)>& edit) {
  VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                        .swapchainCount = 1,
                        .pSwapchains = &swapchain_,
                        .pImageIndices = &index};
  if (edit) edit(info);
  return vkQueuePresentKHR(gpu().queue(), &info);
}

VkResult SwapchainTest::show(const std::function<uint32_t(uint32_t, uint32_t)>& color,
                             const std::function<void(VkPresentInfoKHR&)>& edit) {
  uint32_t index = 0;
  check(acquire(index), "vkAcquireNextImageKHR");
  fill(images()[index], color);
  const VkResult result = present(index, edit);
  check(vkQueueWaitIdle(gpu().queue()));
  return result;
}

}  // namespace scoria::tests
