// The objects that only a device with a graphics queue can make. Asking for one fails with a message.
#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

[[noreturn]] void refuseGraphicsObject(VkDevice device, const std::string& what) {
  throw Error(VK_ERROR_UNKNOWN, *Device::from(device), "cannot create " + what + ": the device has no graphics queue");
}

}  // namespace

VkResult entry::vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* /*info*/,
                                   const VkAllocationCallbacks* /*callbacks*/, VkRenderPass* /*renderPass*/) {
  refuseGraphicsObject(device, "a render pass");
}

VkResult entry::vkCreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* /*info*/,
                                    const VkAllocationCallbacks* /*callbacks*/, VkRenderPass* /*renderPass*/) {
  refuseGraphicsObject(device, "a render pass");
}

VkResult entry::vkCreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo* /*info*/,
                                    const VkAllocationCallbacks* /*callbacks*/, VkFramebuffer* /*framebuffer*/) {
  refuseGraphicsObject(device, "a framebuffer");
}

VkResult entry::vkCreateGraphicsPipelines(VkDevice device, VkPipelineCache /*cache*/, uint32_t count,
                                          const VkGraphicsPipelineCreateInfo* /*infos*/,
                                          const VkAllocationCallbacks* /*callbacks*/, VkPipeline* pipelines) {
  std::fill_n(pipelines, count, VK_NULL_HANDLE);
  refuseGraphicsObject(device, "a graphics pipeline");
}

// These can only be given VK_NULL_HANDLE.
void entry::vkDestroyRenderPass(VkDevice /*device*/, VkRenderPass /*renderPass*/,
                                const VkAllocationCallbacks* /*callbacks*/) {}

void entry::vkDestroyFramebuffer(VkDevice /*device*/, VkFramebuffer /*framebuffer*/,
                                 const VkAllocationCallbacks* /*callbacks*/) {}

void entry::vkGetRenderAreaGranularity(VkDevice /*device*/, VkRenderPass /*renderPass*/, VkExtent2D* granularity) {
  *granularity = {1, 1};
}

}  // namespace scoria::icd
