// Reduces a failing program to a small one that fails too.
#pragma once

#include <functional>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

// `fails` is given programs that may be undefined or ill-formed, and must return false for those.
Program shrink(Program program, const std::function<bool(const Program&)>& fails);

}  // namespace scoria::tests::generated
