// The settings of a new instance, checked against the machine and the files that they name.
#pragma once

#include "settings/settings.hpp"

namespace scoria::icd {

inline constexpr unsigned kDumpPermissions = 0777;

// Makes the report file and the dump folder. Throws std::runtime_error, which says what is wrong.
settings::Settings readUsableSettings();

}  // namespace scoria::icd
