// A picture to draw into, with depth and four samples a pixel, and the one pipeline that draws.
#pragma once

#include "examples/common/gpu.hpp"

namespace example {

class Canvas {
 public:
  Canvas(Gpu& gpu, VkExtent2D size, uint32_t pushBytes);

  // Clears the picture, and calls `draws` with the pipeline bound. Gives rows of blue, green, red and alpha, in sRGB.
  std::span<const std::byte> paint(const std::function<void(VkCommandBuffer)>& draws);
  void push(VkCommandBuffer commands, const void* constants) const;

  // Shows the picture on a headless surface, which is how a capture tool knows that a frame has ended.
  void present();

 private:
  struct Target {
    VkImage image = VK_NULL_HANDLE;
    VkImageView view = VK_NULL_HANDLE;
  };

  Target createTarget(VkFormat format, VkSampleCountFlagBits samples, VkImageUsageFlags usage);
  void createPipeline();
  VkSwapchainKHR createSwapchain();

  Gpu& gpu_;
  VkExtent2D size_;
  uint32_t pushBytes_;
  Target samples_;
  Target depth_;
  Target resolved_;
  VkPipelineLayout layout_;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

}  // namespace example
