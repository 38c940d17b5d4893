#include "icd/wsi/surface.hpp"

#include <vulkan/vk_icd.h>

#include <array>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/formats.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/wsi/x11_library.hpp"

namespace scoria::icd {
namespace {

// X takes only the first two.
constexpr std::array kSurfaceFormats{VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8G8B8A8_UNORM,
                                     VK_FORMAT_R8G8B8A8_SRGB};

// There is no display to wait for, so in each of them an image is shown as soon as it is ready.
constexpr std::array kPresentModes{VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_FIFO_KHR,
                                   VK_PRESENT_MODE_FIFO_RELAXED_KHR};

template <class T>
T unlessLost(const Surface& surface, const std::optional<T>& answer) {
  if (!answer) throw Error(VK_ERROR_SURFACE_LOST_KHR, surface, "the surface's window, or its X connection, is gone");
  return *answer;
}

const Surface& surfaceFor(VkPhysicalDevice physicalDevice, VkSurfaceKHR handle) {
  return Surface::own(*PhysicalDevice::from(physicalDevice), handle);
}

}  // namespace

// The loader's own structure begins with a small number for its platform, where the driver's objects have a mark.
bool Surface::isOwn(VkSurfaceKHR handle) { return handle != VK_NULL_HANDLE && valid_loader_magic_value(handle); }

const Surface& Surface::own(const Object& asked, VkSurfaceKHR handle) {
  if (isOwn(handle)) return *from(handle);
  throw Error(VK_ERROR_SURFACE_LOST_KHR, asked, "the surface is of a kind that only another driver can present to");
}

wsi::XWindow::Geometry Surface::geometry() const {
  return window ? unlessLost(*this, window->geometry()) : wsi::XWindow::Geometry{{UINT32_MAX, UINT32_MAX}, 0};
}

bool Surface::isPresentable() const {
  return !window || wsi::canShow(window->connection, unlessLost(*this, window->visual()));
}

std::span<const VkFormat> Surface::formats() const {
  return std::span(kSurfaceFormats).first(window ? 2 : kSurfaceFormats.size());
}

VkResult entry::vkCreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT* /*info*/,
                                           const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create<Surface>(*Instance::from(instance), callbacks, surface, std::nullopt);
}

VkResult entry::vkCreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                                      const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create<Surface>(*Instance::from(instance), callbacks, surface, wsi::XWindow{info->connection, info->window});
}

VkResult entry::vkCreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                       const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return create<Surface>(*Instance::from(instance), callbacks, surface,
                         wsi::XWindow{wsi::connectionOf(info->dpy), static_cast<xcb_window_t>(info->window)});
}

void entry::vkDestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks* callbacks) {
  Instance::from(instance)->allocator().overriddenBy(callbacks).dispose(Surface::from(surface));
}

VkBool32 entry::vkGetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice /*physicalDevice*/, uint32_t /*family*/,
                                                             xcb_connection_t* connection, xcb_visualid_t visual) {
  return static_cast<VkBool32>(wsi::canShow(connection, visual));
}

VkBool32 entry::vkGetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice /*physicalDevice*/, uint32_t /*family*/,
                                                              Display* display, VisualID visual) {
  return static_cast<VkBool32>(wsi::canShow(wsi::connectionOf(display), visual));
}

VkResult entry::vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice /*physicalDevice*/, uint32_t /*family*/,
                                                     VkSurfaceKHR surface, VkBool32* supported) {
  *supported = static_cast<VkBool32>(Surface::isOwn(surface) && Surface::from(surface)->isPresentable());
  return VK_SUCCESS;
}

VkResult entry::vkGetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR handle,
                                                          VkSurfaceCapabilitiesKHR* capabilities) {
  const Surface& surface = surfaceFor(physicalDevice, handle);
  const auto [extent, depthBits] = surface.geometry();
  const VkCompositeAlphaFlagsKHR alpha =
      depthBits == 32 ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
  *capabilities = {.minImageCount = kMinSwapchainImages,
                   .maxImageCount = kMaxSwapchainImages,
                   .currentExtent = extent,
                   .minImageExtent = surface.window ? extent : VkExtent2D{1, 1},
                   .maxImageExtent = surface.window ? extent : VkExtent2D{kMaxImageSide, kMaxImageSide},
                   .maxImageArrayLayers = 1,
                   .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   .supportedCompositeAlpha = alpha | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
                   .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                          VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                                          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT};
  return VK_SUCCESS;
}

VkResult entry::vkGetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice physicalDevice,
                                                           const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                           VkSurfaceCapabilities2KHR* capabilities) {
  if (auto* answer = findOut<VkSurfaceProtectedCapabilitiesKHR>(capabilities->pNext,
                                                                VK_STRUCTURE_TYPE_SURFACE_PROTECTED_CAPABILITIES_KHR)) {
    answer->supportsProtected = VK_FALSE;
  }
  return vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physicalDevice, info->surface, &capabilities->surfaceCapabilities);
}

VkResult entry::vkGetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                     uint32_t* count, VkSurfaceFormatKHR* formats) {
  OutArray out(count, formats);
  for (const VkFormat format : surfaceFor(physicalDevice, surface).formats()) {
    out.append({format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR});
  }
  return out.result();
}

VkResult entry::vkGetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice physicalDevice,
                                                      const VkPhysicalDeviceSurfaceInfo2KHR* info, uint32_t* count,
                                                      VkSurfaceFormat2KHR* formats) {
  OutArray out(count, formats);
  for (const VkFormat format : surfaceFor(physicalDevice, info->surface).formats()) {
    if (VkSurfaceFormat2KHR* item = out.next()) item->surfaceFormat = {format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR};
  }
  return out.result();
}

VkResult entry::vkGetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice /*physicalDevice*/, VkSurfaceKHR /*surface*/,
                                                          uint32_t* count, VkPresentModeKHR* modes) {
  OutArray out(count, modes);
  for (const VkPresentModeKHR mode : kPresentModes) out.append(mode);
  return out.result();
}

VkResult entry::vkGetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice physicalDevice, VkSurfaceKHR surface,
                                                        uint32_t* count, VkRect2D* rectangles) {
  const Surface& shown = surfaceFor(physicalDevice, surface);
  OutArray out(count, rectangles);
  if (VkRect2D* rectangle = out.next()) *rectangle = {{}, shown.geometry().extent};
  return out.result();
}

VkResult entry::vkGetDeviceGroupPresentCapabilitiesKHR(VkDevice /*device*/,
                                                       VkDeviceGroupPresentCapabilitiesKHR* capabilities) {
  *capabilities = {capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  return VK_SUCCESS;
}

VkResult entry::vkGetDeviceGroupSurfacePresentModesKHR(VkDevice /*device*/, VkSurfaceKHR /*surface*/,
                                                       VkDeviceGroupPresentModeFlagsKHR* modes) {
  *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
