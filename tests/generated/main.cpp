// scoria_generated: looks for miscompiles, by comparing the driver with an oracle on random shaders.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <iostream>

#include "tests/generated/generate/generate.hpp"
#include "tests/generated/print.hpp"
#include "tests/generated/shrink.hpp"
#include "tests/generated/trial.hpp"

namespace scoria::tests::generated {
namespace {

struct Request {
  uint64_t firstSeed = 0;
  uint64_t count = 1;
  uint32_t variants = kSubgroupSizes.size();
  uint32_t subgroupSize = 0;
  bool withoutFaults = false;
  bool shrink = false;
  bool print = false;
};

std::string kindOf(const std::string& problem) { return problem.substr(0, problem.find(':')); }

void printShrunk(const Program& program, const Variant& variant, const std::string& problem) {
  const Program small = shrink(program, [&](const Program& candidate) {
    try {
      return kindOf(tryProgram(candidate, variant)) == kindOf(problem);
    } catch (const std::runtime_error&) {
      return false;
    }
  });
  std::cout << print(small).text << "// " << tryProgram(small, variant) << '\n';
}

bool agrees(uint64_t seed, const Request& request) {
  const Program program = generate(seed, !request.withoutFaults);
  if (request.print) std::cout << print(program).text;
  for (uint32_t number = 0; number < request.variants; ++number) {
    Variant variant = chooseVariant(seed, number);
    if (request.subgroupSize != 0) variant.subgroupSize = request.subgroupSize;
    const std::string problem = tryProgram(program, variant);
    if (problem.empty()) continue;
    std::cout << "// seed " << seed << " (" << variant.text() << "): " << problem << '\n';
    if (request.shrink) printShrunk(program, variant, problem);
    return false;
  }
  return true;
}

int runRequest(const Request& request) {
  uint64_t agreed = 0;
  for (uint64_t seed = request.firstSeed; seed < request.firstSeed + request.count; ++seed) {
    try {
      agreed += agrees(seed, request) ? 1 : 0;
    } catch (const std::runtime_error& error) {
      std::cout << "// seed " << seed << " cannot be tried: " << error.what() << '\n';
    }
    std::cout.flush();
  }
  std::cout << "// " << agreed << " of " << request.count << " shaders agree\n";
  return agreed == request.count ? 0 : 1;
}

}  // namespace
}  // namespace scoria::tests::generated

int main(int argc, char** argv) try {
  using namespace scoria::tests::generated;
  Request request;
  CLI::App app("Runs random shaders on the driver, and compares results and faults with an interpreter's.");
  app.add_option("--seed", request.firstSeed, "The first seed")->capture_default_str();
  app.add_option("--count", request.count, "How many seeds to try")->capture_default_str();
  app.add_option("--variants", request.variants, "How many ways to compile and run each shader")->capture_default_str();
  app.add_option("--subgroup-size", request.subgroupSize, "Use only this size")->check(CLI::IsMember(kSubgroupSizes));
  app.add_flag("--no-faults", request.withoutFaults, "Plant no bad accesses, as other drivers need");
  app.add_flag("--shrink", request.shrink, "Print the smallest shader found that fails in the same way");
  app.add_flag("--print", request.print, "Print each shader");
  CLI11_PARSE(app, argc, argv);
  return runRequest(request);
} catch (const std::exception& error) {
  std::cerr << "scoria_generated: " << error.what() << '\n';
  return 2;
}
