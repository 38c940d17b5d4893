#include "tests/generated/trial.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <system_error>

#include "tests/generated/comparison.hpp"
#include "tests/generated/generate/generate.hpp"
#include "tests/generated/random.hpp"

namespace scoria::tests::generated {
namespace {

constexpr unsigned kLongestTrialSeconds = 120;

// Gives what `work` returns in a child process, whose temporary files and stderr are thrown away.
std::string runIsolated(const std::function<std::string()>& work) {
  const ScratchFolder scratch;
  const std::string resultPath = scratch.path() + "/result";
  const pid_t child = fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (child == 0) {
    alarm(kLongestTrialSeconds);
    setenv("TMPDIR", scratch.path().c_str(), 1);
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    std::ofstream(resultPath) << work();
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFSIGNALED(status)) {
    return WTERMSIG(status) == SIGALRM ? "hang: no result" : std::string("crash: ") + strsignal(WTERMSIG(status));
  }
  if (status != 0) return "crash: exit status " + std::to_string(WEXITSTATUS(status));
  std::string result;
  std::getline(std::ifstream(resultPath), result, '\0');
  return result;
}

}  // namespace

std::string Variant::text() const {
  return cpu + ", subgroups of " + std::to_string(subgroupSize) + ", " + std::to_string(threads) + " thread(s)" +
         (optimised ? ", optimised" : "") + (unchecked ? ", unchecked" : "");
}

Variant chooseVariant(uint64_t seed, uint32_t number) {
  Random random(seed * 1000 + number);
  const std::vector<std::string> levels = hostCpuLevels();
  return {.cpu = levels[(seed + number) % levels.size()],
          .subgroupSize = kSubgroupSizes[(seed + number) % kSubgroupSizes.size()],
          .threads = random.between(1, 3),
          .optimised = random.percent(35),
          .unchecked = random.percent(15)};
}

std::string tryProgram(const Program& program, const Variant& variant) {
  const Prediction prediction = predict(program, variant.subgroupSize);
  const Listing listing = print(program);
  const Spirv module = glsl(listing.text);
  const bool clean = prediction.faults.empty();
  const Settings settings{{"SCORIA_CPU", variant.cpu},
                          {"SCORIA_SUBGROUP_SIZE", std::to_string(variant.subgroupSize)},
                          {"SCORIA_THREADS", std::to_string(variant.threads)},
                          {"SCORIA_CHECKS", variant.unchecked && clean ? "off" : "default"}};
  return runIsolated([&] {
    Gpu gpu({.settings = settings, .validate = false});
    try {
      return findDifference(gpu, program, listing, variant.optimised && clean ? optimise(module) : module, prediction);
    } catch (const std::exception& error) {
      std::string text = std::string("error: ") + error.what();
      for (const Message& message : gpu.takeMessages()) text += "\n" + message.text;
      return text;
    }
  });
}

}  // namespace scoria::tests::generated
