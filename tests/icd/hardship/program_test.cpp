// Programs with unusual habits: their own floating-point mode, a sanitizer, or work left for after main().
#include <malloc.h>
#include <sys/wait.h>
#include <xmmintrin.h>

#include <cfenv>

#include "tests/icd/hardship/hardship.hpp"
#include "tests/icd/hardship/tour.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

// Every exception traps, rounding is upwards, and denormals are zero.
unsigned enterOddFloatMode() {
  std::feclearexcept(FE_ALL_EXCEPT);
  std::fesetround(FE_UPWARD);
  feenableexcept(FE_ALL_EXCEPT);
  constexpr unsigned kDenormalsAreZero = 0x40;
  _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON | kDenormalsAreZero);
  return _mm_getcsr();
}

TEST(FloatMode, ReachesNoCommandAndIsLeftAsItWas) {
  if (!testingThisBuild()) GTEST_SKIP() << "it loads this build's driver";
  const ScratchFolder scratch;
  Tour tour;
  tour.faults = tour.samples = true;
  unsigned mode = 0;
  std::string changers;
  tour.beforeCall = [&](std::string_view /*command*/) { mode = enterOddFloatMode(); };
  tour.afterCall = [&](std::string_view command) {
    const bool isKept = _mm_getcsr() == mode && std::fegetround() == FE_UPWARD && fegetexcept() == FE_ALL_EXCEPT;
    std::fesetenv(FE_DFL_ENV);
    if (!isKept) changers.append(command).append(" ");
  };
  const std::string outcome = runIsolated(120, [&] {
    const ScopedEnvironment environment({{"SCORIA_CACHE", scratch.path()}, {"SCORIA_REPORT", "/dev/null"}});
    tour.findCommand = loadDriver();
    // Later tours load the code of the first, and luck decides which thread runs their commands.
    for (int round = 0; round < 5; ++round) {
      if (const TourResults results = tour.run(); results != TourResults{}) return testing::PrintToString(results);
    }
    return changers;
  });
  EXPECT_EQ(outcome, "");
}

using FloatModes = GraphicsTest;

TEST_F(FloatModes, ReachNeitherFoldedConstantsNorDegenerateTriangles) {
  options.validate = false;
  const Image image = target(2, 1);
  const Pass pass{.colors = {image}};
  // The second triangle has no area, and a corner at infinity.
  const Draw draw{.corners = Corners{{0, 0}, {4, 0}, {0, 4}, {0, 0}, {0, 0}, {0, 0, 0, 0}},
                  .fragment = writes("(1 + kTiny) - 1 == 0 && isinf(1 / (kTiny - kTiny)) ? 7 : 2",
                                     "layout(constant_id = 0) const float kTiny = 1e-10;")};
  const int trapped = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  std::fesetround(FE_UPWARD);
  feenableexcept(trapped);
  check(render(pass, {draw}));
  EXPECT_EQ(fedisableexcept(trapped), trapped);
  EXPECT_EQ(std::fegetround(), FE_UPWARD);
  std::fesetround(FE_TONEAREST);
  EXPECT_EQ(picture(image), (Picture{"77"}));
}

// A global object's destructor runs after those that the driver registers as it loads. So may a queue's thread, if the
// program exits without waiting for it.
TEST(ExitDeathTest, ADeviceStillWorksAfterMain) {
  static const Spirv module = multiplyingShader();
  static Gpu* gpu = nullptr;
  const ScratchFolder scratch;
  const auto program = [&] {
    setenv("TMPDIR", scratch.path().c_str(), 1);
    mallopt(M_PERTURB, 0xAB);  // so that freed memory does not go on working
    std::atexit([] { std::fputs(multiplies(*gpu, module, 5) ? "right" : "wrong", stderr); });
    gpu = new Gpu({.validate = false});
    std::exit(multiplies(*gpu, module, 3) ? 0 : 1);
  };
  EXPECT_EXIT(program(), testing::ExitedWithCode(0), "right");
}

#ifdef SCORIA_SANITIZED_PROGRAM
// Its exit status, and what it wrote to stderr.
std::pair<int, std::string> runSanitizedProgram(const Settings& settings, const char* argument = nullptr) {
  const ScratchFolder scratch;
  const std::string path = scratch.path() + "/errors";
  const ScopedEnvironment environment(settings);
  const ScopedEnvironment strict({{"ASAN_OPTIONS", "detect_leaks=1"}, {"LSAN_OPTIONS", ""}});
  const pid_t child = fork();
  if (child == 0) {
    if (std::freopen(path.c_str(), "w", stderr) != nullptr) {
      execl(SCORIA_SANITIZED_PROGRAM, SCORIA_SANITIZED_PROGRAM, argument, nullptr);
    }
    _exit(127);
  }
  int status = -1;
  waitpid(child, &status, 0);
  return {status, contentsOf(path)};
}

TEST(AddressSanitizer, FindsNothingInTheOrdinaryDriver) {
  if (!testingThisBuild()) GTEST_SKIP() << "other drivers report no fault";
  if (const std::string control = runSanitizedProgram({}, "leak").second;
      control.find("detected memory leaks") == std::string::npos) {
    GTEST_SKIP() << "LeakSanitizer does not work on this host:\n" << control;
  }
  const ScratchFolder scratch;
  const Settings everything{
      {"SCORIA_CHECKS", "all"}, {"SCORIA_CACHE", scratch.path()}, {"SCORIA_REPORT", scratch.path() + "/report"}};
  for (const Settings& settings : {Settings{}, everything}) {
    const auto [status, errors] = runSanitizedProgram(settings);
    EXPECT_EQ(status, 0);
    EXPECT_THAT(errors, HasSubstr("shader.comp:5: error: out-of-bounds store"));
    EXPECT_THAT(errors, testing::Not(HasSubstr("Sanitizer")));
  }
}
#endif

}  // namespace
}  // namespace scoria::tests
