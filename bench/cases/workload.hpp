// A kernel with its data and its right answer.
#pragma once

#include "bench/case.hpp"
#include "tests/support/kernel.hpp"

namespace scoria::bench {

using tests::Buffer;
using tests::Gpu;

struct Workload {
  std::string source;
  tests::Launch launch;
  Buffer output;  // is zeroed before each run
  // Whether one 32-bit element of the output is right.
  std::function<bool(uint32_t element)> isRight;
};

using WorkloadMaker = std::function<Workload(Gpu&)>;

// Gives the time to run. Checks a few thousand elements, spread over the whole output.
Figures measureWorkload(const tests::GpuOptions& options, const WorkloadMaker& make);

// Gives the time to compile in each tier, on a device of its own. A driver without tiers does the same work twice.
Figures measureTiers(tests::GpuOptions options, const WorkloadMaker& make);

Buffer randomWords(Gpu& gpu, uint32_t count, uint64_t limit);
Buffer randomFloats(Gpu& gpu, uint32_t count, float least, float most);

// Within a relative tolerance, or an absolute one for numbers below one.
bool isNear(const Buffer& floats, uint32_t element, double expected, double tolerance = 1e-4);

// access_kernels.cpp
Workload stream(Gpu& gpu, uint32_t count);
Workload interleaved(Gpu& gpu);
Workload stencil(Gpu& gpu);
Workload unfold(Gpu& gpu);
Workload gather(Gpu& gpu);
Workload pointerChase(Gpu& gpu);

// workgroup_kernels.cpp
Workload transpose(Gpu& gpu);
Workload matrixProduct(Gpu& gpu);
Workload bitonicSort(Gpu& gpu);
Workload softmax(Gpu& gpu);
Workload compaction(Gpu& gpu);
Workload depthSplat(Gpu& gpu);

// arithmetic_kernels.cpp
Workload hashing(Gpu& gpu);
Workload waves(Gpu& gpu);
Workload rayMarch(Gpu& gpu);
Workload quantisedProduct(Gpu& gpu);
// Mostly a shader to compile: `stages` branches, loads and loops in a row.
Workload longShader(Gpu& gpu, uint32_t stages);

// engine_kernels.cpp
Workload manySamples(Gpu& gpu);
Workload manyCalls(Gpu& gpu);
// From a module to the results of the pipelines that are used.
Figures measureManyPipelines(const tests::GpuOptions& options);

}  // namespace scoria::bench
