// Races between commands, and the barriers, events, semaphores and fences that order them.
#include <functional>
#include <optional>

#include "tests/icd/checkers/checker_test.hpp"

namespace scoria::tests {
namespace {

using Recording = std::function<void(VkCommandBuffer)>;

constexpr VkPipelineStageFlags kShaderStage = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
constexpr VkPipelineStageFlags kTransferStage = VK_PIPELINE_STAGE_TRANSFER_BIT;

constexpr VkMemoryBarrier kAllMemory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                     VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};

void barrier(VkCommandBuffer commands, VkPipelineStageFlags source, VkPipelineStageFlags destination) {
  vkCmdPipelineBarrier(commands, source, destination, 0, 1, &kAllMemory, 0, nullptr, 0, nullptr);
}

// `produce` writes the buffer "middle", and `consume` reads it.
class CommandRace : public CheckerTest {
 protected:
  void SetUp() override {
    options.queueCount = 2;
    middle = buffer("middle", 256);
    out = buffer("out", 256);
    producer_.emplace(gpu(), glsl(kStoreAll, {.fileName = "produce.comp"}), Launch{.push = {middle}});
    const std::string copy = "void main() { b.v[gl_GlobalInvocationID.x] = a.v[gl_GlobalInvocationID.x]; }";
    consumer_.emplace(gpu(), glsl(withArguments(copy), {.fileName = "consume.comp"}), Launch{.push = {middle, out}});
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    VkSemaphoreCreateInfo semaphoreInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    check(vkCreateSemaphore(device(), &semaphoreInfo, nullptr, &binary));
    semaphoreInfo.pNext = &type;
    check(vkCreateSemaphore(device(), &semaphoreInfo, nullptr, &timeline));
    const VkFenceCreateInfo fenceInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    check(vkCreateFence(device(), &fenceInfo, nullptr, &fence));
    const VkEventCreateInfo eventInfo{VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    check(vkCreateEvent(device(), &eventInfo, nullptr, &event));
  }

  void TearDown() override {
    vkDeviceWaitIdle(device());
    producer_.reset();
    consumer_.reset();
    for (VkSemaphore semaphore : {binary, timeline}) vkDestroySemaphore(device(), semaphore, nullptr);
    vkDestroyFence(device(), fence, nullptr);
    vkDestroyEvent(device(), event, nullptr);
    CheckerTest::TearDown();
  }

  struct Submission {
    uint32_t queue = 0;
    VkSemaphoreSubmitInfo wait{};
    VkSemaphoreSubmitInfo signal{};
    VkFence fence = VK_NULL_HANDLE;
  };

  static VkSemaphoreSubmitInfo at(VkSemaphore semaphore, uint64_t value = 0) {
    return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, semaphore, value, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  }

  VkQueue queue(uint32_t index) {
    VkQueue found = VK_NULL_HANDLE;
    vkGetDeviceQueue(device(), gpu().queueFamily(), index, &found);
    return found;
  }

  // Adds no barrier, and does not wait.
  void enqueue(const Recording& record, const Submission& how) {
    const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                                 gpu().commandPool(), VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBufferSubmitInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO};
    check(vkAllocateCommandBuffers(device(), &allocation, &commands.commandBuffer));
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(commands.commandBuffer, &begin));
    record(commands.commandBuffer);
    check(vkEndCommandBuffer(commands.commandBuffer));
    const VkSubmitInfo2 info{
        VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr,    0, how.wait.semaphore ? 1U : 0U, &how.wait, 1, &commands,
        how.signal.semaphore ? 1U : 0U,  &how.signal};
    check(vkQueueSubmit2(queue(how.queue), 1, &info, how.fence));
  }

  // Runs the steps in one command buffer.
  void runSteps(const std::vector<Recording>& steps) {
    gpu().submit([&](VkCommandBuffer commands) {
      for (const Recording& step : steps) step(commands);
    });
  }

  static Recording between(VkPipelineStageFlags source, VkPipelineStageFlags destination) {
    return [=](VkCommandBuffer commands) { barrier(commands, source, destination); };
  }

  Recording fill(uint32_t word, VkDeviceSize offsetBytes = 0, VkDeviceSize sizeBytes = VK_WHOLE_SIZE) {
    return
        [=, this](VkCommandBuffer commands) { vkCmdFillBuffer(commands, middle.handle, offsetBytes, sizeBytes, word); };
  }

  size_t takeRaces() {
    vkDeviceWaitIdle(device());
    return takeLines("data-race").size();
  }

