#include "tests/generated/trial.hpp"

#include "compiler/ir/verify.hpp"
#include "tests/generated/comparison.hpp"
#include "tests/generated/generate/generate.hpp"
#include "tests/generated/random.hpp"
#include "tests/support/isolation.hpp"

namespace scoria::tests::generated {
namespace {

constexpr unsigned kLongestTrialSeconds = 120;

// Debian 12's spirv-opt breaks the rules of structured control flow now and then.
Spirv optimisedIfValid(const Spirv& module) {
  const Spirv optimised = optimise(module);
  return isValid(optimised) ? optimised : module;
}

// Debian 12's glslang writes an OpSelect of aggregates even for versions of SPIR-V that have none.
uint32_t spirvMinorFor(const Program& program, const Variant& variant) {
  bool selects = false;
  for (const Function& function : program.functions) {
    forEachNode(function.body, [&](const Node& node) { selects |= node.op == Op::Select && node.type.isAggregate(); });
  }
  return selects ? Variant().spirvMinor : variant.spirvMinor;
}

std::string tryInTier(const Settings& settings, const Program& program, const Listing& listing, const Spirv& module,
                      const Prediction& prediction) {
  Gpu gpu({.settings = settings, .validate = false});
  try {
    return findDifference(gpu, program, listing, module, prediction);
  } catch (const VulkanError& error) {
    std::string text = std::string("refused: ") + error.what();
    for (const Message& message : gpu.takeMessages()) text += "\n" + message.text;
    return text;
  }
}

}  // namespace

std::string Variant::text() const {
  std::string text = cpu + ", subgroups of " + std::to_string(subgroupSize) + ", " + std::to_string(threads) +
                     " thread(s), SPIR-V 1." + std::to_string(spirvMinor) + (fullDebugInfo ? ", -gVS" : "") +
                     (optimised ? ", spirv-opt" : "");
  for (const auto& [name, value] : settings) text.append(", ").append(name).append("=").append(value);
  return text;
}

Variant chooseVariant(uint64_t seed, uint32_t number) {
  Random random(seed * 1000 + number);
  const std::vector<std::string> levels = hostCpuLevels();
  Variant variant{.cpu = levels[(seed + number) % levels.size()],
                  .subgroupSize = kSubgroupSizes[(seed + number) % kSubgroupSizes.size()],
                  .threads = random.between(1, 3),
                  .spirvMinor = random.pick({3U, 5U, 5U}),
                  .optimised = random.percent(35)};
  variant.fullDebugInfo = !variant.optimised && random.percent(15);
  if (random.percent(30)) variant.settings["SCORIA_CHECKS"] = random.pick({"off", "all"});
  if (random.percent(10)) variant.settings["SCORIA_TIMEOUT_MS"] = std::to_string(kLongestTrialSeconds * 1000);
  if (random.percent(5)) variant.settings["SCORIA_DEBUG"] = "1";
  return variant;
}

std::string tryProgram(const Program& program, const Variant& variant) {
  const Prediction prediction = predict(program, variant.subgroupSize);
  const Listing listing = print(program);
  const Spirv module = glsl(listing.text, {.debug = variant.fullDebugInfo ? DebugInfo::Full : DebugInfo::Lines,
                                           .spirvMinor = spirvMinorFor(program, variant)});
  const bool clean = prediction.faults.empty();
  Settings settings = variant.settings;
  if (!clean) std::erase_if(settings, [](const auto& setting) { return setting.second == "off"; });
  settings.insert({{"SCORIA_CPU", variant.cpu},
                   {"SCORIA_SUBGROUP_SIZE", std::to_string(variant.subgroupSize)},
                   {"SCORIA_THREADS", std::to_string(variant.threads)}});
  return runIsolated(kLongestTrialSeconds, [&] {
    const ScopedEnvironment verifying(Settings{{compiler::ir::kVerifyVariable, "1"}});
    const Spirv chosen = variant.optimised && clean ? optimisedIfValid(module) : module;
    for (const char* tier : {"quick", "best"}) {
      settings["SCORIA_TIER"] = tier;
      const std::string problem = tryInTier(settings, program, listing, chosen, prediction);
      if (!problem.empty()) return problem + " (SCORIA_TIER=" + tier + ")";
    }
    return std::string();
  });
}

}  // namespace scoria::tests::generated
