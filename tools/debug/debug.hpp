// `scoria debug`: starts gdb on a command, with Scoria's helper loaded and shaders compiled for it.
#pragma once

#include <string>
#include <vector>

#include "tools/support/environment.hpp"

namespace scoria::tools {

struct DebugOptions {
  std::vector<std::string> command;
  std::string gdb = "gdb";
  std::vector<std::string> gdbCommands;
  bool batch = false;
  bool printHelper = false;
  SettingFlags settings;
};

// This process becomes gdb. Throws std::runtime_error if it cannot.
int run(const DebugOptions& options);

}  // namespace scoria::tools
