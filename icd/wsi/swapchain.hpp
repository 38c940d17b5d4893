// VkSwapchainKHR. A present is a batch like any other: its one command shows the image, and its signal frees it.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "icd/commands/command_buffer.hpp"
#include "icd/device/device_child.hpp"
#include "icd/image/image.hpp"
#include "icd/queue/batch.hpp"
#include "icd/wsi/surface.hpp"

namespace scoria::icd {

class Swapchain : public DeviceChild<Swapchain, VkSwapchainKHR, VK_OBJECT_TYPE_SWAPCHAIN_KHR> {
 public:
  Swapchain(Device& owner, const VkSwapchainCreateInfoKHR& info);
  ~Swapchain();

  VkResult images(uint32_t* count, VkImage* handles) const;

  // The memory of an image, for another image to alias.
  const std::shared_ptr<memory::Backing>& backing(uint32_t index) const;

  // Waits until the image that was presented longest ago has been shown.
  VkResult acquire(uint64_t timeoutNs, uint32_t& index);
  CounterValue lastPresent(uint32_t index) const { return slots_[index].idle(); }

  // Adds to `batch` what shows an image, and gives the result for this swapchain. `changed` may be null. Nothing else
  // changes until `release`, which follows the batch's submission.
  VkResult preparePresent(uint32_t index, const VkPresentRegionKHR* changed, Batch& batch);
  void release(uint32_t index) noexcept;

 private:
  struct Slot {
    Slot(Device& device, const VkImageCreateInfo& info);

    CounterValue idle() const { return {shown, presents}; }

    std::shared_ptr<wsi::XImage> shared;  // null if the surface is headless
    std::shared_ptr<memory::Backing> backing;
    Image image;
    CommandBuffer commands;
    std::shared_ptr<Counter> shown;  // reaches `presents` when the latest is over
    uint64_t presents = 0;
  };

  // What has become of the window: VK_SUCCESS, `whenResized` or VK_ERROR_SURFACE_LOST_KHR.
  VkResult windowState(VkResult whenResized) const;
  void requireIndex(uint32_t index) const;

  std::optional<wsi::XWindow> window_;
  std::shared_ptr<const Swapchain*> current_;  // Surface::swapchain
  VkExtent2D extent_;
  VkExtent2D windowExtent_{};  // when the swapchain was made
  std::deque<Slot> slots_;
  std::vector<uint32_t> released_;  // the images that the program does not hold, the oldest first
  bool hasShown_ = false;
};

}  // namespace scoria::icd
