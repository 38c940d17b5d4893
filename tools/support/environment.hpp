// Sets up this process's environment, from which the driver and every child take their settings.
#pragma once

#include <map>
#include <string>

#include "settings/settings.hpp"

namespace scoria::tools {

using SettingFlags = std::map<const settings::Variable*, std::string>;  // the values given on the command line

void setVariable(const char* name, const std::string& value);

// Lays the flags over the inherited variables, and makes paths absolute, since a child may change its folder.
// Throws std::runtime_error for a bad value in either.
settings::Settings exportSettings(const SettingFlags& flags);

// Makes the Vulkan loader offer this driver and no other, and has libraries that would hide it accept it.
void selectDriver(const std::string& manifest);

}  // namespace scoria::tools
