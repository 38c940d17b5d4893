// Command buffers: transfers, dispatches, bound state and queries.
#include <chrono>
#include <numeric>

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;
using Commands = ApiTest;

const std::string kCountInvocations = R"(
  layout(local_size_x = 5) in;
  layout(push_constant) uniform Push { Uints count; };
  void main() { atomicAdd(count.v[0], 1); })";

TEST_F(Commands, FillUpdateAndCopyTouchOnlyTheirRanges) {
  const Buffer source = buffer("source", Words{1, 2, 3, 4});
  const Buffer target = buffer("target", 8 * 4 + 3);
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, target.handle, 20, VK_WHOLE_SIZE, 0x01020304);
    Words update{9};
    vkCmdUpdateBuffer(commands, target.handle, 16, 4, update.data());
    update[0] = 0;
    const std::array<VkBufferCopy, 2> regions{{{12, 0, 4}, {0, 8, 8}}};
    vkCmdCopyBuffer(commands, source.handle, target.handle, 2, regions.data());
  });
  EXPECT_EQ(target.read(), (Words{4, 0, 1, 2, 9, 0x01020304, 0x01020304, 0x01020304}));
  EXPECT_EQ(target.data<char>()[32], 0);
}

TEST_F(Commands, LargeTransfersAreWholeOnSeveralThreads) {
  options.settings = {{"SCORIA_THREADS", "3"}};
  Words expected(1'000'003);
  std::iota(expected.begin(), expected.end(), 0);
  const Buffer source = buffer("source", expected);
  const Buffer target = buffer("target", source.sizeBytes);
  gpu().submit([&](VkCommandBuffer commands) {
    const VkBufferCopy2 region{VK_STRUCTURE_TYPE_BUFFER_COPY_2, nullptr, 0, 0, source.sizeBytes};
    const VkCopyBufferInfo2 copy{
        VK_STRUCTURE_TYPE_COPY_BUFFER_INFO_2, nullptr, source.handle, target.handle, 1, &region};
    vkCmdCopyBuffer2(commands, &copy);
    fullBarrier(commands);
    vkCmdFillBuffer(commands, source.handle, 4, source.sizeBytes - 8, 0xabcd);
  });
  EXPECT_TRUE(target.read() == expected);
  std::fill(expected.begin() + 1, expected.end() - 1, 0xabcd);
  EXPECT_TRUE(source.read() == expected);
}

TEST_F(Commands, AWildOffsetDoesNotReachAnotherBuffer) {
  options.validate = false;
  const Buffer first = buffer("first", 16);
  const Buffer second = buffer("second", 16);
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdFillBuffer(commands, first.handle, second.address - first.address, 4, 1);
    vkCmdFillBuffer(commands, second.handle, UINT64_MAX - 3, 8, 1);
  });
  EXPECT_EQ(second.read(), Words(4));
  EXPECT_FALSE(takeFaults().empty());
}

TEST_F(Commands, EachDispatchKeepsThePushConstantsOfItsTime) {
  const Buffer out = buffer("out", 12);
  VkPipelineLayout layout = pipelineLayout();
  VkPipeline store = pipeline(R"(
    layout(push_constant) uniform Push { Uints result; uint index; layout(offset = 252) uint value; };
    void main() { result.v[index] = value; })",
                              layout);
  gpu().submit([&](VkCommandBuffer commands) {
    const auto push = [&](uint32_t offset, auto value) {
      vkCmdPushConstants(commands, layout, kComputeStage, offset, sizeof(value), &value);
    };
    push(0, out.address);
    vkCmdBindPipeline(commands, kCompute, store);
    for (uint32_t index = 0; index < 3; ++index) {
      push(8, index);
      if (index != 1) push(252, 10 + index);
      vkCmdDispatch(commands, 1, 1, 1);
    }
  });
  EXPECT_EQ(out.read(), (Words{10, 10, 12}));
}

TEST_F(Commands, ABaseShiftsWorkgroupIdsButNotTheirNumber) {
  const Buffer out = buffer("out", 16);
  VkPipelineLayout layout = pipelineLayout();
  VkPipeline ids = pipeline(R"(
    layout(push_constant) uniform Push { Uints result; };
    void main() { result.v[gl_WorkGroupID.x] = 100 * gl_WorkGroupID.y + 10 * gl_WorkGroupID.z + gl_NumWorkGroups.x; })",
                            layout, VK_PIPELINE_CREATE_DISPATCH_BASE);
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, kCompute, ids);
    vkCmdPushConstants(commands, layout, kComputeStage, 0, 8, &out.address);
    vkCmdDispatchBase(commands, 1, 4, 5, 2, 1, 1);
  });
  EXPECT_EQ(out.read(), (Words{0, 452, 452, 0}));
}

TEST_F(Commands, IndirectCountsAreReadWhenTheDispatchRuns) {
  options.settings = {{"SCORIA_THREADS", "3"}};
  const Buffer count = buffer("count", 4);
  const Buffer groups = buffer("groups", 16);
  const Kernel kernel(gpu(), glsl(kCountInvocations), {.push = {count}});
  VkCommandBuffer commands = recorded([&](VkCommandBuffer recording) {
    kernel.bind(recording);
    vkCmdDispatchIndirect(recording, groups.handle, 4);
  });
  for (const Words& counts : {Words{9, 0, 9}, Words{101, 7, 3}}) {
    std::ranges::copy(counts, groups.data() + 1);
    check(enqueue(commands));
    check(vkQueueWaitIdle(gpu().queue()));
    EXPECT_EQ(count.data()[0], 5 * counts[0] * counts[1] * counts[2]);
  }
}