  const Recording produce = [this](VkCommandBuffer commands) { producer_->dispatch(commands); };
  const Recording consume = [this](VkCommandBuffer commands) { consumer_->dispatch(commands); };
  const Recording copyOut = [this](VkCommandBuffer commands) {
    const VkBufferCopy region{64, 0, 128};
    vkCmdCopyBuffer(commands, middle.handle, out.handle, 1, &region);
  };
  const Recording consumeIndirectly = [this](VkCommandBuffer commands) {
    consumer_->bind(commands);
    vkCmdDispatchIndirect(commands, middle.handle, 0);
  };
  const Recording setEvent = [this](VkCommandBuffer commands) { vkCmdSetEvent(commands, event, kShaderStage); };
  const Recording waitForEvent = [this](VkCommandBuffer commands) {
    vkCmdWaitEvents(commands, 1, &event, kShaderStage, kShaderStage, 1, &kAllMemory, 0, nullptr, 0, nullptr);
  };

  Buffer middle;
  Buffer out;
  VkSemaphore binary = VK_NULL_HANDLE;
  VkSemaphore timeline = VK_NULL_HANDLE;
  VkFence fence = VK_NULL_HANDLE;
  VkEvent event = VK_NULL_HANDLE;

 private:
  std::optional<Kernel> producer_;
  std::optional<Kernel> consumer_;
};

TEST_F(CommandRace, NamesBothDispatches) {
  runSteps({produce, between(kShaderStage, kShaderStage), consume});
  EXPECT_EQ(takeRaces(), 0U);
  runSteps({produce, consume});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["text"],
            "scoria: consume.comp:2: error: data-race load of 4 bytes\n"
            "    2 | void main() { b.v[gl_GlobalInvocationID.x] = a.v[gl_GlobalInvocationID.x]; }\n"
            "  at offset 0 of buffer \"middle\" (256 bytes at " +
                fault["buffer/address"] +
                ")\n"
                "  invocation (0,0,0) of dispatch 4\n"
                "  nothing orders it after this store of 4 bytes at produce.comp:2\n"
                "    2 | void main() { a.v[gl_GlobalInvocationID.x] = 7; }\n"
                "  invocation (0,0,0) of dispatch 3\n"
                "  they lack a barrier, with srcStageMask COMPUTE_SHADER, srcAccessMask SHADER_STORAGE_WRITE, "
                "dstStageMask COMPUTE_SHADER, dstAccessMask SHADER_STORAGE_READ");
}

TEST_F(CommandRace, FindsAWriteAfterARead) {
  runSteps({consume, produce});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["source/file"], "produce.comp");
  EXPECT_EQ(fault["conflict/access"], "load");
}

TEST_F(CommandRace, NamesATransferAsEitherHalf) {
  runSteps({produce, copyOut});
  const Fault later = onlyFault();
  EXPECT_EQ(later["command"], "vkCmdCopyBuffer");
  EXPECT_EQ(later["buffer/offset"], "64");
  EXPECT_EQ(later["conflict/invocation/global/0"], "16");
  runSteps({fill(1, 128, 8), consume});
  const Fault earlier = onlyFault();
  EXPECT_EQ(earlier["invocation/global/0"], "32");
  EXPECT_THAT(earlier["text"],
              testing::HasSubstr("  nothing orders it after this store of 8 bytes\n  vkCmdFillBuffer\n"));
}

TEST_F(CommandRace, AllowsTransfersThatAreApartOrEqual) {
  runSteps({fill(1, 0, 100), fill(2, 100, 156)});
  runSteps({fill(7), fill(7, 4, 8), produce, produce, fill(7)});
  EXPECT_EQ(takeRaces(), 0U);
  runSteps({fill(7), fill(8, 4, 8)});
  EXPECT_EQ(onlyFault()["buffer/offset"], "4");
}

TEST_F(CommandRace, ABarrierOrdersOnlyItsStages) {
  runSteps({fill(1), between(kTransferStage, kShaderStage), consume});
  runSteps({copyOut, between(VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT), produce});
  runSteps({produce, between(kShaderStage, kTransferStage), between(kTransferStage, kShaderStage), consume});
  EXPECT_EQ(takeRaces(), 0U);
  runSteps({fill(1), between(kShaderStage, kShaderStage), consume});
  EXPECT_EQ(takeRaces(), 1U);
  runSteps({produce, between(kShaderStage, kShaderStage), copyOut});
  EXPECT_EQ(takeRaces(), 1U);
}

