// Tries a program on the driver under test, in a process of its own.
#pragma once

#include <string>

#include "tests/generated/program.hpp"
#include "tests/support/environment.hpp"

namespace scoria::tests::generated {

// One way to compile and run a program. The outcome must not depend on it, beyond the subgroup size.
struct Variant {
  std::string cpu = "native";
  uint32_t subgroupSize = 0;
  uint32_t threads = 1;
  uint32_t spirvMinor = 5;  // before 1.4, aggregates are copied element by element
  bool fullDebugInfo = false;
  bool optimised = false;  // by spirv-opt, unless the program makes a bad access, which that might remove
  Settings settings;       // others that change the code; SCORIA_CHECKS=off likewise needs a program without faults

  std::string text() const;
};

// Any five in a row have every subgroup size between them.
Variant chooseVariant(uint64_t seed, uint32_t number);

// Runs it in each tier of the compiler. Gives what went wrong, as "what kind: details". Empty if all is well.
// Throws Undefined, or std::runtime_error if glslang rejects the program.
std::string tryProgram(const Program& program, const Variant& variant);

}  // namespace scoria::tests::generated