TEST_F(Commands, SecondariesRunEachTimeTheyAreExecuted) {
  const Buffer count = buffer("count", 4);
  const Kernel kernel(gpu(), glsl(kCountInvocations), {.push = {count}});
  const std::vector secondaries(
      3, recorded([&](VkCommandBuffer commands) { kernel.dispatch(commands); }, VK_COMMAND_BUFFER_LEVEL_SECONDARY));
  gpu().submit([&](VkCommandBuffer commands) { vkCmdExecuteCommands(commands, 3, secondaries.data()); });
  EXPECT_EQ(count.data()[0], 15U);
}

TEST_F(Commands, ARecordingOutlivesItsPipelineAndDescriptors) {
  options.validate = false;
  const Buffer out = buffer("out", 4);
  VkCommandBuffer commands = recorded([&](VkCommandBuffer recording) {
    Kernel(gpu(), glsl("layout(binding = 0) buffer Out { uint value; }; void main() { value = 3; }"),
           {.bindings = {out}})
        .dispatch(recording);
  });
  check(enqueue(commands));
  check(vkQueueWaitIdle(gpu().queue()));
  EXPECT_EQ(out.data()[0], 3U);
}

TEST_F(Commands, ThatCannotWorkFailTheRecordingWithTheReason) {
  options.validate = false;
  const auto errorOf = [&](const std::function<void(VkCommandBuffer)>& record) {
    EXPECT_THROW(gpu().submit(record), VulkanError);
    return takeErrors();
  };
  VkPipelineLayout layout = pipelineLayout();
  EXPECT_THAT(errorOf([](auto commands) { vkCmdDispatch(commands, 1, 1, 1); }), HasSubstr("no compute pipeline"));
  EXPECT_THAT(errorOf([](auto commands) { vkCmdDraw(commands, 3, 1, 0, 0); }), HasSubstr("no graphics pipeline"));
  EXPECT_THAT(errorOf([&](auto commands) { vkCmdPushConstants(commands, layout, kComputeStage, 252, 8, &layout); }),
              HasSubstr("maxPushConstantsSize"));
  EXPECT_EQ(gpu().submit([](VkCommandBuffer /*commands*/) {}), VK_SUCCESS);
}

using Queries = ApiTest;

TEST_F(Queries, CountInvocationsBetweenBeginAndEnd) {
  const Buffer results = buffer("results", Words(4, 77));
  const Kernel kernel(gpu(), glsl(kCountInvocations), {.groups = {3, 2}, .push = {buffer("count", 4)}});
  VkQueryPool pool = make(vkCreateQueryPool, vkDestroyQueryPool,
                          {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_PIPELINE_STATISTICS, 2,
                           VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT});
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 2);
    kernel.dispatch(commands);
    vkCmdBeginQuery(commands, pool, 1, 0);
    kernel.dispatch(commands);
    vkCmdEndQuery(commands, pool, 1);
    vkCmdCopyQueryPoolResults(commands, pool, 1, 1, results.handle, 4, 8,
                              VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
  });
  EXPECT_EQ(results.read(), (Words{77, 30, 1, 77}));
}

TEST_F(Queries, TheKhrExtensionCalibratesAgainstTheHostsClock) {
  options.validate = false;  // the layer may be older than the extension
  options.extensions = {VK_KHR_CALIBRATED_TIMESTAMPS_EXTENSION_NAME};
  std::vector<VkTimeDomainKHR> domains(3);
  uint32_t count = 3;
  check(EXTENSION(vkGetPhysicalDeviceCalibrateableTimeDomainsKHR)(gpu().physicalDevice(), &count, domains.data()));
  ASSERT_THAT(domains, testing::IsSupersetOf({VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR}));

  const auto hostNs = [] { return static_cast<uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count()); };
  const VkCalibratedTimestampInfoKHR info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_KHR, nullptr,
                                          VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR};
  uint64_t time = 0;
  uint64_t deviation = 0;
  const uint64_t before = hostNs();
  check(EXTENSION(vkGetCalibratedTimestampsKHR)(device(), 1, &info, &time, &deviation));
  EXPECT_TRUE(std::ranges::is_sorted(std::array{before, time, hostNs()}));
}

TEST_F(Queries, TimestampsAreOnTheCalibratedClockUntilReset) {
  options.extensions = {VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME};
  const auto now = [&] {
    const VkCalibratedTimestampInfoEXT info{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                            VK_TIME_DOMAIN_DEVICE_EXT};
    uint64_t time = 0;
    uint64_t deviation = 0;
    check(EXTENSION(vkGetCalibratedTimestampsEXT)(device(), 1, &info, &time, &deviation));
    return time;
  };
  VkQueryPool pool = make(vkCreateQueryPool, vkDestroyQueryPool,
                          {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 2});
  vkResetQueryPool(device(), pool, 0, 2);
  const uint64_t before = now();
  check(enqueue(recorded([&](VkCommandBuffer commands) {
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdWriteTimestamp2(commands, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, 1);
  })));
  std::vector<uint64_t> words(4, 5);
  const auto read = [&](VkQueryResultFlags flags) {
    return vkGetQueryPoolResults(device(), pool, 0, 2, 32, words.data(), 16, VK_QUERY_RESULT_64_BIT | flags);
  };
  check(read(VK_QUERY_RESULT_WAIT_BIT));
  EXPECT_TRUE(std::ranges::is_sorted(std::array{before, words[0], words[2], now()}));

  check(vkQueueWaitIdle(gpu().queue()));
  vkResetQueryPool(device(), pool, 1, 1);
  const uint64_t first = words[0];
  words.assign(4, 5);
  EXPECT_EQ(read(VK_QUERY_RESULT_WITH_AVAILABILITY_BIT), VK_NOT_READY);
  EXPECT_EQ(words, (std::vector<uint64_t>{first, 1, 5, 0}));
}

}  // namespace
}  // namespace scoria::tests
