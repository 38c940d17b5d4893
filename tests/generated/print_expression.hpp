// The GLSL for types, values and expressions.
#pragma once

#include <string>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

std::string typeText(Type type);
std::string valueText(Type type, const Value& value);
// Also takes a Combine or an Assign statement.
std::string expressionText(const Program& program, const Node& node);

}  // namespace scoria::tests::generated
