// The physical device's properties, in one flat structure from which the API's many are filled.
#pragma once

#include <string_view>

#include "icd/properties.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

Properties makeProperties(const settings::Settings& settings);

std::string_view driverVersionText();

}  // namespace scoria::icd
