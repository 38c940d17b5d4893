// vkBindImageMemory2, the one command that can bind an image to a swapchain's memory.
#include "icd/entry_points.hpp"
#include "icd/resources/bind_status.hpp"
#include "icd/wsi/swapchain.hpp"

namespace scoria::icd {

VkResult entry::vkBindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo* infos) {
  return bindEach(*Device::from(device), std::span(infos, count), [&](const VkBindImageMemoryInfo& info) {
    const auto* alias =
        findIn<VkBindImageMemorySwapchainInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR);
    if (alias != nullptr && alias->swapchain != VK_NULL_HANDLE) {
      Image::from(info.image)->bind(Swapchain::from(alias->swapchain)->backing(alias->imageIndex), 0);
    } else {
      vkBindImageMemory(device, info.image, info.memory, info.memoryOffset);
    }
  });
}

}  // namespace scoria::icd
