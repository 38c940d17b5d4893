// Fixed costs, which are most of what a suite of small tests waits for.
#include <optional>

#include "bench/cases/workload.hpp"
#include "bench/meters.hpp"

namespace scoria::bench {
namespace {

using tests::GpuOptions;

constexpr uint32_t kRepeats = 500;

// From nothing to a device, or to a first result. The memory is what the process then holds.
Figures measureStart(const GpuOptions& options, bool runShader) {
  std::optional<Gpu> gpu;
  Figures figures;
  figures[kMemoryMib] = peakMebibytesOf([&] {
    figures[kRunMs] = millisecondsOf([&] {
      gpu.emplace(options);
      if (runShader) runTinyShader(*gpu);
    });
  });
  return figures;
}

// Tiny dispatches, each of which needs the one before. A submission is recorded, submitted and waited for.
Figures measureRepeats(const GpuOptions& options, uint32_t submissions) {
  Gpu gpu(options);
  const Buffer data = gpu.buffer("data", sizeof(uint32_t));
  const tests::Kernel kernel(gpu, tinyShader(), {.bindings = {data}});
  const auto record = [&](VkCommandBuffer commands) {
    for (uint32_t i = 0; i < kRepeats / submissions; ++i) {
      if (i > 0) tests::fullBarrier(commands);
      kernel.dispatch(commands);
    }
  };
  const double runMs = bestMilliseconds(
      [&] {
        for (uint32_t i = 0; i < submissions; ++i) tests::check(gpu.submit(record));
      },
      [&] { data.data()[0] = 0; });
  uint32_t expected = 0;
  for (uint32_t i = 0; i < kRepeats; ++i) expected = expected * 3 + 1;
  if (data.data()[0] != expected) throw std::runtime_error("wrong answer");
  return {{kEachUs, runMs * 1000 / kRepeats}};
}

// Compiles on a new device, with a pipeline cache that starts as `saved`, and saves that cache again.
Figures compileOnNewDevice(const GpuOptions& options, std::vector<char>& saved) {
  Gpu gpu(options);
  runTinyShader(gpu);
  const VkPipelineCacheCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                       .initialDataSize = saved.size(),
                                       .pInitialData = saved.data()};
  VkPipelineCache cache = VK_NULL_HANDLE;
  tests::check(vkCreatePipelineCache(gpu.device(), &info, nullptr, &cache));
  const Workload workload = softmax(gpu);
  const double compileMs = compileMilliseconds(gpu, tests::glsl(workload.source), workload.launch, cache);
  if (!workload.isRight(0)) throw std::runtime_error("wrong answer");

  size_t sizeBytes = 0;
  tests::check(vkGetPipelineCacheData(gpu.device(), cache, &sizeBytes, nullptr));
  saved.resize(sizeBytes);
  tests::check(vkGetPipelineCacheData(gpu.device(), cache, &sizeBytes, saved.data()));
  vkDestroyPipelineCache(gpu.device(), cache, nullptr);
  return {{kCompileMs, compileMs}};
}

enum class Cache : uint8_t { None, Pipeline, Disk };

Figures measureCompile(GpuOptions options, Cache cache) {
  const tests::ScratchFolder folder;
  if (cache == Cache::Disk) {
    options.settings["SCORIA_CACHE"] = options.settings["MESA_SHADER_CACHE_DIR"] = folder.path();
    options.settings["MESA_SHADER_CACHE_DISABLE"] = "false";
  }
  std::vector<char> saved;
  if (cache != Cache::None) compileOnNewDevice(options, saved);
  if (cache == Cache::Disk) saved.clear();
  return compileOnNewDevice(options, saved);
}

}  // namespace

std::vector<Case> costCases() {
  return {
      {"cost.idle_device", [](const auto& options) { return measureStart(options, false); }},
      {"cost.first_result", [](const auto& options) { return measureStart(options, true); }},
      {"cost.submit_and_wait", [](const auto& options) { return measureRepeats(options, kRepeats); }},
      {"cost.small_dispatch", [](const auto& options) { return measureRepeats(options, 1); }},
      {"compile.cold", [](const auto& options) { return measureCompile(options, Cache::None); }},
      {"compile.pipeline_cache", [](const auto& options) { return measureCompile(options, Cache::Pipeline); },
       "compile.cold"},
      {"compile.disk_cache", [](const auto& options) { return measureCompile(options, Cache::Disk); }, "compile.cold"},
      {"compile.many_pipelines", measureManyPipelines}};
}

}  // namespace scoria::bench
