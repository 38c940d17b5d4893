// When, and on which thread, the program's messengers hear of what happens on the driver's threads.
#include <algorithm>
#include <thread>

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

class Messengers : public ApiTest {
 protected:
  void SetUp() override {
    options.extensions = {VK_KHR_SHADER_NON_SEMANTIC_INFO_EXTENSION_NAME};
    options.validate = false;  // the layer makes calls of its own
    const VkDebugUtilsMessengerCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                  .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                  .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                                                  .pfnUserCallback = hear,
                                                  .pUserData = this};
    check(EXTENSION(vkCreateDebugUtilsMessengerEXT)(gpu().instance(), &info, nullptr, &messenger_));
  }

  void TearDown() override {
    destroyMessenger();
    ApiTest::TearDown();
  }

  void destroyMessenger() {
    if (messenger_ == VK_NULL_HANDLE) return;
    EXTENSION(vkDestroyDebugUtilsMessengerEXT)(gpu().instance(), std::exchange(messenger_, VK_NULL_HANDLE), nullptr);
  }

  // Has a queue's thread run the commands, and returns when it has, without a call that delivers.
  void runUnheard(const std::function<void(VkCommandBuffer)>& record) {
    const Buffer flag = buffer("flag", Words{0});
    const VkSemaphore start = timeline();
    const VkCommandBuffer commands = recorded([&](VkCommandBuffer recording) {
      record(recording);
      fullBarrier(recording);
      vkCmdFillBuffer(recording, flag.handle, 0, 4, 1);
    });
    // The work begins only after the submission, which would deliver too, has returned.
    const uint64_t one = 1;
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &one};
    const VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &start, &stages, 1, &commands};
    check(vkQueueSubmit(gpu().queue(), 1, &submit, VK_NULL_HANDLE));
    const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, start, 1};
    check(vkSignalSemaphore(device(), &signal));
    while (!hasLanded(flag)) std::this_thread::yield();
  }

  // Causes a new fault, and checks that `call` is what delivers it.
  void expectDeliveryBy(const char* name, const std::function<void()>& call) {
    SCOPED_TRACE(name);
    const std::string source =
        std::string(++faults_, '\n') + "layout(push_constant) uniform Push { Uints a; }; void main() { a.v[1] = 1; }";
    const Kernel kernel(gpu(), glsl(source), {.push = {buffer("a", 4)}});
    runUnheard([&](VkCommandBuffer commands) { kernel.dispatch(commands); });
    EXPECT_THAT(threads_, testing::IsEmpty());
    call();
    EXPECT_THAT(std::exchange(threads_, {}), testing::ElementsAre(std::this_thread::get_id()));
    check(vkQueueWaitIdle(gpu().queue()));
    EXPECT_EQ(onlyFault().kind, "out-of-bounds");
  }

 private:
  // No Vulkan call can tell that the work is done without also delivering.
  __attribute__((no_sanitize("thread"))) static bool hasLanded(const Buffer& flag) {
    return *static_cast<const volatile uint32_t*>(flag.mapping) != 0;
  }

  static VKAPI_ATTR VkBool32 VKAPI_CALL hear(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                             VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                             const VkDebugUtilsMessengerCallbackDataEXT* /*data*/, void* self) {
    static_cast<Messengers*>(self)->threads_.push_back(std::this_thread::get_id());
    return VK_FALSE;
  }

  VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
  std::vector<std::thread::id> threads_;
  size_t faults_ = 0;
};

TEST_F(Messengers, HearOfAFaultInTheProgramsNextCallThatSubmitsWaitsPollsOrDestroys) {
  const VkFence unused = fence();
  const VkSemaphore counter = timeline();
  uint64_t value = 0;
  expectDeliveryBy("submit", [&] { vkQueueSubmit(gpu().queue(), 0, nullptr, VK_NULL_HANDLE); });
  expectDeliveryBy("wait for a fence", [&] { vkWaitForFences(device(), 1, &unused, VK_TRUE, 0); });
  expectDeliveryBy("wait for the device", [&] { vkDeviceWaitIdle(device()); });
  expectDeliveryBy("poll a fence", [&] { vkGetFenceStatus(device(), unused); });
  expectDeliveryBy("poll a semaphore", [&] { vkGetSemaphoreCounterValue(device(), counter, &value); });
  expectDeliveryBy("destroy a buffer", [&] { gpu().destroy(buffer("spare", 4)); });
  expectDeliveryBy("destroy the messenger", [&] { destroyMessenger(); });
}

TEST_F(Messengers, PrintsThatPileUpAreCountedButAFaultIsKept) {
  const Kernel kernel(gpu(), glsl(R"(#extension GL_EXT_debug_printf : require
                                     void main() { debugPrintfEXT("x"); })"),
                      {.groups = {20}});
  const std::string name(size_t{16} << 20, 'x');  // each message has a copy, so 16 of them reach the limit
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name.c_str()};
  const Kernel faulty(gpu(), glsl("layout(push_constant) uniform Push { Uints a; }; void main() { a.v[1] = 1; }"),
                      {.push = {buffer("b", 4)}});
  testing::internal::CaptureStdout();
  runUnheard([&](VkCommandBuffer commands) {
    EXTENSION(vkCmdBeginDebugUtilsLabelEXT)(commands, &label);
    kernel.dispatch(commands);
    EXTENSION(vkCmdEndDebugUtilsLabelEXT)(commands);
    faulty.dispatch(commands);
  });
  check(vkQueueWaitIdle(gpu().queue()));
  EXPECT_EQ(std::ranges::count(testing::internal::GetCapturedStdout(), 'x'), 20);
  const std::vector<Message> messages = takeMessages();
  ASSERT_EQ(messages.size(), 18U);
  EXPECT_EQ(messages[16].id, "SCORIA-" + onlyFault().kind);
  EXPECT_THAT(messages[17].text, testing::StartsWith("4 prints reached only stdout"));
}

}  // namespace
}  // namespace scoria::tests
