// Host allocations that fail, each in turn: those of the program's callbacks, and those of the C++ heap.
#include <fcntl.h>

#include <set>

#include "tests/icd/driver/failing_allocator.hpp"
#include "tests/icd/hardship/failing_heap.hpp"
#include "tests/icd/hardship/hardship.hpp"
#include "tests/icd/hardship/tour.hpp"

namespace scoria::tests {
namespace {

using testing::AnyOf;

// The driver is called directly, since the loader's own handling of failure is not under test. Each tour finds the
// shaders of the first on disk. Anything that loads the driver runs in a child, which leaves this process without it.
class FailingAllocations : public testing::Test {
 protected:
  void SetUp() override {
    if (!testingThisBuild()) GTEST_SKIP() << "it loads this build's driver";
  }

  // Gives `work` a child whose stderr is kept.
  std::string inChild(const Settings& settings, const std::function<std::string()>& work) {
    return runIsolated(600, [&] {
      dup2(open(errorPath_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), STDERR_FILENO);
      const rlimit noCore{};
      setrlimit(RLIMIT_CORE, &noCore);
      const ScopedEnvironment defaults({{"SCORIA_CACHE", scratch_.path() + "/cache"}, {"SCORIA_CPU", "x86-64-v2"}});
      const ScopedEnvironment environment(settings);
      tour.findCommand = loadDriver();
      return work();
    });
  }

  std::string childErrors() const { return contentsOf(errorPath_); }

  // "right", "no memory" or "lost", unless the driver is at fault.
  std::string outcome() const {
    try {
      const TourResults results = tour.run();
      return results == TourResults{} ? "right" : "wrong: " + testing::PrintToString(results);
    } catch (const VulkanError& error) {
      if (error.result == VK_ERROR_OUT_OF_HOST_MEMORY) return "no memory";
      const bool isExplained = childErrors().find("memory") != std::string::npos;
      return error.result == VK_ERROR_DEVICE_LOST && isExplained ? "lost" : error.what();
    }
  }

  std::string outcomeOnFailingHeap(uint64_t first, uint64_t last, bool inLlvm) {
    tour.beforeCall = [](std::string_view /*command*/) { FailingHeap::spareThisThread(false); };
    tour.afterCall = [](std::string_view /*command*/) { FailingHeap::spareThisThread(true); };
    if (ftruncate(STDERR_FILENO, 0) != 0 || lseek(STDERR_FILENO, 0, SEEK_SET) != 0) return "stderr is not a file";
    const FailingHeap heap(first, last, !inLlvm);
    return outcome();
  }

  // Gives the outcomes that there were, or else what went wrong first.
  std::string sweepHeap(bool staysFull) {
    if (const std::string first = outcome(); first != "right") return first;
    outcomeOnFailingHeap(FailingHeap::kNever, 0, false);
    std::set<std::string> outcomes;
    for (uint64_t number = 0, total = FailingHeap::numbered(); number < total; ++number) {
      const int64_t before = FailingHeap::liveAllocations();
      const std::string result = outcomeOnFailingHeap(number, staysFull ? FailingHeap::kNever : number, false);
      const int64_t leaked = FailingHeap::liveAllocations() - before;
      if (result != "right" && result != "no memory" && result != "lost")
        return result + " at " + std::to_string(number);
      if (leaked != 0) return std::to_string(leaked) + " leaked at " + std::to_string(number);
      outcomes.insert(result);
    }
    return testing::PrintToString(outcomes);
  }

  // Fails allocations that are spread over the whole tour, each in a process of its own. That must end for a reason
  // that it gives, or else be able to run the tour again. SCORIA_TEST_FAILURES says how many.
  std::set<std::string> sampleHeap(const Settings& settings, uint64_t defaultCount) {
    inChild(settings, [&] { return outcome(); });
    const uint64_t total = std::stoull(inChild(settings, [&] {
      outcomeOnFailingHeap(FailingHeap::kNever, 0, true);
      return std::to_string(FailingHeap::numbered());
    }));
    const uint64_t count = std::min(total, numberFromEnvironment("SCORIA_TEST_FAILURES", defaultCount));
    RecordProperty("allocations", std::to_string(total));
    std::set<std::string> outcomes;
    for (uint64_t sample = 0; sample < count; ++sample) {
      const uint64_t number = sample * total / count;
      std::string result = inChild(settings, [&] {
        const std::string first = outcomeOnFailingHeap(number, number, true);
        const std::string second = outcome();
        return second == "right" ? first : "afterwards, " + second;
      });
      if (result == "crash: Aborted" &&
          testing::Value(childErrors(), testing::ContainsRegex("out of (host )?memory"))) {
        result = "ended";
      }
      EXPECT_THAT(result, AnyOf("right", "no memory", "lost", "ended")) << number << " of " << total << "\n"
                                                                        << childErrors();
      outcomes.insert(result);
    }
    return outcomes;
  }

  std::string reportPath() const { return scratch_.path() + "/report"; }

  Tour tour;

 private:
  const ScratchFolder scratch_;
  const std::string errorPath_ = scratch_.path() + "/errors";
};

TEST_F(FailingAllocations, OfTheCallbacksLeaveNothingBehind) {
  constexpr int kFewestObjects = 40;
  const std::string swept = inChild({}, [&]() -> std::string {
    for (int allowed = 0;; ++allowed) {
      FailingAllocator allocator(allowed);
      tour.allocator = &allocator.callbacks;
      const std::string result = outcome();
      if (!allocator.live.empty() || allocator.strayFrees != 0) return "unbalanced at " + std::to_string(allowed);
      if (result != "no memory") return result + (allowed > kFewestObjects ? " in the end" : " too soon");
    }
  });
  EXPECT_EQ(swept, "right in the end");
}

TEST_F(FailingAllocations, OfTheHeapLeaveNothingBehind) {
  for (const char* checks : {"default", "all"}) {
    for (const bool staysFull : {false, true}) {
      EXPECT_THAT(inChild({{"SCORIA_CHECKS", checks}}, [&] { return sweepHeap(staysFull); }),
                  testing::StartsWith(R"({ "lost", "no memory")"))
          << checks << (staysFull ? ", for good\n" : ", once\n") << childErrors();
    }
  }
}

TEST_F(FailingAllocations, WhileLoadingCodeOrReportingAreNeverSilent) {
  tour.faults = true;
  EXPECT_THAT(sampleHeap({{"SCORIA_REPORT", reportPath()}}, 40), testing::IsSupersetOf({"no memory", "ended"}));
}

TEST_F(FailingAllocations, WhileCompilingAreNeverSilent) {
  tour.samples = true;
  EXPECT_THAT(sampleHeap({{"SCORIA_CACHE", "off"}}, 30), testing::IsSupersetOf({"no memory", "ended"}));
}

}  // namespace
}  // namespace scoria::tests
