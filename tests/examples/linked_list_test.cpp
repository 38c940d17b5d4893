// The linked-list example, on its own and under GFXReconstruct. Its buffers hold pointers, so a replay that moved any
// buffer would fault.
#include "tests/examples/example_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

class LinkedList : public ExampleTest {
 protected:
  LinkedList() : ExampleTest(SCORIA_LINKED_LIST) {}
};

TEST_F(LinkedList, ReplaysItsOwnCaptureWithinTheRules) {
  const Outcome captured = example("--capture list", kValidated);
  EXPECT_THAT(captured.output, testing::MatchesRegex("the list at 0x2[0-9a-f]+ adds up to 73920: right\n"));
  const Outcome replayed = example("--replay list", kValidated);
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
    if (!canTrace()) GTEST_SKIP() << "GFXReconstruct is not installed";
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
