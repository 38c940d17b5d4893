// What reaches the screen of a real X server.
#include <sys/resource.h>

#include <optional>

#include "tests/icd/wsi/swapchain_test.hpp"
#include "tests/icd/wsi/x_server.hpp"

// Last, because of their macros.
// clang-format off
#include <X11/Xlib.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
// clang-format on

namespace scoria::tests {
namespace {

uint32_t place(uint32_t x, uint32_t y) { return x << 12 | y; }
uint32_t white(uint32_t /*x*/, uint32_t /*y*/) { return 0xFFFFFF; }

class XWindows : public SwapchainTest {
 protected:
  XWindows() : SwapchainTest({VK_KHR_XCB_SURFACE_EXTENSION_NAME, VK_KHR_XLIB_SURFACE_EXTENSION_NAME}) {}

  void open(uint16_t width, uint16_t height, const std::vector<std::string>& serverArguments = {}) {
    window = server.emplace(serverArguments).openWindow(width, height);
    const VkXcbSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, nullptr, 0,
                                         server->connection(), window};
    VkSurfaceKHR made = VK_NULL_HANDLE;
    check(vkCreateXcbSurfaceKHR(gpu().instance(), &info, nullptr, &made));
    adopt(made);
    check(createSwapchain({width, height}));
  }

  uint32_t pixel(int16_t x, int16_t y) const { return server->pixel(window, x, y); }

  // Enough for several requests, where the pixels are sent.
  void expectWholeAndPartialPresents() {
    EXPECT_EQ(show(place), VK_SUCCESS);
    EXPECT_EQ((Words{pixel(1, 0), pixel(333, 444), pixel(700, 598)}),
              (Words{place(1, 0), place(333, 444), place(700, 598)}));

    const VkRectLayerKHR changed{{10, 20}, {5, 2}};
    const VkPresentRegionKHR region{1, &changed};
    const VkPresentRegionsKHR regions{VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, nullptr, 1, &region};
    EXPECT_EQ(show(white, [&](VkPresentInfoKHR& info) { info.pNext = &regions; }), VK_SUCCESS);
    EXPECT_EQ((Words{pixel(10, 19), pixel(10, 20), pixel(14, 21), pixel(14, 22)}),
              (Words{place(10, 19), 0xFFFFFF, 0xFFFFFF, place(14, 22)}));
  }

  std::optional<XServer> server;
  xcb_window_t window = 0;
};

TEST_F(XWindows, TheServerReadsImagesInPlace) {
  open(701, 599);
  EXPECT_EQ(server->sharedImages(), 3U);
  expectWholeAndPartialPresents();
  closeGpu();
  EXPECT_EQ(server->sharedImages(), 0U);
}

TEST_F(XWindows, AServerWithoutSharedMemoryIsSentThePixels) {
  open(701, 599, {"-extension", "MIT-SHM"});
  EXPECT_EQ(server->sharedImages(), 0U);
  expectWholeAndPartialPresents();
}

TEST_F(XWindows, ImagesBeyondTheLimitOnFileSizeAreSentToo) {
  open(701, 599);
  rlimit original{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &original), 0);
  const rlimit tight{1 << 20, original.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &tight), 0);
  const VkResult result = createSwapchain({701, 599});
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &original), 0);
  ASSERT_EQ(result, VK_SUCCESS);
  EXPECT_EQ(server->sharedImages(), 3U);  // those of the first swapchain
  expectWholeAndPartialPresents();
}

TEST_F(XWindows, AResizedWindowNeedsANewSwapchain) {
  open(40, 30);
  uint32_t index = 0;
  check(acquire(index));
  fill(images()[index], white);
  server->resize(window, 50, 20);
  EXPECT_EQ(present(index), VK_SUBOPTIMAL_KHR);
  EXPECT_EQ(acquire(index), VK_ERROR_OUT_OF_DATE_KHR);

  VkSurfaceCapabilitiesKHR answer{};
  check(capabilities(answer));
  EXPECT_EQ((Words{answer.currentExtent.width, answer.currentExtent.height}), (Words{50, 20}));
  check(createSwapchain(answer.currentExtent));
  EXPECT_EQ(show(place), VK_SUCCESS);
  EXPECT_EQ(pixel(49, 19), place(49, 19));
}

TEST_F(XWindows, ADestroyedWindowLosesTheSurfaceAndNothingElse) {
  open(40, 30);
  uint32_t index = 0;
  check(acquire(index));
  fill(images()[index], white);
  xcb_destroy_window(server->connection(), window);
  EXPECT_EQ(present(index), VK_ERROR_SURFACE_LOST_KHR);
  EXPECT_EQ(acquire(index), VK_ERROR_SURFACE_LOST_KHR);
  VkSurfaceCapabilitiesKHR answer{};
  EXPECT_EQ(capabilities(answer), VK_ERROR_SURFACE_LOST_KHR);
  EXPECT_EQ(vkQueueWaitIdle(gpu().queue()), VK_SUCCESS);
  closeGpu();
  EXPECT_EQ(xcb_poll_for_event(server->connection()), nullptr) << "an X error reached the program";
}

TEST_F(XWindows, AServerThatEndsLosesTheSurface) {
  open(40, 30);
  server->stop();
  uint32_t index = 0;
  EXPECT_EQ(acquire(index), VK_ERROR_SURFACE_LOST_KHR);
}

TEST_F(XWindows, XlibWindowsAreShownToo) {
  window = server.emplace().openWindow(40, 30);
  Display* display = XOpenDisplay(server->display().c_str());
  ASSERT_NE(display, nullptr);
  gpu().onClose([display] { XCloseDisplay(display); });
  EXPECT_TRUE(vkGetPhysicalDeviceXlibPresentationSupportKHR(gpu().physicalDevice(), 0, display,
                                                            XVisualIDFromVisual(XDefaultVisual(display, 0))));
  const VkXlibSurfaceCreateInfoKHR info{VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, nullptr, 0, display, window};
  VkSurfaceKHR made = VK_NULL_HANDLE;
  check(vkCreateXlibSurfaceKHR(gpu().instance(), &info, nullptr, &made));
  adopt(made);
  check(createSwapchain({40, 30}));
  EXPECT_EQ(show(place), VK_SUCCESS);
  EXPECT_EQ(pixel(39, 29), place(39, 29));
}

TEST_F(XWindows, ASixteenBitScreenIsRefusedWithTheReason) {
  options.validate = false;
  EXPECT_THAT(refusal([&] { open(40, 30, {"-screen", "0", "100x100x16"}); }),
              testing::HasSubstr("does not have eight bits each of red, green and blue"));
  VkBool32 supported = VK_TRUE;
  check(vkGetPhysicalDeviceSurfaceSupportKHR(gpu().physicalDevice(), 0, surface(), &supported));
  EXPECT_FALSE(supported);
}

}  // namespace
}  // namespace scoria::tests
