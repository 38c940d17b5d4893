// The linked-list example, on its own and under GFXReconstruct. Its buffers hold pointers, so a replay that moved any
// buffer would fault.
#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

struct Outcome {
  std::string output;
  std::vector<Fault> faults;
  std::string dispatches;
};

class LinkedList : public testing::Test {
 protected:
  // Runs a shell command in the scratch folder. It must succeed.
  Outcome execute(const std::string& command, Settings settings = {}) {
    const std::string stem = folder_.path() + "/" + std::to_string(++runs_);
    settings.insert({{"SCORIA_REPORT", stem + ".jsonl"},
                     {"EXAMPLE", SCORIA_EXAMPLE},
                     {"FOLDER", folder_.path()},
                     {"LOG", stem + ".log"}});
    const ScopedEnvironment environment(settings);
    const int status = std::system((R"(cd "$FOLDER" && )" + command + R"( >"$LOG" 2>&1)").c_str());
    std::ostringstream output;
    output << std::ifstream(stem + ".log").rdbuf();
    EXPECT_EQ(status, 0) << command << "\n" << output.str();

    Outcome outcome{output.str(), readReport(stem + ".jsonl")};
    for (const Fault& summary : readReport(stem + ".jsonl", "summary")) outcome.dispatches += summary["dispatches"];
    return outcome;
  }

  Outcome example(const std::string& arguments, const Settings& settings = {}) {
    return execute(R"("$EXAMPLE" )" + arguments, settings);
  }

  Outcome captureTrace(const std::string& arguments) {
    return example(arguments, {{"VK_INSTANCE_LAYERS", "VK_LAYER_LUNARG_gfxreconstruct"},
                               {"GFXRECON_CAPTURE_FILE", "trace.gfxr"},
                               {"GFXRECON_CAPTURE_FILE_TIMESTAMP", "false"}});
  }

  Outcome replayTrace() { return execute("gfxrecon-replay trace.gfxr"); }

 private:
  ScratchFolder folder_;
  int runs_ = 0;
};

TEST_F(LinkedList, ReplaysItsOwnCaptureWithinTheRules) {
  const Settings validated{{"VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"}, {"XDG_CACHE_HOME", "."}};
  const Outcome captured = example("--capture list", validated);
  EXPECT_THAT(captured.output, testing::MatchesRegex("the list at 0x2[0-9a-f]+ adds up to 73920: right\n"));
  const Outcome replayed = example("--replay list", validated);
  EXPECT_EQ(replayed.output, captured.output);
  EXPECT_THAT(replayed.faults, IsEmpty());
}

TEST_F(LinkedList, OffByOneGetsItsReport) {
  const Outcome outcome = example("--off-by-one");
  ASSERT_EQ(outcome.faults.size(), 1U);
  EXPECT_EQ(outcome.faults[0]["source/text"], "sum += node.values.v[i];");
  EXPECT_THAT(outcome.output, HasSubstr(R"(0 bytes past the end of buffer "values 0")"));
  EXPECT_THAT(outcome.output, HasSubstr(R"(on a GPU this would read buffer "values 1", bound next)"));
}

class Trace : public LinkedList {
 protected:
  void SetUp() override {
    if (std::system("command -v gfxrecon-replay >/dev/null") != 0) GTEST_SKIP() << "GFXReconstruct is not installed";
  }
};

TEST_F(Trace, CleanTraceReplaysClean) {
  EXPECT_THAT(captureTrace("").faults, IsEmpty());
  const Outcome replayed = replayTrace();
  EXPECT_EQ(replayed.dispatches, "1");
  EXPECT_THAT(replayed.faults, IsEmpty());
}

TEST_F(Trace, FaultyTraceGivesTheSameFaultAtTheSameLine) {
  const Outcome captured = captureTrace("--off-by-one");
  const Outcome replayed = replayTrace();
  ASSERT_EQ(captured.faults.size(), 1U);
  ASSERT_EQ(replayed.faults.size(), 1U);
  EXPECT_EQ(replayed.faults[0]["source/text"], "sum += node.values.v[i];");
  EXPECT_EQ(replayed.faults[0]["text"], captured.faults[0]["text"]);
}

}  // namespace
}  // namespace scoria::tests
