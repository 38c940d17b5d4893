#include "host/cpu.hpp"

namespace scoria::host {

bool cpuSupports(CpuLevel level) {
  const bool v2 = __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("popcnt");
  const bool v3 =
      v2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  if (level != CpuLevel::V4) return level == CpuLevel::V3 ? v3 : v2;
  return v3 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
         __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}

CpuLevel resolve(CpuLevel level) {
  if (level != CpuLevel::Native) return level;
  return cpuSupports(CpuLevel::V4) ? CpuLevel::V4 : cpuSupports(CpuLevel::V3) ? CpuLevel::V3 : CpuLevel::V2;
}

CpuCapabilities capabilitiesOf(CpuLevel level) {
  switch (resolve(level)) {
    case CpuLevel::V4:
      return {.registerLanes = 16,
              .hasMaskRegisters = true,
              .hasGather = true,
              .hasScatter = true,
              .leastMaskedStoreBytes = 1};
    case CpuLevel::V3: return {.registerLanes = 8, .hasGather = true, .leastMaskedStoreBytes = 4};
    default: return {.registerLanes = 4};
  }
}

}  // namespace scoria::host
