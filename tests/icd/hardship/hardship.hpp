// What the tests of a hard-pressed driver share.
#pragma once

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "tests/memory/process_size.hpp"
#include "tests/support/driver_test.hpp"
#include "tests/support/isolation.hpp"

namespace scoria::tests {

// As `ulimit -v` would, so that the process can map only this much more.
inline void capAddressSpace(uint64_t spareBytes) {
  const rlimit limit{processSize().mappedBytes + spareBytes, RLIM_INFINITY};
  setrlimit(RLIMIT_AS, &limit);
}

inline constexpr const char* kSanitizersHoardMemory = "sanitizers map memory as they go, and keep what has been freed";
#ifdef SCORIA_SANITIZED
inline constexpr bool kIsSanitized = true;
#else
inline constexpr bool kIsSanitized = false;
#endif

inline uint64_t numberFromEnvironment(const char* name, uint64_t byDefault) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoull(text) : byDefault;
}

inline std::string contentsOf(const std::string& path) {
  std::string text;
  std::getline(std::ifstream(path), text, '\0');
  return text;
}

inline Spirv multiplyingShader() {
  return glsl(R"(layout(local_size_x = 64) in; layout(constant_id = 0) const uint kFactor = 1;
                 layout(push_constant) uniform Push { Uints data; };
                 void main() { data.v[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x * kFactor; })");
}

// Makes a buffer and a pipeline, runs multiplyingShader(), and says whether the answer was right.
inline bool multiplies(Gpu& gpu, const Spirv& module, uint32_t factor, uint32_t groups = 1) {
  const Buffer data = gpu.buffer("data", size_t{groups} * 64 * sizeof(uint32_t));
  check(Kernel(gpu, module, {.groups = {groups}, .push = {data}, .constants = {{0, factor}}}).run());
  const bool isRight = data.data()[groups * 64 - 1] == (groups * 64 - 1) * factor;
  gpu.destroy(data);
  return isRight;
}

}  // namespace scoria::tests
