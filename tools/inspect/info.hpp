// `scoria info`: what this installation is, and how the driver would run here.
#pragma once

#include "tools/support/environment.hpp"

namespace scoria::tools {

struct InfoOptions {
  SettingFlags settings;
  bool manifestOnly = false;
};

int run(const InfoOptions& options);

}  // namespace scoria::tools