TEST_F(CommandRace, FollowsSynchronization2) {
  const auto dependency = [](VkPipelineStageFlags2 source) -> Recording {
    return [source](VkCommandBuffer commands) {
      const VkMemoryBarrier2 memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr,      source,
                                    kAllMemory.srcAccessMask,           kShaderStage, kAllMemory.dstAccessMask};
      const VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1, &memory};
      vkCmdPipelineBarrier2(commands, &info);
    };
  };
  runSteps({fill(1), dependency(VK_PIPELINE_STAGE_2_CLEAR_BIT), consume});
  EXPECT_EQ(takeRaces(), 0U);
  runSteps({fill(1), dependency(VK_PIPELINE_STAGE_2_NONE), consume});
  EXPECT_EQ(takeRaces(), 1U);
}

TEST_F(CommandRace, IndirectArgumentsNeedTheirOwnStage) {
  runSteps({fill(1), between(kTransferStage, VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT | kShaderStage), consumeIndirectly});
  EXPECT_EQ(takeRaces(), 0U);
  runSteps({fill(1), between(kTransferStage, kShaderStage), consumeIndirectly});
  EXPECT_EQ(onlyFault()["command"], "vkCmdDispatchIndirect");
}

TEST_F(CommandRace, AnEventOrdersWhatCameBeforeItWasSet) {
  runSteps({produce, setEvent, waitForEvent, consume});
  EXPECT_EQ(takeRaces(), 0U);
  check(vkResetEvent(device(), event));
  runSteps({setEvent, produce, waitForEvent, consume});
  EXPECT_EQ(takeRaces(), 1U);
}

TEST_F(CommandRace, SubmissionsAloneAreUnordered) {
  enqueue(produce, {});
  enqueue(consume, {});
  EXPECT_EQ(takeRaces(), 1U);
}

TEST_F(CommandRace, ABarrierDoesNotReachAnotherQueue) {
  enqueue([&](VkCommandBuffer commands) { produce(commands), fullBarrier(commands); }, {.queue = 0});
  enqueue([&](VkCommandBuffer commands) { fullBarrier(commands), consume(commands); }, {.queue = 1});
  EXPECT_EQ(takeRaces(), 1U);
}

TEST_F(CommandRace, SemaphoresOrderQueues) {
  enqueue(consume, {.queue = 0, .wait = at(timeline, 1), .signal = at(binary)});
  enqueue(produce, {.queue = 1, .signal = at(timeline, 1)});
  enqueue(fill(3), {.queue = 1, .wait = at(binary)});
  EXPECT_EQ(takeRaces(), 0U);
}

TEST_F(CommandRace, AnEarlierTimelineValueOrdersLess) {
  enqueue([](VkCommandBuffer) {}, {.signal = at(timeline, 1)});
  enqueue(produce, {.signal = at(timeline, 2)});
  enqueue(consume, {.wait = at(timeline, 1)});
  EXPECT_EQ(takeRaces(), 1U);
}

TEST_F(CommandRace, EveryWaitOfTheHostOrders) {
  enqueue(produce, {.fence = fence});
  check(vkWaitForFences(device(), 1, &fence, VK_TRUE, UINT64_MAX));
  enqueue(consume, {.queue = 1, .signal = at(timeline, 1)});
  for (uint64_t value = 0; value == 0;) check(vkGetSemaphoreCounterValue(device(), timeline, &value));
  enqueue(fill(1), {});
  check(vkQueueWaitIdle(queue(0)));
  enqueue([&](VkCommandBuffer commands) { produce(commands), setEvent(commands); }, {.queue = 1});
  while (vkGetEventStatus(device(), event) != VK_EVENT_SET) continue;
  enqueue(consume, {});
  EXPECT_EQ(takeRaces(), 0U);
}

TEST_F(CommandRace, TheHostPassesOnWhatItHasWaitedFor) {
  enqueue(consume, {.queue = 1, .wait = at(timeline, 1)});
  enqueue(produce, {.fence = fence});
  check(vkWaitForFences(device(), 1, &fence, VK_TRUE, UINT64_MAX));
  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
  check(vkSignalSemaphore(device(), &signal));
  EXPECT_EQ(takeRaces(), 0U);
}

TEST_F(CommandRace, AFenceOrdersOnlyItsOwnSubmission) {
  enqueue([](VkCommandBuffer) {}, {.fence = fence});
  enqueue(produce, {});
  check(vkWaitForFences(device(), 1, &fence, VK_TRUE, UINT64_MAX));
  enqueue(consume, {});
  EXPECT_EQ(takeRaces(), 1U);
}

}  // namespace
}  // namespace scoria::tests
