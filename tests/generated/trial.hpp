// Tries a program on the driver under test, in a process of its own.
#pragma once

#include <string>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

// One way to compile and run a program. The outcome must not depend on it, beyond the subgroup size.
struct Variant {
  std::string cpu = "native";
  uint32_t subgroupSize = 0;
  uint32_t threads = 1;
  // These two apply only if the program makes no bad access.
  bool optimised = false;  // by spirv-opt
  bool unchecked = false;

  std::string text() const;
};

// Any five in a row have every subgroup size between them.
Variant chooseVariant(uint64_t seed, uint32_t number);

// What went wrong, as "what kind: details". Empty if all is well.
// Throws Undefined, or std::runtime_error if glslang rejects the program.
std::string tryProgram(const Program& program, const Variant& variant);

}  // namespace scoria::tests::generated
