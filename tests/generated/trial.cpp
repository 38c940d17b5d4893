#include "tests/generated/trial.hpp"

#include "tests/generated/comparison.hpp"
#include "tests/generated/generate/generate.hpp"
#include "tests/generated/random.hpp"
#include "tests/support/isolation.hpp"

namespace scoria::tests::generated {
namespace {

constexpr unsigned kLongestTrialSeconds = 120;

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
  return runIsolated(kLongestTrialSeconds, [&] {
    Gpu gpu({.settings = settings, .validate = false});
    try {
      return findDifference(gpu, program, listing, variant.optimised && clean ? optimise(module) : module, prediction);
    } catch (const VulkanError& error) {
      std::string text = std::string("refused: ") + error.what();
      for (const Message& message : gpu.takeMessages()) text += "\n" + message.text;
      return text;
    }
  });
}

}  // namespace scoria::tests::generated
