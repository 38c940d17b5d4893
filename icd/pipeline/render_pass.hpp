// VkRenderPass and VkFramebuffer.
#pragma once

#include <array>
#include <map>
#include <vector>

#include "icd/device/device_child.hpp"
#include "icd/image/views.hpp"
#include "icd/ordering/masks.hpp"
#include "raster/target.hpp"

namespace scoria::icd {

// A command buffer copies this while it records the pass, since the program may destroy the VkRenderPass meanwhile.
struct RenderPassPlan {
  using Layouts = std::array<VkImageLayout, 2>;  // colour or depth, and then stencil

  struct Attachment {
    VkFormat format;
    std::array<bool, 2> isCleared;  // colour or depth, and then stencil
    std::array<bool, 2> isStored;
    std::array<bool, 2> skipsLoad;  // it is DONT_CARE
    std::array<bool, 2> startsUndefined;
    uint32_t firstSubpass = VK_SUBPASS_EXTERNAL;  // that uses it, if any does
    uint32_t lastSubpass = 0;

    // For the race check.
    std::array<VkAttachmentLoadOp, 2> loads{};
    std::array<VkAttachmentStoreOp, 2> stores{};
    Layouts initialLayouts{};
    Layouts finalLayouts{};
    std::map<uint32_t, Layouts> layouts;  // by the subpasses that use it
  };

  // Its arrays are by the rasteriser's attachments, and hold indices into `attachments` or VK_ATTACHMENT_UNUSED.
  struct Subpass {
    using Indices = std::array<uint32_t, graphics::kAttachmentCount>;

    Indices drawn;
    Indices resolved;
    std::vector<uint32_t> inputs;
    std::array<VkResolveModeFlagBits, 2> resolveModes{};  // of depth and stencil
    uint32_t viewMask = 0;
  };

  struct Dependency {
    uint32_t source;  // each is a subpass, or VK_SUBPASS_EXTERNAL
    uint32_t destination;
    ordering::Use sourceMasks;
    ordering::Use destinationMasks;
  };

  std::vector<Attachment> attachments;
  std::vector<Subpass> subpasses;
  std::vector<Dependency> dependencies;
};

class RenderPass : public DeviceChild<RenderPass, VkRenderPass, VK_OBJECT_TYPE_RENDER_PASS>, public RenderPassPlan {
 public:
  // `Info` is VkRenderPassCreateInfo or its "2" form.
  template <class Info>
  RenderPass(Device& owner, const Info& info);

 private:
  template <class Description>
  void addSubpass(const Description& description);
  template <class Reference>
  uint32_t use(const Reference* reference);
};

struct Framebuffer : DeviceChild<Framebuffer, VkFramebuffer, VK_OBJECT_TYPE_FRAMEBUFFER> {
  Framebuffer(Device& owner, const VkFramebufferCreateInfo& info);

  std::vector<ViewPlanes> views;  // none if it is imageless
  uint32_t layers;
};

}  // namespace scoria::icd
