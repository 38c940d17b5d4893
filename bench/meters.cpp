#include "bench/meters.hpp"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <optional>

namespace scoria::bench {
namespace {

constexpr int kLeastRuns = 3;
constexpr double kLeastTotalMs = 200;

double statusMebibytes(const std::string& field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(field)) return std::stod(line.substr(field.size())) / 1024;
  }
  throw std::runtime_error("/proc/self/status has no " + field);
}

}  // namespace

double millisecondsOf(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

double bestMilliseconds(const std::function<void()>& work, const std::function<void()>& prepare) {
  std::vector<double> times;
  for (double totalMs = 0; times.size() < kLeastRuns || totalMs < kLeastTotalMs;) {
    totalMs += millisecondsOf([&] {
      if (prepare) prepare();
      times.push_back(millisecondsOf(work));
    });
  }
  return std::ranges::min(times);
}

double peakMebibytesOf(const std::function<void()>& work) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // resets the peak
  const double before = statusMebibytes("VmRSS:");
  work();
  return statusMebibytes("VmHWM:") - before;
}

const tests::Spirv& tinyShader() {
  static const tests::Spirv module = tests::glsl(R"(
      layout(binding = 0) buffer Data { uint value; };
      void main() { value = value * 3 + 1; })");
  return module;
}

void runTinyShader(tests::Gpu& gpu) {
  const tests::Buffer data = gpu.buffer("data", std::vector<uint32_t>{2});
  tests::check(tests::Kernel(gpu, tinyShader(), {.bindings = {data}}).run());
  if (data.data()[0] != 7) throw std::runtime_error("wrong answer");
}

double compileMilliseconds(tests::Gpu& gpu, const tests::Spirv& module, const tests::Launch& launch,
                           VkPipelineCache cache) {
  std::optional<tests::Kernel> kernel;
  const auto runFewGroups = [&] {
    tests::check(gpu.submit([&](VkCommandBuffer commands) {
      kernel->bind(commands);
      vkCmdDispatch(commands, std::min(launch.groups.x, 16U), 1, 1);
    }));
  };
  const double createMs = millisecondsOf([&] { kernel.emplace(gpu, module, launch, cache); });
  const double firstMs = millisecondsOf(runFewGroups);
  return createMs + std::max(firstMs - millisecondsOf(runFewGroups), 0.0);
}

}  // namespace scoria::bench
