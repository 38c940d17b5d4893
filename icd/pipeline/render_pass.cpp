#include "icd/pipeline/render_pass.hpp"

#include <algorithm>

#include "icd/base/allocation.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

template <class Dependency>
RenderPassPlan::Dependency dependencyOf(const Dependency& given) {
  const auto withMasksOf = [&](const auto& masks) {
    return RenderPassPlan::Dependency{given.srcSubpass,
                                      given.dstSubpass,
                                      {masks.srcStageMask, masks.srcAccessMask},
                                      {masks.dstStageMask, masks.dstAccessMask}};
  };
  if constexpr (std::is_same_v<Dependency, VkSubpassDependency2>) {
    if (const auto* barrier = findIn<VkMemoryBarrier2>(given.pNext, VK_STRUCTURE_TYPE_MEMORY_BARRIER_2))
      return withMasksOf(*barrier);
  }
  return withMasksOf(given);
}

template <class Reference>
RenderPassPlan::Layouts layoutsOf(const Reference& reference) {
  if constexpr (std::is_same_v<Reference, VkAttachmentReference2>) {
    const auto* stencil = findIn<VkAttachmentReferenceStencilLayout>(
        reference.pNext, VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT);
    if (stencil != nullptr) return {reference.layout, stencil->stencilLayout};
  }
  return {reference.layout, reference.layout};
}

template <class Description>
void describeForRaces(RenderPassPlan::Attachment& attachment, const Description& given) {
  attachment.loads = {given.loadOp, given.stencilLoadOp};
  attachment.stores = {given.storeOp, given.stencilStoreOp};
  attachment.initialLayouts.fill(given.initialLayout);
  attachment.finalLayouts.fill(given.finalLayout);
  if constexpr (std::is_same_v<Description, VkAttachmentDescription2>) {
    if (const auto* stencil = findIn<VkAttachmentDescriptionStencilLayout>(
            given.pNext, VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT)) {
      attachment.initialLayouts[1] = stencil->stencilInitialLayout;
      attachment.finalLayouts[1] = stencil->stencilFinalLayout;
    }
  }
}

template <class Description>
VkImageLayout initialStencilLayoutOf(const Description& description) {
  if constexpr (std::is_same_v<Description, VkAttachmentDescription2>) {
    if (const auto* own = findIn<VkAttachmentDescriptionStencilLayout>(
            description.pNext, VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT))
      return own->stencilInitialLayout;
  }
  return description.initialLayout;
}

}  // namespace

// For the subpass that is being added.
template <class Reference>
uint32_t RenderPass::use(const Reference* reference) {
  if (reference == nullptr || reference->attachment == VK_ATTACHMENT_UNUSED) return VK_ATTACHMENT_UNUSED;
  if (reference->attachment >= attachments.size()) {
    throw Error(VK_ERROR_UNKNOWN, device(),
                "a subpass uses attachment " + std::to_string(reference->attachment) +
                    ", but its render pass has only " + std::to_string(attachments.size()));
  }
  Attachment& used = attachments[reference->attachment];
  used.lastSubpass = static_cast<uint32_t>(subpasses.size());
  used.firstSubpass = std::min(used.firstSubpass, used.lastSubpass);
  used.layouts.try_emplace(used.lastSubpass, layoutsOf(*reference));
  return reference->attachment;
}

