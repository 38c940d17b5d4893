// How time and memory grow with CPUs, data, live buffers and the size of a shader.
#include <sched.h>

#include "bench/cases/workload.hpp"
#include "bench/meters.hpp"

namespace scoria::bench {
namespace {

using tests::GpuOptions;

// Affinity limits every driver alike, whatever its own setting for threads is called.
void confineToCpus(int count) {
  cpu_set_t cpus;
  sched_getaffinity(0, sizeof(cpus), &cpus);
  for (int cpu = CPU_SETSIZE - 1; CPU_COUNT(&cpus) > count; --cpu) CPU_CLR(cpu, &cpus);
  sched_setaffinity(0, sizeof(cpus), &cpus);
}

Figures measureCpus(const GpuOptions& options, int count) {
  confineToCpus(count);
  return {{kRunMs, measureWorkload(options, hashing).at(kRunMs)}};
}

Figures measureData(const GpuOptions& options, uint32_t count) {
  return {{kRunMs, measureWorkload(options, [&](Gpu& gpu) { return stream(gpu, count); }).at(kRunMs)}};
}

Figures measureShaderSize(const GpuOptions& options, uint32_t stages) {
  Figures figures;
  {
    GpuOptions best = options;
    best.settings["SCORIA_TIER"] = "best";
    Gpu gpu(best);
    runTinyShader(gpu);
    const Workload workload = longShader(gpu, stages);
    const tests::Spirv module = tests::glsl(workload.source);
    figures[kMemoryMib] = peakMebibytesOf([&] { compileMilliseconds(gpu, module, workload.launch); });
    if (!workload.isRight(0) || !workload.isRight(63)) throw std::runtime_error("wrong answer");
  }
  figures.merge(measureTiers(options, [&](Gpu& gpu) { return longShader(gpu, stages); }));
  return figures;
}

VkBuffer makeBufferIn(VkDevice device, VkDeviceMemory memory, VkDeviceSize offsetBytes) {
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = sizeof(uint32_t),
                                .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
  VkBuffer buffer = VK_NULL_HANDLE;
  tests::check(vkCreateBuffer(device, &info, nullptr, &buffer), "vkCreateBuffer");
  tests::check(vkBindBufferMemory(device, buffer, memory, offsetBytes), "vkBindBufferMemory");
  return buffer;
}

// Makes buffers within one allocation, has a shader write to each, and destroys them.
Figures measureBuffers(const GpuOptions& options, uint32_t count) {
  constexpr size_t kSpacingBytes = 256;
  Gpu gpu(options);
  const Buffer arena = gpu.buffer("arena", count * kSpacingBytes);
  const Buffer table = gpu.buffer("table", std::vector<uint64_t>(count, arena.address));
  const tests::Kernel kernel(gpu, tests::glsl(R"(
      layout(local_size_x = 100) in;
      layout(buffer_reference) buffer Table { Uints at[]; };
      layout(push_constant) uniform Push { Table table; };
      void main() { table.at[gl_GlobalInvocationID.x].v[0] = gl_GlobalInvocationID.x; })"),
                             {.groups = {count / 100}, .push = {table}});
  tests::check(kernel.run());

  std::vector<VkBuffer> buffers(count);
  const auto lifetime = [&] {
    for (uint32_t i = 0; i < count; ++i) {
      buffers[i] = makeBufferIn(gpu.device(), arena.memory, i * kSpacingBytes);
      const VkBufferDeviceAddressInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffers[i]};
      table.data<uint64_t>()[i] = vkGetBufferDeviceAddress(gpu.device(), &info);
    }
    tests::check(kernel.run());
    for (VkBuffer buffer : buffers) vkDestroyBuffer(gpu.device(), buffer, nullptr);
  };
  Figures figures;
  figures[kMemoryMib] = peakMebibytesOf([&] { figures[kRunMs] = millisecondsOf(lifetime); });
  for (uint32_t i = 0; i < count; ++i) {
    if (arena.data()[i * kSpacingBytes / 4] != i) throw std::runtime_error("wrong answer");
  }
  return figures;
}

}  // namespace

std::vector<Case> scalingCases() {
  std::vector<Case> cases;
  const auto addPair = [&](const std::string& name, auto measure, int small, int large) {
    const std::string baseline = "scale." + name + "_" + std::to_string(small);
    cases.push_back({baseline, [=](const auto& options) { return measure(options, small); }});
    cases.push_back({"scale." + name + "_" + std::to_string(large),
                     [=](const auto& options) { return measure(options, large); }, baseline});
  };
  addPair("cpus", measureCpus, 1, 2);
  addPair("elements", measureData, 8'000'000, 80'000'000);  // both are larger than a CPU's cache
  addPair("buffers", measureBuffers, 20'000, 200'000);
  addPair("shader_stages", measureShaderSize, 20, 200);
  return cases;
}

}  // namespace scoria::bench
