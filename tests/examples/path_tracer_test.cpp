// The example that traces rays, on its own and under GFXReconstruct.
#include "tests/examples/example_test.hpp"
#include "tests/examples/pictures.hpp"

namespace scoria::tests {
namespace {

class PathTracer : public ExampleTest {
 protected:
  PathTracer() : ExampleTest(SCORIA_PATH_TRACER) {}

  // One sample is noisy, so this compares red less blue, over runs of pixels. Gives how many differ by much.
  int differencesFromTheManual(const std::string& name) const {
    constexpr size_t kRun = 64;
    const Pixels drawn = readPng(pathOf(name));
    const Pixels shown = readPng(SCORIA_PATHS_PICTURE);
    EXPECT_EQ(drawn.size(), shown.size());
    int count = 0;
    for (size_t first = 0; first + kRun <= std::min(drawn.size(), shown.size()); first += kRun) {
      int difference = 0;
      for (size_t i = first; i < first + kRun; ++i)
        difference += (drawn[i][2] - drawn[i][0]) - (shown[i][2] - shown[i][0]);
      count += std::abs(difference) > 40 * static_cast<int>(kRun) ? 1 : 0;
    }
    return count;
  }
};

TEST_F(PathTracer, DrawsThePictureInTheManualWithinTheRules) {
  EXPECT_EQ(example("--samples 1 paths.png", kValidated).output, "");
  EXPECT_LT(differencesFromTheManual("paths.png"), 150);
}

TEST_F(PathTracer, AStaleInstanceGetsItsReportAndIsMissed) {
  const Outcome outcome = example("--stale-instance --samples 1 paths.png");
  ASSERT_EQ(outcome.faults.size(), 1U);
  EXPECT_EQ(outcome.faults[0].kind + " " + outcome.faults[0].buffer, "invalid-structure trefoil");
  EXPECT_EQ(outcome.faults[0]["source/text"], "while (rayQueryProceedEXT(query)) {");
  EXPECT_THAT(outcome.output, testing::HasSubstr("instance 1 of the ray's scene"));
  EXPECT_GT(differencesFromTheManual("paths.png"), 350);
}

// Any address that came back different would be a fault.
TEST_F(PathTracer, ATraceReplaysAtItsAddresses) {
  if (!canTrace()) GTEST_SKIP() << "GFXReconstruct is not installed";
  EXPECT_THAT(captureTrace("--samples 1 paths.png").faults, testing::IsEmpty());
  const Outcome replayed = replayTrace();
  EXPECT_THAT(replayed.faults, testing::IsEmpty());
  EXPECT_EQ(replayed.dispatches, "1");
}

}  // namespace
}  // namespace scoria::tests
