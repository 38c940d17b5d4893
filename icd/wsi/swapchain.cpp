#include "icd/wsi/swapchain.hpp"

#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/queue/queue.hpp"
#include "icd/queue/scheduler.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/semaphore.hpp"

namespace scoria::icd {
namespace {

void requireSuitable(const Surface& surface, const VkSwapchainCreateInfoKHR& info) {
  const auto refuse = [&](const std::string& sentence) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED, surface, sentence);
  };
  if (*surface.swapchain != nullptr) {
    throw Error(VK_ERROR_NATIVE_WINDOW_IN_USE_KHR, surface,
                "the surface has a swapchain already, which must be destroyed or given as oldSwapchain");
  }
  if (!surface.isPresentable()) refuse("the window's visual does not have eight bits each of red, green and blue");
  if (std::ranges::count(surface.formats(), info.imageFormat) == 0) {
    refuse("VkFormat " + std::to_string(info.imageFormat) + " is not one of the surface's formats");
  }
  if (info.minImageCount > kMaxSwapchainImages) {
    refuse("a swapchain has at most " + std::to_string(kMaxSwapchainImages) + " images");
  }
}

// The bounds of the rectangles that changed, as far as they are in the image. It may be empty.
VkRect2D boundsOf(std::span<const VkRectLayerKHR> rectangles, VkExtent2D image) {
  std::array<int64_t, 2> least{image.width, image.height};
  std::array<int64_t, 2> most{};
  for (const auto& [offset, extent, layer] : rectangles) {
    least = {std::clamp<int64_t>(offset.x, 0, least[0]), std::clamp<int64_t>(offset.y, 0, least[1])};
    most = {std::clamp<int64_t>(int64_t{offset.x} + extent.width, most[0], image.width),
            std::clamp<int64_t>(int64_t{offset.y} + extent.height, most[1], image.height)};
  }
  return {{static_cast<int32_t>(least[0]), static_cast<int32_t>(least[1])},
          {static_cast<uint32_t>(most[0] - least[0]), static_cast<uint32_t>(most[1] - least[1])}};
}

// For the race check. The swapchain may be gone when it runs, which is no fault.
void recordPresentsRead(CommandBuffer& commands, const Image& image) {
  const Transfer read{.range = {image.address(), 0, image.layout().sizeBytes()},
                      .command = "vkQueuePresentKHR",
                      .use = {ordering::kPresentStage, VK_ACCESS_2_MEMORY_READ_BIT}};
  commands.record([read](Executor& executor) {
    const std::span<const std::byte> bytes = executor.device().addressSpace().bytesFrom(read.range.buffer);
    executor.raceMonitor()->checkTransfer(executor.position(), read, abi::AccessKind::Load, bytes);
  });
}

}  // namespace

Swapchain::Slot::Slot(Device& device, const VkImageCreateInfo& info)
    : image(device, info), commands(device), shown(makeCounter(device.settings(), 0)) {
  shown->isDriversOwn = true;
}

Swapchain::Swapchain(Device& owner, const VkSwapchainCreateInfoKHR& info)
    : DeviceChild(owner), extent_(info.imageExtent) {
  const Surface& surface = *Surface::from(info.surface);
  requireSuitable(surface, info);
  window_ = surface.window;
  current_ = surface.swapchain;
  const wsi::XWindow::Geometry geometry = surface.geometry();
  windowExtent_ = geometry.extent;
  const VkImageCreateInfo imageInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = info.imageFormat,
                                    .extent = {extent_.width, extent_.height, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .usage = info.imageUsage};
  for (uint32_t index = 0; index < std::max(info.minImageCount, kMinSwapchainImages); ++index) {
    Slot& slot = slots_.emplace_back(owner, imageInfo);
    const uint64_t sizeBytes = slot.image.layout().sizeBytes();
    if (window_) slot.shared = std::make_shared<wsi::XImage>(*window_, geometry.depthBits, extent_, sizeBytes);
    slot.backing = window_ ? slot.shared->backing() : owner.pages().take(sizeBytes);
    slot.image.bind(slot.backing, 0);
    released_.push_back(index);
  }
  *current_ = this;
}

