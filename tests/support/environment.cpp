#include "tests/support/environment.hpp"

#include <cstdlib>

namespace scoria::tests {

ScopedEnvironment::ScopedEnvironment(const Settings& settings) {
  for (const auto& [name, value] : settings) {
    std::optional<std::string>& previous = previous_[name];
    if (const char* text = std::getenv(name.c_str())) previous = text;
    setenv(name.c_str(), value.c_str(), 1);
  }
}

ScopedEnvironment::~ScopedEnvironment() {
  for (const auto& [name, value] : previous_) {
    if (value) {
      setenv(name.c_str(), value->c_str(), 1);
    } else {
      unsetenv(name.c_str());
    }
  }
}

std::string testManifest() {
  const char* manifest = std::getenv("SCORIA_TEST_MANIFEST");
  return manifest != nullptr ? manifest : SCORIA_BUILD_MANIFEST;
}

bool testingThisBuild() { return testManifest() == SCORIA_BUILD_MANIFEST; }

Settings loaderSettings(const std::string& manifest) {
  return {{"VK_DRIVER_FILES", manifest}, {"VK_ICD_FILENAMES", manifest}, {"VK_LOADER_LAYERS_DISABLE", "~implicit~"}};
}

std::vector<std::string> hostCpuLevels() {
  std::vector<std::string> levels{"x86-64-v2"};
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) levels.emplace_back("x86-64-v3");
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) levels.emplace_back("x86-64-v4");
  return levels;
}

}  // namespace scoria::tests
