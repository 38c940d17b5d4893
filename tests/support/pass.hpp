// The images that draws go into, and dynamic rendering to them.
#pragma once

#include <functional>
#include <vector>

#include "tests/support/gpu.hpp"

namespace scoria::tests {

// Makes the image, with a view, and with the usage and aspects that its format implies.
Image attachment(Gpu& gpu, Image image);

struct Pass {
  std::vector<Image> colors;
  Image depth;                  // and stencil, if it has a handle
  std::vector<Image> resolves;  // of the first colours
  Image depthResolve;           // which takes sample zero
  uint32_t viewMask = 0;
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkClearColorValue clearColor{};
  VkClearDepthStencilValue clearDepth{1, 0};
  std::function<void(VkRenderingInfo&)> edit;

  // That which gives the size and the count of samples.
  const Image& first() const { return colors.empty() ? depth : colors.front(); }
  VkRect2D area() const { return {{}, {first().extent.width, first().extent.height}}; }
  bool has(VkImageAspectFlags aspect) const { return depth.handle != VK_NULL_HANDLE && (depth.aspects & aspect) != 0; }

  // Records `body` between the beginning and the end of the pass.
  void record(VkCommandBuffer commands, const std::function<void()>& body) const;
};

}  // namespace scoria::tests
