// The sub-allocator example, whose bugs never leave its one buffer.
#include "tests/examples/example_test.hpp"

namespace scoria::tests {
namespace {

class ArenaExample : public ExampleTest {
 protected:
  ArenaExample() : ExampleTest(SCORIA_ARENA) {}
};

TEST_F(ArenaExample, IsRightWithinTheRules) {
  const Outcome outcome = example("", kValidated);
  EXPECT_EQ(outcome.output, "the particles and the lights are right\n");
  EXPECT_THAT(outcome.faults, testing::IsEmpty());
}

TEST_F(ArenaExample, EachBugNamesItsRegion) {
  const Outcome overrun = example("--overrun");
  ASSERT_EQ(overrun.faults.size(), 1U);
  EXPECT_THAT(overrun.output,
              testing::HasSubstr(R"(0 bytes past the end of region "positions", 240 bytes at offset 0)"));

  const Outcome stale = execute(R"({ "$EXAMPLE" --stale; [ $? = 1 ]; })");
  ASSERT_EQ(stale.faults.size(), 1U);
  EXPECT_EQ(stale.faults[0].kind, "use-after-free");
  EXPECT_EQ(stale.faults[0]["region/name"], "speeds");
}

}  // namespace
}  // namespace scoria::tests
