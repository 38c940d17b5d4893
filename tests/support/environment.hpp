// The process state that selects and configures a driver: environment variables and scratch folders.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/support/scratch_folder.hpp"

namespace scoria::tests {

using tools::ScratchFolder;

using Settings = std::map<std::string, std::string>;  // environment variables, by name

// Sets environment variables, and restores them when it goes out of scope.
class ScopedEnvironment {
 public:
  explicit ScopedEnvironment(const Settings& settings);
  ~ScopedEnvironment();
  ScopedEnvironment(const ScopedEnvironment&) = delete;
  ScopedEnvironment& operator=(const ScopedEnvironment&) = delete;

 private:
  std::map<std::string, std::optional<std::string>> previous_;
};

// The manifest of the driver under test: SCORIA_TEST_MANIFEST if that is set, else this build's.
std::string testManifest();

// False when another driver is checking the tests themselves. It reports no faults and ignores SCORIA_* settings.
bool testingThisBuild();

// Makes the loader offer this driver alone, without implicit layers.
Settings loaderSettings(const std::string& manifest);

// The values of SCORIA_CPU, other than `native`, whose code this host can run.
std::vector<std::string> hostCpuLevels();

}  // namespace scoria::tests
