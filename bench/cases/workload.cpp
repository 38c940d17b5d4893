#include "bench/cases/workload.hpp"

#include <algorithm>
#include <cmath>

#include "bench/meters.hpp"
#include "tests/support/fft.hpp"

namespace scoria::bench {
namespace {

constexpr uint32_t kCheckedElements = 2000;

Figures measureFft(const tests::GpuOptions& options, const tests::FftShape& shape) {
  using Direction = tests::Fft::Direction;
  Gpu gpu(options);
  const tests::Signal signal = tests::noise(shape);
  tests::Fft fft(gpu, shape);
  fft.write(signal);
  const double runMs = bestMilliseconds([&] {
    fft.run(Direction::Forward);
    fft.run(Direction::Inverse);
  });
  fft.write(signal);
  fft.run(Direction::Forward);
  if (!(tests::spectrumError(shape, signal, fft.read(), 8) < 1e-3)) throw std::runtime_error("wrong answer");
  return {{kRunMs, runMs}};
}

}  // namespace

Figures measureWorkload(const tests::GpuOptions& options, const WorkloadMaker& make) {
  Gpu gpu(options);
  runTinyShader(gpu);
  const Workload workload = make(gpu);
  const tests::Kernel kernel(gpu, tests::glsl(workload.source), workload.launch);
  tests::check(kernel.run());
  const double runMs = bestMilliseconds([&] { tests::check(kernel.run()); },
                                        [&] { std::memset(workload.output.mapping, 0, workload.output.sizeBytes); });

  const auto count = static_cast<uint32_t>(workload.output.sizeBytes / 4);
  for (uint32_t fromEnd = 1; fromEnd <= count; fromEnd += count / kCheckedElements | 1) {
    const uint32_t element = count - fromEnd;
    if (!workload.isRight(element)) throw std::runtime_error("wrong answer in element " + std::to_string(element));
  }
  for (const tests::Fault& fault : gpu.takeFaults()) throw std::runtime_error("the driver reported " + fault.json);
  return {{kRunMs, runMs}};
}

Figures measureTiers(tests::GpuOptions options, const WorkloadMaker& make) {
  Figures figures;
  for (const auto& [tier, unit] : {std::pair{"quick", kQuickCompileMs}, {"best", kBestCompileMs}}) {
    options.settings["SCORIA_TIER"] = tier;
    Gpu gpu(options);
    runTinyShader(gpu);
    const Workload workload = make(gpu);
    figures[unit] = compileMilliseconds(gpu, tests::glsl(workload.source), workload.launch);
  }
  return figures;
}

// Each buffer differs, through its place in the order of creation, and is the same on every driver.
Buffer randomWords(Gpu& gpu, uint32_t count, uint64_t limit) {
  static uint64_t state = 1;
  const Buffer buffer = gpu.buffer("input", size_t{count} * 4);
  uint32_t* words = buffer.data();
  for (uint32_t i = 0; i < count; ++i) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    words[i] = static_cast<uint32_t>((state >> 32) * limit >> 32);
  }
  return buffer;
}

Buffer randomFloats(Gpu& gpu, uint32_t count, float least, float most) {
  constexpr uint32_t kSteps = 1 << 20;
  const Buffer buffer = randomWords(gpu, count, kSteps);
  uint32_t* words = buffer.data();
  for (uint32_t i = 0; i < count; ++i) {
    const float value = least + (most - least) * static_cast<float>(words[i]) / kSteps;
    std::memcpy(&words[i], &value, sizeof(value));
  }
  return buffer;
}

bool isNear(const Buffer& floats, uint32_t element, double expected, double tolerance) {
  return std::abs(floats.data<float>()[element] - expected) <= tolerance * std::max(std::abs(expected), 1.0);
}

std::vector<Case> workloadCases() {
  const std::vector<std::pair<std::string, WorkloadMaker>> kernels{
      {"stream", [](Gpu& gpu) { return stream(gpu, 4'000'000); }},
      {"interleaved", interleaved},
      {"stencil", stencil},
      {"unfold", unfold},
      {"gather", gather},
      {"pointer_chase", pointerChase},
      {"transpose", transpose},
      {"matrix_product", matrixProduct},
      {"bitonic_sort", bitonicSort},
      {"softmax", softmax},
      {"compaction", compaction},
      {"depth_splat", depthSplat},
      {"hashing", hashing},
      {"waves", waves},
      {"ray_march", rayMarch},
      {"quantised_product", quantisedProduct},
      {"many_samples", manySamples},
      {"many_calls", manyCalls}};
  const std::vector<std::pair<std::string, tests::FftShape>> transforms{
      {"1024x256", {.size = {1024, 1, 1}, .batches = 256}},
      {"480_by_360", {.size = {480, 360, 1}}},
      {"262144", {.size = {262144, 1, 1}}}};

  std::vector<Case> cases;
  cases.reserve(kernels.size() + transforms.size());
  for (const auto& kernel : kernels) {
    cases.push_back({"kernel." + kernel.first, [=](const auto& options) {
                       Figures figures = measureWorkload(options, kernel.second);
                       figures.merge(measureTiers(options, kernel.second));
                       return figures;
                     }});
  }
  for (const auto& shape : transforms) {
    cases.push_back({"vkfft." + shape.first, [=](const auto& options) { return measureFft(options, shape.second); }});
  }
  return cases;
}

}  // namespace scoria::bench
