// Submission and synchronisation.
#include <atomic>
#include <cfenv>
#include <thread>

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

constexpr uint64_t kForever = UINT64_MAX;
constexpr uint64_t kMomentNs = 2'000'000;

// Runs until the host sets the first word.
const std::string kSpinUntilTold = R"(
  layout(push_constant) uniform Push { Uints words; };
  void main() { while (atomicOr(words.v[0], 0) == 0) {} words.v[1] += 1; })";

struct Step {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  uint64_t value = 0;
};

class Queues : public ApiTest {
 protected:
  Queues() { options.queueCount = 3; }

  VkQueue queue(uint32_t index) {
    VkQueue found = VK_NULL_HANDLE;
    vkGetDeviceQueue(device(), gpu().queueFamily(), index, &found);
    return found;
  }

  void submit(uint32_t index, Step wait, VkCommandBuffer commands, Step signal, VkFence done = VK_NULL_HANDLE) {
    const auto infoOf = [](Step step) {
      return VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, step.semaphore, step.value,
                                   VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    };
    const auto countOf = [](const void* handle) { return handle != nullptr ? 1U : 0U; };
    const VkSemaphoreSubmitInfo waitInfo = infoOf(wait);
    const VkSemaphoreSubmitInfo signalInfo = infoOf(signal);
    const VkCommandBufferSubmitInfo work{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands};
    const VkSubmitInfo2 info{
        VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr,    0, countOf(wait.semaphore), &waitInfo, countOf(commands), &work,
        countOf(signal.semaphore),       &signalInfo};
    check(vkQueueSubmit2(queue(index), 1, &info, done));
  }

  void signal(Step step) {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, step.semaphore, step.value};
    check(vkSignalSemaphore(device(), &info));
  }

  VkResult await(Step step, uint64_t timeoutNs = kForever) {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &step.semaphore, &step.value};
    return vkWaitSemaphores(device(), &info, timeoutNs);
  }

  VkResult await(VkFence done, uint64_t timeoutNs = kForever) {
    return vkWaitForFences(device(), 1, &done, VK_TRUE, timeoutNs);
  }

  VkCommandBuffer copyWord(const Buffer& words, VkDeviceSize from, VkDeviceSize to) {
    const VkBufferCopy region{from * 4, to * 4, 4};
    return recorded(
        [&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, words.handle, words.handle, 1, &region); });
  }
};

TEST_F(Queues, WaitsMayBeSubmittedBeforeTheirSignals) {
  const Buffer words = buffer("words", 16);
  VkSemaphore order = timeline(10);
  for (const uint32_t stage : {2, 1, 0}) {
    submit(stage, {order, 11 + stage}, copyWord(words, stage, stage + 1), {order, 12 + stage});
  }
  EXPECT_EQ(await({order, 12}, kMomentNs), VK_TIMEOUT);
  words.data()[0] = 6;
  signal({order, 11});
  EXPECT_EQ(await({order, 14}), VK_SUCCESS);
  EXPECT_EQ(words.read(), Words(4, 6));
  uint64_t value = 0;
  check(vkGetSemaphoreCounterValue(device(), order, &value));
  EXPECT_EQ(value, 14U);
}

