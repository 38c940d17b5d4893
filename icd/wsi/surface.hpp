// VkSurfaceKHR: an X window, or nothing at all.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "icd/base/object.hpp"
#include "icd/instance/instance.hpp"
#include "icd/wsi/x11_window.hpp"

namespace scoria::icd {

class Swapchain;

inline constexpr uint32_t kMinSwapchainImages = 2;
inline constexpr uint32_t kMaxSwapchainImages = 32;

class Surface : public Handled<Surface, VkSurfaceKHR, VK_OBJECT_TYPE_SURFACE_KHR> {
 public:
  Surface(Instance& owner, const std::optional<wsi::XWindow>& shown) : Handled(owner.messengers()), window(shown) {}

  // For a kind of surface that only other drivers offer, such as Wayland's, the loader passes a structure of its own.
  // `own` then throws an Error about the object that was asked.
  static bool isOwn(VkSurfaceKHR handle);
  static const Surface& own(const Object& asked, VkSurfaceKHR handle);

  // These two ask the server, and throw an Error if the window is gone. A headless surface has the extent that stands
  // for "whatever the swapchain has".
  wsi::XWindow::Geometry geometry() const;
  bool isPresentable() const;

  std::span<const VkFormat> formats() const;

  const std::optional<wsi::XWindow> window;  // none if it is headless

  // The one that is not retired, or null. Swapchains share this, since programs do destroy the surface first.
  const std::shared_ptr<const Swapchain*> swapchain = std::make_shared<const Swapchain*>();
};

}  // namespace scoria::icd