// A program has no way to wait for a present, so this does. One that is waiting for the program will show nothing.
Swapchain::~Swapchain() {
  Progress& progress = device().progress();
  progress.waitUnlessStalled([&] {
    for (const Slot& slot : slots_) progress.noteSeen(slot.idle());
    return std::ranges::all_of(slots_, [](const Slot& slot) { return slot.idle().reached(); });
  });
  for (const Slot& slot : slots_) endMemory(device(), slot.backing, false, "vkDestroySwapchainKHR");
  if (*current_ == this) *current_ = nullptr;
}

VkResult Swapchain::images(uint32_t* count, VkImage* handles) const {
  OutArray out(count, handles);
  for (const Slot& slot : slots_) out.append(slot.image.handle());
  return out.result();
}

void Swapchain::requireIndex(uint32_t index) const {
  if (index < slots_.size()) return;
  throw Error(VK_ERROR_UNKNOWN, *this, "the swapchain has no image " + std::to_string(index));
}

const std::shared_ptr<memory::Backing>& Swapchain::backing(uint32_t index) const {
  requireIndex(index);
  return slots_[index].backing;
}

VkResult Swapchain::windowState(VkResult whenResized) const {
  if (!window_) return VK_SUCCESS;
  const std::optional<wsi::XWindow::Geometry> now = window_->geometry();
  if (!now) return VK_ERROR_SURFACE_LOST_KHR;
  if (now->extent.width == extent_.width && now->extent.height == extent_.height) return VK_SUCCESS;
  // A swapchain that never had the window's size would be out of date again as soon as it was replaced.
  const bool resized = now->extent.width != windowExtent_.width || now->extent.height != windowExtent_.height;
  return resized ? whenResized : VK_SUBOPTIMAL_KHR;
}

VkResult Swapchain::acquire(uint64_t timeoutNs, uint32_t& index) {
  Progress& progress = device().progress();
  if (device().isLost()) return progress.wait([] { return false; }, 0);  // the loss outranks the window's state
  const VkResult state = *current_ == this ? windowState(VK_ERROR_OUT_OF_DATE_KHR) : VK_ERROR_OUT_OF_DATE_KHR;
  if (state < 0) return state;
  if (released_.empty() && timeoutNs == UINT64_MAX) {
    throw Error(VK_ERROR_UNKNOWN, *this, "the program holds every image, so waiting for another would never end");
  }
  const VkResult waited = released_.empty()
                              ? progress.wait([] { return false; }, timeoutNs)
                              : progress.wait(std::array{slots_[released_.front()].idle()}, true, timeoutNs);
  if (waited != VK_SUCCESS) return waited == VK_TIMEOUT && timeoutNs == 0 ? VK_NOT_READY : waited;
  index = released_.front();
  released_.erase(released_.begin());
  return state;
}

VkResult Swapchain::preparePresent(uint32_t index, const VkPresentRegionKHR* changed, Batch& batch) {
  requireIndex(index);
  if (std::ranges::count(released_, index) != 0) {
    throw Error(VK_ERROR_UNKNOWN, *this, "image " + std::to_string(index) + " is presented, but was not acquired");
  }
  Slot& slot = slots_[index];
  batch.signals.push_back({slot.shown, slot.presents + 1, ordering::kPresentStage});
  const VkResult state = windowState(VK_SUBOPTIMAL_KHR);
  const bool isPartial =
      hasShown_ && changed != nullptr && changed->rectangleCount > 0 && changed->pRectangles != nullptr;
  const VkRect2D area =
      isPartial ? boundsOf({changed->pRectangles, changed->rectangleCount}, extent_) : VkRect2D{{}, extent_};
  const bool shows = slot.shared && state >= 0 && area.extent.width > 0 && area.extent.height > 0;
  const bool checksRaces = device().settings().checks.race;
  slot.commands.reset(false);
  if (checksRaces) recordPresentsRead(slot.commands, slot.image);
  if (shows) {
    slot.commands.record([image = std::weak_ptr(slot.shared), area](Executor& /*executor*/) {
      if (const std::shared_ptr<wsi::XImage> shared = image.lock()) shared->show(area);
    });
  }
  if (shows || checksRaces) batch.commandBuffers.push_back(slot.commands.recording());
  return state;
}