TEST_F(Queues, ABinarySemaphoreOrdersEachOfItsUses) {
  options.validate = false;  // a binary wait behind an unsignalled timeline is more than the specification asks for
  const Buffer words = buffer("words", 12);
  VkSemaphore gate = timeline();
  VkSemaphore baton = make(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  for (uint32_t round = 1; round <= 2; ++round) {
    VkFence done = fence();
    submit(0, {gate, round}, copyWord(words, 0, 1), {baton});
    submit(1, {baton}, copyWord(words, 1, 2), {}, done);
    EXPECT_EQ(await(done, kMomentNs), VK_TIMEOUT);
    words.data()[0] = round;
    signal({gate, round});
    EXPECT_EQ(await(done), VK_SUCCESS);
    EXPECT_EQ(words.read(), Words(3, round));
  }
}

TEST_F(Queues, EachWaitOnABinarySemaphoreTakesItsOwnSignal) {
  options.validate = false;  // as above
  const Buffer words = buffer("words", Words{9, 0, 0, 0});
  VkSemaphore gate = timeline();
  VkSemaphore baton = make(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  VkFence first = fence();
  VkFence done = fence();
  submit(1, {gate, 1}, {}, {});
  submit(0, {}, copyWord(words, 0, 1), {baton}, first);
  submit(1, {baton}, copyWord(words, 1, 2), {baton});
  submit(0, {baton}, copyWord(words, 2, 3), {}, done);
  EXPECT_EQ(await(first), VK_SUCCESS);
  EXPECT_EQ(await(done, 10 * kMomentNs), VK_TIMEOUT);
  signal({gate, 1});
  EXPECT_EQ(await(done), VK_SUCCESS);
  EXPECT_EQ(words.read(), Words(4, 9));
}

TEST_F(Queues, AFenceFollowsEverythingSubmittedBeforeIt) {
  VkSemaphore gate = timeline();
  const std::array fences{fence(), fence()};
  submit(0, {gate, 1}, {}, {});
  check(vkQueueSubmit(queue(0), 0, nullptr, fences[0]));
  check(vkQueueSubmit(queue(1), 0, nullptr, fences[1]));
  EXPECT_EQ(vkWaitForFences(device(), 2, fences.data(), VK_FALSE, kForever), VK_SUCCESS);
  EXPECT_EQ(vkWaitForFences(device(), 2, fences.data(), VK_TRUE, 0), VK_TIMEOUT);
  EXPECT_EQ(vkGetFenceStatus(device(), fences[0]), VK_NOT_READY);
  signal({gate, 1});
  EXPECT_EQ(vkWaitForFences(device(), 2, fences.data(), VK_TRUE, kForever), VK_SUCCESS);
  check(vkResetFences(device(), 1, fences.data()));
  EXPECT_EQ(vkGetFenceStatus(device(), fences[0]), VK_NOT_READY);
}

TEST_F(Queues, StayAsynchronousAfterManyQuickRoundTrips) {
  const Buffer words = buffer("words", Words{1, 0});
  const Kernel spin(gpu(), glsl(kSpinUntilTold), {.push = {words}});
  VkCommandBuffer commands = recorded([&](VkCommandBuffer recording) { spin.dispatch(recording); });
  for (int trip = 0; trip < 100; ++trip) {
    check(enqueue(commands));
    check(vkQueueWaitIdle(queue(0)));
  }
  // Work runs although nobody waits for it.
  check(enqueue(commands));
  while (std::atomic_ref(words.data()[1]) != 101) std::this_thread::yield();
  check(vkQueueWaitIdle(queue(0)));

  // Neither submitting nor a timed wait gets stuck in work that is still running, nor does another queue.
  words.data()[0] = 0;
  VkFence done = fence();
  check(enqueue(commands, done));
  EXPECT_EQ(await(done, kMomentNs), VK_TIMEOUT);
  submit(1, {}, copyWord(buffer("other", 8), 0, 1), {});
  check(vkQueueWaitIdle(queue(1)));
  std::atomic_ref(words.data()[0]) = 1;
  EXPECT_EQ(await(done), VK_SUCCESS);
  EXPECT_EQ(words.data()[1], 102U);
}

TEST_F(Queues, AWaitDoesNotGetStuckInLaterWork) {
  const Buffer words = buffer("words", 8);
  const Kernel spin(gpu(), glsl(kSpinUntilTold), {.push = {words}});
  VkSemaphore gate = timeline();
  VkFence first = fence();
  submit(0, {gate, 1}, {}, {}, first);
  submit(0, {}, recorded([&](VkCommandBuffer commands) { spin.dispatch(commands); }), {});
  signal({gate, 1});
  EXPECT_EQ(await(first), VK_SUCCESS);
  std::atomic_ref(words.data()[0]) = 1;
  check(vkDeviceWaitIdle(device()));
  EXPECT_EQ(words.data()[1], 1U);
}

TEST_F(Queues, EventsPassBetweenHostAndDevice) {
  options.validate = false;  // the layer wants an event set before a wait for it is submitted
  const VkEventCreateInfo info{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent arrived = make(vkCreateEvent, vkDestroyEvent, info);
  VkEvent go = make(vkCreateEvent, vkDestroyEvent, info);
  VkFence done = fence();
  check(enqueue(recorded([&](VkCommandBuffer commands) {
                  constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
                  vkCmdSetEvent(commands, arrived, kAll);
                  vkCmdWaitEvents(commands, 1, &go, VK_PIPELINE_STAGE_HOST_BIT, kAll, 0, {}, 0, {}, 0, {});
                  vkCmdResetEvent2(commands, arrived, kAll);
                }),
                done));
  while (vkGetEventStatus(device(), arrived) != VK_EVENT_SET) std::this_thread::yield();
  EXPECT_EQ(await(done, kMomentNs), VK_TIMEOUT);
  check(vkSetEvent(device(), go));
  EXPECT_EQ(await(done), VK_SUCCESS);
  EXPECT_EQ(vkGetEventStatus(device(), arrived), VK_EVENT_RESET);
}

TEST_F(Queues, ThreadsTakeTurnsThroughOneTimeline) {
  options.validate = false;  // the layer's own threads would set the pace
  constexpr uint32_t kTurns = 900;
  const Buffer count = buffer("count", 4);
  const Kernel increment(gpu(), glsl("layout(push_constant) uniform P { Uints n; }; void main() { n.v[0] += 1; }"),
                         {.push = {count}});
  VkCommandBuffer commands = recorded([&](VkCommandBuffer recording) { increment.dispatch(recording); });
  VkSemaphore turns = timeline();
  std::vector<std::jthread> threads;
  for (uint32_t index = 0; index < 3; ++index) {
    threads.emplace_back([&, index] {
      for (uint32_t turn = index; turn < kTurns; turn += 3) {
        submit(index, {turns, turn}, commands, {turns, turn + 1});
        if (turn % 7 != 0) check(await({turns, turn + 1}));
      }
    });
  }
  threads.clear();
  check(vkDeviceWaitIdle(device()));
  EXPECT_EQ(count.data()[0], kTurns);
}

TEST_F(Queues, TheProgramsFloatModeNeitherMattersNorChanges) {
  const Buffer values = buffer("values", std::vector<float>{1, 1e-10F, 0, 0, 0});
  const Kernel kernel(gpu(), glsl(R"(
    layout(push_constant) uniform Push { Floats f; };
    void main() { f.v[3] = f.v[0] + f.v[1]; f.v[4] = f.v[0] / f.v[2]; })"),
                      {.push = {values}});
  std::fesetround(FE_UPWARD);
  feenableexcept(FE_DIVBYZERO);
  for (int trip = 0; trip < 20; ++trip) {
    check(kernel.run());
    EXPECT_EQ(values.data<float>()[3], 1.0F);
  }
  const volatile float one = 1;
  const volatile float roundedUp = one + values.data<float>()[1];
  std::fesetenv(FE_DFL_ENV);
  EXPECT_GT(float{roundedUp}, 1.0F);
  EXPECT_EQ(values.data<float>()[4], std::numeric_limits<float>::infinity());
}

TEST_F(Queues, LosingTheDeviceEndsEveryKindOfWait) {
  options.validate = false;
  options.settings = {{"SCORIA_TIMEOUT_MS", "50"}};
  const Buffer words = buffer("words", 8);
  const Kernel spin(gpu(), glsl(kSpinUntilTold), {.push = {words}});
  VkEvent never = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  VkQueryPool queries = make(vkCreateQueryPool, vkDestroyQueryPool,
                             {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
  VkSemaphore gate = timeline();
  VkFence done = fence();
  submit(1, {gate, 1}, {}, {});
  submit(2, {},
         recorded([&](VkCommandBuffer commands) { vkCmdWaitEvents(commands, 1, &never, 0, 0, 0, {}, 0, {}, 0, {}); }),
         {});

  uint32_t time = 0;
  std::vector<std::jthread> waiters;
  for (const auto& wait : std::vector<std::function<VkResult()>>{
           [&] { return vkQueueWaitIdle(queue(1)); }, [&] { return vkQueueWaitIdle(queue(2)); },
           [&] { return await({gate, 1}, 3'600'000'000'000); }, [&] { return await(done); },
           [&] { return vkGetQueryPoolResults(device(), queries, 0, 1, 4, &time, 4, VK_QUERY_RESULT_WAIT_BIT); }}) {
    waiters.emplace_back([wait] { EXPECT_EQ(wait(), VK_ERROR_DEVICE_LOST); });
  }
  VkCommandBuffer commands = recorded([&](VkCommandBuffer recording) {
    spin.dispatch(recording);
    vkCmdFillBuffer(recording, words.handle, 0, 4, 9);
  });
  check(enqueue(commands, done));
  waiters.clear();

  EXPECT_EQ(words.data()[0], 0U);
  EXPECT_EQ(enqueue(commands), VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(vkGetFenceStatus(device(), done), VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(vkGetEventStatus(device(), never), VK_ERROR_DEVICE_LOST);
  EXPECT_THAT(takeFaults(), testing::ElementsAre(testing::Field(&Fault::kind, "timeout")));
}

}  // namespace
}  // namespace scoria::tests
