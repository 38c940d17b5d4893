// `scoria compile`: shows the stages that a shader goes through, without a program to run it.
#pragma once

#include <string>
#include <vector>

#include "tools/support/environment.hpp"

namespace scoria::tools {

struct CompileOptions {
  std::string file;
  SettingFlags settings;
  std::string entryPoint = "main";
  std::vector<std::string> constants;  // each "ID=VALUE"
  std::vector<std::string> stages;     // parts of the names to show; all of them if empty
  bool listOnly = false;
};

// Gives 1 if the compiler refuses the module.
int run(const CompileOptions& options);

}  // namespace scoria::tools
