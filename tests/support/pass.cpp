#include "tests/support/pass.hpp"

namespace scoria::tests {

Image attachment(Gpu& gpu, Image image) {
  if (image.format >= VK_FORMAT_D16_UNORM && image.format <= VK_FORMAT_D32_SFLOAT_S8_UINT) {
    image.aspects = image.format == VK_FORMAT_S8_UINT ? 0 : VK_IMAGE_ASPECT_DEPTH_BIT;
    if (image.format >= VK_FORMAT_S8_UINT) image.aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
    image.usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  } else {
    image.usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  }
  if (image.layers > 1) image.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
  image = gpu.image(image);
  image.view = gpu.view(image);
  return image;
}

void Pass::record(VkCommandBuffer commands, const std::function<void()>& body) const {
  const auto describe = [&](const Image& image, const VkClearValue& clear, const Image& resolve,
                            VkResolveModeFlagBits mode) {
    return VkRenderingAttachmentInfo{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                     .imageView = image.view,
                                     .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .resolveMode = resolve.view != VK_NULL_HANDLE ? mode : VK_RESOLVE_MODE_NONE,
                                     .resolveImageView = resolve.view,
                                     .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .loadOp = load,
                                     .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
                                     .clearValue = clear};
  };
  std::vector<VkRenderingAttachmentInfo> colorInfos;
  colorInfos.reserve(colors.size());
  for (size_t i = 0; i < colors.size(); ++i) {
    colorInfos.push_back(describe(colors[i], {.color = clearColor}, i < resolves.size() ? resolves[i] : Image{},
                                  VK_RESOLVE_MODE_AVERAGE_BIT));
  }
  const VkRenderingAttachmentInfo depthInfo =
      describe(depth, {.depthStencil = clearDepth}, depthResolve, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
  VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                       .renderArea = area(),
                       .layerCount = first().layers,
                       .viewMask = viewMask,
                       .colorAttachmentCount = static_cast<uint32_t>(colorInfos.size()),
                       .pColorAttachments = colorInfos.data(),
                       .pDepthAttachment = has(VK_IMAGE_ASPECT_DEPTH_BIT) ? &depthInfo : nullptr,
                       .pStencilAttachment = has(VK_IMAGE_ASPECT_STENCIL_BIT) ? &depthInfo : nullptr};
  if (edit) edit(info);
  vkCmdBeginRendering(commands, &info);
  body();
  vkCmdEndRendering(commands);
}

}  // namespace scoria::tests
