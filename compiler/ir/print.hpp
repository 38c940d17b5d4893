// The text form of a function, for dumps and tests.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::ir {

inline constexpr std::array<std::string_view, 10> kTypeNames{"void", "bool", "i8",  "i16", "i32",
                                                             "i64",  "f16",  "f32", "f64", "window"};

// Values and labels are numbered in order of appearance, so equal functions print alike.
std::string print(const Function& function);

}  // namespace scoria::compiler::ir
