// Finds the driver that was built or installed with this launcher.
#pragma once

#include <string>

namespace scoria::tools {

struct Installation {
  std::string manifest;
  std::string library;
  std::string expectedFailures;
  std::string gdbHelper;
  std::string dataFolder;  // that holds the manifest
};

// Looks relative to the executable, so the whole installation can be moved. Throws std::runtime_error.
Installation findInstallation();

}  // namespace scoria::tools
