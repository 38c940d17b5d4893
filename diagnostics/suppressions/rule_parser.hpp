// Reads one line of a suppression file.
#pragma once

#include <string>
#include <string_view>

#include "diagnostics/suppressions/suppressions.hpp"
#include "diagnostics/suppressions/typed_file.hpp"

namespace scoria::diagnostics {

// Throws std::invalid_argument if the line is no rule, or one that no fault could match.
Suppressions::Rule parseRule(const TypedLine& line);

// The form in which rules and paths are compared. Shaders compiled on Windows name their sources with backslashes.
std::string withForwardSlashes(std::string_view path);

// "KEY=VALUE", as parseRule reads it back, for a value that matches `text`. What a rule cannot hold becomes a wildcard.
std::string conditionFor(std::string_view key, std::string_view text);

}  // namespace scoria::diagnostics