template <class Description>
void RenderPass::addSubpass(const Description& description) {
  using namespace graphics;
  if (description.colorAttachmentCount > kMaxColorAttachments)
    throw Error(VK_ERROR_UNKNOWN, device(), "a subpass has more than maxColorAttachments");
  Subpass subpass;
  subpass.drawn.fill(VK_ATTACHMENT_UNUSED);
  subpass.resolved.fill(VK_ATTACHMENT_UNUSED);
  for (uint32_t i = 0; i < description.colorAttachmentCount; ++i) {
    subpass.drawn[i] = use(&description.pColorAttachments[i]);
    if (description.pResolveAttachments != nullptr) subpass.resolved[i] = use(&description.pResolveAttachments[i]);
  }
  subpass.drawn[kDepthAttachment] = subpass.drawn[kStencilAttachment] = use(description.pDepthStencilAttachment);
  for (const auto& input : std::span(description.pInputAttachments, description.inputAttachmentCount))
    subpass.inputs.push_back(use(&input));
  if constexpr (std::is_same_v<Description, VkSubpassDescription2>) {
    subpass.viewMask = description.viewMask;
    if (const auto* resolve = findIn<VkSubpassDescriptionDepthStencilResolve>(
            description.pNext, VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE)) {
      subpass.resolved[kDepthAttachment] = subpass.resolved[kStencilAttachment] =
          use(resolve->pDepthStencilResolveAttachment);
      subpass.resolveModes = {resolve->depthResolveMode, resolve->stencilResolveMode};
    }
  }
  subpasses.push_back(std::move(subpass));
}

template <class Info>
RenderPass::RenderPass(Device& owner, const Info& info) : DeviceChild(owner) {
  for (const auto& given : std::span(info.pAttachments, info.attachmentCount)) {
    attachments.push_back(
        {given.format,
         {given.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR, given.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR},
         {given.storeOp != VK_ATTACHMENT_STORE_OP_DONT_CARE, given.stencilStoreOp != VK_ATTACHMENT_STORE_OP_DONT_CARE},
         {given.loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE, given.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE},
         {given.initialLayout == VK_IMAGE_LAYOUT_UNDEFINED,
          initialStencilLayoutOf(given) == VK_IMAGE_LAYOUT_UNDEFINED}});
    describeForRaces(attachments.back(), given);
  }
  for (const auto& description : std::span(info.pSubpasses, info.subpassCount)) addSubpass(description);
  for (const auto& dependency : std::span(info.pDependencies, info.dependencyCount)) {
    if (dependency.srcSubpass != dependency.dstSubpass) dependencies.push_back(dependencyOf(dependency));
  }
  if (const auto* views =
          findIn<VkRenderPassMultiviewCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO)) {
    for (uint32_t i = 0; i < std::min(views->subpassCount, info.subpassCount); ++i)
      subpasses[i].viewMask = views->pViewMasks[i];
  }
}

Framebuffer::Framebuffer(Device& owner, const VkFramebufferCreateInfo& info) : DeviceChild(owner), layers(info.layers) {
  if ((info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) != 0) return;
  for (VkImageView view : std::span(info.pAttachments, info.attachmentCount)) {
    views.push_back(view != VK_NULL_HANDLE ? ImageView::from(view)->planes : ViewPlanes{});
  }
}

VkResult entry::vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* info,
                                   const VkAllocationCallbacks* callbacks, VkRenderPass* renderPass) {
  return create<RenderPass>(*Device::from(device), callbacks, renderPass, *info);
}

VkResult entry::vkCreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* info,
                                    const VkAllocationCallbacks* callbacks, VkRenderPass* renderPass) {
  return create<RenderPass>(*Device::from(device), callbacks, renderPass, *info);
}

void entry::vkDestroyRenderPass(VkDevice /*device*/, VkRenderPass renderPass, const VkAllocationCallbacks* callbacks) {
  destroy<RenderPass>(renderPass, callbacks);
}

void entry::vkGetRenderAreaGranularity(VkDevice /*device*/, VkRenderPass /*renderPass*/, VkExtent2D* granularity) {
  *granularity = {1, 1};
}

void entry::vkGetRenderingAreaGranularityKHR(VkDevice device, const VkRenderingAreaInfo* /*info*/,
                                             VkExtent2D* granularity) {
  vkGetRenderAreaGranularity(device, VK_NULL_HANDLE, granularity);
}

VkResult entry::vkCreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                                    const VkAllocationCallbacks* callbacks, VkFramebuffer* framebuffer) {
  return create<Framebuffer>(*Device::from(device), callbacks, framebuffer, *info);
}

void entry::vkDestroyFramebuffer(VkDevice /*device*/, VkFramebuffer framebuffer,
                                 const VkAllocationCallbacks* callbacks) {
  destroy<Framebuffer>(framebuffer, callbacks);
}

}  // namespace scoria::icd