void Swapchain::release(uint32_t index) noexcept {
  ++slots_[index].presents;
  released_.push_back(index);  // it had room for them all at the start
  hasShown_ = true;
}

VkResult entry::vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                                     const VkAllocationCallbacks* callbacks, VkSwapchainKHR* swapchain) {
  // The old one is retired even if the new one cannot be made.
  const Surface& surface = Surface::own(*Device::from(device), info->surface);
  if (*surface.swapchain == Swapchain::from(info->oldSwapchain)) *surface.swapchain = nullptr;
  return create<Swapchain>(*Device::from(device), callbacks, swapchain, *info);
}

void entry::vkDestroySwapchainKHR(VkDevice /*device*/, VkSwapchainKHR swapchain,
                                  const VkAllocationCallbacks* callbacks) {
  destroy<Swapchain>(swapchain, callbacks);
}

VkResult entry::vkGetSwapchainImagesKHR(VkDevice /*device*/, VkSwapchainKHR swapchain, uint32_t* count,
                                        VkImage* images) {
  return Swapchain::from(swapchain)->images(count, images);
}

VkResult entry::vkAcquireNextImageKHR(VkDevice device, VkSwapchainKHR swapchain, uint64_t timeoutNs,
                                      VkSemaphore semaphore, VkFence fence, uint32_t* index) {
  const VkResult result = Swapchain::from(swapchain)->acquire(timeoutNs, *index);
  if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR) return result;
  Progress& progress = Device::from(device)->progress();
  const CounterValue shown = Swapchain::from(swapchain)->lastPresent(*index);
  if (semaphore != VK_NULL_HANDLE) progress.signal(Semaphore::from(semaphore)->at(1), &shown);
  if (fence != VK_NULL_HANDLE) progress.signal(Fence::from(fence)->signalled(), &shown);
  return result;
}

VkResult entry::vkAcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
  return vkAcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

VkResult entry::vkQueuePresentKHR(VkQueue handle, const VkPresentInfoKHR* info) {
  Queue& queue = *Queue::from(handle);
  std::list<Batch> batches(1);
  Batch& batch = batches.front();
  for (VkSemaphore semaphore : std::span(info->pWaitSemaphores, info->waitSemaphoreCount)) {
    batch.waits.emplace_back(Semaphore::from(semaphore)->at(1)).stages = ordering::kPresentStage;
  }
  const auto* regions = findIn<VkPresentRegionsKHR>(info->pNext, VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR);
  VkResult worst = VK_SUCCESS;
  for (uint32_t i = 0; i < info->swapchainCount; ++i) {
    const VkPresentRegionKHR* changed =
        regions != nullptr && regions->pRegions != nullptr ? &regions->pRegions[i] : nullptr;
    const VkResult result =
        Swapchain::from(info->pSwapchains[i])->preparePresent(info->pImageIndices[i], changed, batch);
    if (info->pResults != nullptr) info->pResults[i] = result;
    if (worst >= 0 && result != VK_SUCCESS) worst = result;
  }
  // A present to a lost surface still waits for its semaphores and gives its image back.
  const VkResult submitted = queue.scheduler.submit(queue, std::move(batches));
  if (submitted != VK_SUCCESS) return submitted;
  for (uint32_t i = 0; i < info->swapchainCount; ++i) {
    Swapchain::from(info->pSwapchains[i])->release(info->pImageIndices[i]);
  }
  return worst;
}

}  // namespace scoria::icd
