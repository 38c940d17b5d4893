// What a swapchain does on any surface.
#include "tests/icd/wsi/swapchain_test.hpp"

namespace scoria::tests {
namespace {

uint32_t black(uint32_t /*x*/, uint32_t /*y*/) { return 0; }

class Headless : public SwapchainTest {
 protected:
  Headless() : SwapchainTest({VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME}) {}

  void open() {
    const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR made = VK_NULL_HANDLE;
    check(vkCreateHeadlessSurfaceEXT(gpu().instance(), &info, nullptr, &made));
    adopt(made);
    check(createSwapchain({4, 2}));
  }
};

TEST_F(Headless, TheSwapchainChoosesTheSize) {
  open();
  VkSurfaceCapabilitiesKHR answer{};
  ASSERT_EQ(capabilities(answer), VK_SUCCESS);
  EXPECT_EQ(answer.currentExtent.width, UINT32_MAX);
  EXPECT_EQ(answer.maxImageExtent.width, 16384U);
  EXPECT_EQ(images().size(), 3U);
}

TEST_F(Headless, ImagesComeBackInTheOrderOfTheirPresents) {
  open();
  Words order(5);
  check(acquire(order[0]));
  check(acquire(order[1]));
  for (const uint32_t index : {order[1], order[0]}) {
    fill(images()[index], black);
    EXPECT_EQ(present(index), VK_SUCCESS);
  }
  for (size_t i = 2; i < order.size(); ++i) {
    check(acquire(order[i]));
    fill(images()[order[i]], black);
    EXPECT_EQ(present(order[i]), VK_SUCCESS);
  }
  EXPECT_EQ(order, (Words{0, 1, 2, 1, 0}));
}

TEST_F(Headless, AnImageIsNotFreeUntilItsPresentHasWaited) {
  options.validate = false;  // it holds every image, and signals a binary semaphore from the host
  open();
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
  VkSemaphore drawn = VK_NULL_HANDLE;
  check(vkCreateSemaphore(device(), &info, nullptr, &drawn));
  gpu().onClose([owner = device(), drawn] { vkDestroySemaphore(owner, drawn, nullptr); });

  uint32_t index = 0;
  for (int i = 0; i < 3; ++i) check(acquire(index));
  EXPECT_EQ(acquire(index, 0), VK_NOT_READY);
  EXPECT_THAT(refusal([&] { check(acquire(index)); }), testing::HasSubstr("the program holds every image"));
  check(present(1, [&](VkPresentInfoKHR& request) {
    request.waitSemaphoreCount = 1;
    request.pWaitSemaphores = &drawn;
  }));
  EXPECT_EQ(acquire(index, 1'000'000), VK_TIMEOUT);

  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, drawn, 1};
  check(vkSignalSemaphore(device(), &signal));
  EXPECT_EQ(acquire(index), VK_SUCCESS);
  EXPECT_EQ(index, 1U);
}

TEST_F(Headless, DestroyingASwapchainDoesNotWaitForWorkThatWaitsForTheHost) {
  options.validate = false;
  open();
  const VkEventCreateInfo eventInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent gate = VK_NULL_HANDLE;
  check(vkCreateEvent(device(), &eventInfo, nullptr, &gate));
  uint32_t index = 0;
  check(acquire(index));
  const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                               gpu().commandPool(), VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(device(), &allocation, &commands));
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  check(vkBeginCommandBuffer(commands, &begin));
  vkCmdWaitEvents(commands, 1, &gate, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, nullptr, 0,
                  nullptr, 0, nullptr);
  check(vkEndCommandBuffer(commands));
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  check(vkQueueSubmit(gpu().queue(), 1, &submit, VK_NULL_HANDLE));
  check(present(index));

  destroySwapchain();
  check(vkSetEvent(device(), gate));
  EXPECT_EQ(vkQueueWaitIdle(gpu().queue()), VK_SUCCESS);
  vkDestroyEvent(device(), gate, nullptr);
}

TEST_F(Headless, AnImageCanAliasOneOfTheSwapchains) {
  options.validate = false;  // the layer follows the layouts of the two apart
  open();
  const VkImageSwapchainCreateInfoKHR link{VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR, nullptr, swapchain()};
  Image alias{.extent = {4, 2, 1}};
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .pNext = &link,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = VK_FORMAT_B8G8R8A8_UNORM,
                               .extent = alias.extent,
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  check(vkCreateImage(device(), &info, nullptr, &alias.handle));
  const VkBindImageMemorySwapchainInfoKHR which{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR, nullptr,
                                                swapchain(), 1};
  const VkBindImageMemoryInfo bind{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &which, alias.handle};
  check(vkBindImageMemory2(device(), 1, &bind));

  check(show(black));
  check(show([](uint32_t x, uint32_t y) { return 10 * y + x; }));
  EXPECT_EQ(gpu().download(alias, 32).read(), (Words{0, 1, 2, 3, 10, 11, 12, 13}));
  vkDestroyImage(device(), alias.handle, nullptr);
}

TEST_F(Headless, MisuseIsRefusedWithTheReason) {
  options.validate = false;
  open();
  EXPECT_THAT(refusal([&] { check(present(0)); }), testing::HasSubstr("image 0 is presented, but was not acquired"));
  EXPECT_THAT(refusal([&] { check(present(3)); }), testing::HasSubstr("has no image 3"));
  EXPECT_EQ(createSwapchain({4, 2}, [](VkSwapchainCreateInfoKHR& info) { info.oldSwapchain = VK_NULL_HANDLE; }),
            VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
  EXPECT_EQ(show(black), VK_SUCCESS);

  // A failed replacement retires the old swapchain all the same.
  EXPECT_EQ(createSwapchain({4, 2}, [](VkSwapchainCreateInfoKHR& info) { info.imageFormat = VK_FORMAT_R8_UNORM; }),
            VK_ERROR_INITIALIZATION_FAILED);
  uint32_t index = 0;
  EXPECT_EQ(acquire(index), VK_ERROR_OUT_OF_DATE_KHR);
}

}  // namespace
}  // namespace scoria::tests
