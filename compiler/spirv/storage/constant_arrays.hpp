// Finds the private and function variables that only ever hold one constant array.
//
// To index a constant array, a shader has to store all of it to a variable first. Taken at its word, each invocation
// would copy the whole array for each look-up.
#pragma once

#include <unordered_map>

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

// From each such variable to its constant.
std::unordered_map<Id, Id> findConstantArrays(const Module& module);

}  // namespace scoria::compiler::spirv
