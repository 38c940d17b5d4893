// `scoria run`: runs a command on the driver, and fails if its shaders fault.
#pragma once

#include <string>
#include <vector>

#include "tools/support/environment.hpp"

namespace scoria::tools {

struct RunOptions {
  std::vector<std::string> command;
  SettingFlags settings;
  std::vector<std::string> suppressionFiles;
  std::string newSuppressionsPath;
  std::string sarifPath;
  std::string coveragePath;
  std::string sourceRoot = ".";
  int errorExitCode = 1;
  bool requireDriver = false;
  bool validates = false;
  double lingerSeconds = 5;  // how long to wait for processes that outlive the command
};

// Gives the launcher's exit status.
int run(const RunOptions& options);

}  // namespace scoria::tools
