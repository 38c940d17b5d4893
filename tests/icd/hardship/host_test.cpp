// The driver on a host that is short of memory, kills it, shares its cache, or keeps it busy from many threads.
#include <malloc.h>

#include <sys/wait.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <set>
#include <thread>

#include "tests/icd/hardship/failing_heap.hpp"
#include "tests/icd/hardship/hardship.hpp"

namespace scoria::tests {
namespace {

TEST(Host, UnderAnyAddressSpaceLimitWorkSucceedsOrFailsForLackOfMemory) {
  if (kIsSanitized) GTEST_SKIP() << kSanitizersHoardMemory;
  const Spirv module = multiplyingShader();
  std::vector<uint64_t> sparesKib{17 << 10};  // just enough for the driver to venture into LLVM
  for (uint64_t spareKib = 64; spareKib <= 1 << 19; spareKib *= 2) sparesKib.push_back(spareKib);
  for (const char* checks : {"default", "all"}) {
    std::set<std::string> outcomes;
    for (const uint64_t spareKib : sparesKib) {
      const std::string outcome = runIsolated(60, [&]() -> std::string {
        Gpu gpu({.settings = {{"SCORIA_CHECKS", checks}, {"SCORIA_THREADS", "2"}}, .validate = false});
        capAddressSpace(spareKib << 10);
        try {
          return multiplies(gpu, module, 3, 256) ? "right" : "wrong";
        } catch (const VulkanError& error) {
          if (error.result == VK_ERROR_OUT_OF_HOST_MEMORY) return "no memory";
          const std::string message = gpu.takeMessages().at(0).text;
          return message.find("memory") != std::string::npos || message.find("ulimit -v") != std::string::npos
                     ? "no memory"
                     : message;
        }
      });
      EXPECT_THAT(outcome, testing::AnyOf("right", "no memory")) << checks << " with " << spareKib << " KiB";
      outcomes.insert(outcome);
    }
    EXPECT_EQ(outcomes.size(), 2U);
  }
}

TEST(Host, ProcessesThatShareACacheMayBeKilledAtAnyTime) {
  constexpr uint32_t kFactors = 6;
  const Spirv module = multiplyingShader();
  const ScratchFolder cache;
  const ScratchFolder leftovers;
  const auto allAreRight = [&] {
    Gpu gpu({.settings = {{"SCORIA_CACHE", cache.path()}}, .validate = false});
    for (uint32_t factor = 0; factor < kFactors; ++factor) {
      if (!multiplies(gpu, module, factor)) return false;
    }
    return true;
  };
  const auto countFiles = [&] {
    return std::ranges::count_if(std::filesystem::recursive_directory_iterator(cache.path()),
                                 [](const auto& entry) { return entry.is_regular_file(); });
  };

  std::vector<pid_t> children(4);
  for (pid_t& child : children) {
    child = fork();
    ASSERT_GE(child, 0);
    if (child != 0) continue;
    setenv("TMPDIR", leftovers.path().c_str(), 1);
    _exit(allAreRight() ? 0 : 1);
  }
  // One dies as soon as the first file appears, and another at the third.
  for (const auto& [child, files] : {std::pair{children[0], 1}, {children[1], 3}}) {
    for (int wait = 0; countFiles() < files && wait < 100'000; ++wait) usleep(200);
    kill(child, SIGKILL);
  }
  for (const pid_t child : children) {
    int status = 0;
    waitpid(child, &status, 0);
    EXPECT_TRUE(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)) << status;
  }
  EXPECT_GE(countFiles(), kFactors);
  EXPECT_EQ(runIsolated(60, [&] { return allAreRight() ? "right" : "wrong"; }), "right");
}

using BusyHost = DriverTest;

TEST_F(BusyHost, ObjectsComeAndGoOnOtherThreadsWhileWorkRuns) {
  const Spirv module = multiplyingShader();
  for (const char* checks : {"default", "all"}) {
    options = {.settings = {{"SCORIA_CHECKS", checks}}, .validate = false};
    VkDevice shared = device();
    std::atomic<int> running = 2;
    const std::jthread pipelines([&] {
      for (uint32_t factor = 0; factor < 10; ++factor) Kernel(gpu(), module, {.constants = {{0, factor}}});
      --running;
    });
    const std::jthread buffers([&] {
      for (uint64_t round = 1; running == 2 || round < 100; ++round) {
        const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                      .size = round % 300 * 4096 + 4,
                                      .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
        const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, info.size + 4096};
        VkBuffer made = VK_NULL_HANDLE;
        VkDeviceMemory memory = VK_NULL_HANDLE;
        check(vkCreateBuffer(shared, &info, nullptr, &made));
        check(vkAllocateMemory(shared, &allocation, nullptr, &memory));
        check(vkBindBufferMemory(shared, made, memory, 0));
        vkFreeMemory(shared, memory, nullptr);
        vkDestroyBuffer(shared, made, nullptr);
      }
      --running;
    });
    for (uint32_t factor = 1; running != 0; ++factor) EXPECT_TRUE(multiplies(gpu(), module, factor, 4096));
    closeGpu();
  }
}

// SCORIA_TEST_PIPELINES=100000 makes it a long run.
TEST_F(BusyHost, PipelinesThatComeAndGoLeaveMemoryFlat) {
  if (kIsSanitized) GTEST_SKIP() << kSanitizersHoardMemory;
  constexpr uint32_t kOneColdIn = 50;
  // Any thread that compiles for the first time would add a stack or an arena, whenever its turn came.
  options.settings = {{"SCORIA_THREADS", "1"}};
  mallopt(M_ARENA_MAX, 1);

  options.validate = false;
  const Spirv module = multiplyingShader();
  const Buffer data = buffer("data", 64 * sizeof(uint32_t));
  const VkPipelineCacheCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
  VkPipelineCache cache = VK_NULL_HANDLE;
  check(vkCreatePipelineCache(device(), &info, nullptr, &cache));
  gpu().onClose([owner = device(), cache] { vkDestroyPipelineCache(owner, cache, nullptr); });
  // What all pipelines share goes with the last of them, and would take any growth with it.
  const Kernel lasting(gpu(), module, {});

  // Each pipeline runs, and no two cold ones have the same code.
  uint32_t made = 0;
  const auto churn = [&](uint64_t count) {
    constexpr uint64_t kCountedRounds = 20;  // a compile thread may hold on to a program for a moment
    int64_t allocations = INT64_MAX;

    for (uint64_t i = 0; i < count && !HasFailure(); ++i) {
      const bool isCold = ++made % kOneColdIn == 0;
      const uint32_t factor = isCold ? made : made % 2 + 1;
      check(Kernel(gpu(), module, {.push = {data}, .constants = {{0, factor}}}, isCold ? VK_NULL_HANDLE : cache).run());
      EXPECT_EQ(data.data()[63], 63 * factor);
      if (i + kCountedRounds >= count) allocations = std::min(allocations, FailingHeap::liveAllocations());
    }
    return std::pair(processSize(), allocations);
  };
  const auto [before, allocationsBefore] = churn(500);
  const auto [after, allocationsAfter] = churn(numberFromEnvironment("SCORIA_TEST_PIPELINES", 3000));
  RecordProperty("growth_bytes", std::to_string(static_cast<int64_t>(after.residentBytes - before.residentBytes)));
  RecordProperty("growth_allocations", std::to_string(allocationsAfter - allocationsBefore));
  EXPECT_LT(allocationsAfter, allocationsBefore + 30);  // fewer than one for each cold compile
  EXPECT_LT(after.residentBytes, before.residentBytes + (2 << 20));
  EXPECT_LT(after.mappedBytes, before.mappedBytes + (4 << 20));
}

}  // namespace
}  // namespace scoria::tests
