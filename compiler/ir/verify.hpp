// Checks that a function keeps the rules of the intermediate form, on which the passes and the back end rely.
#pragma once

#include <stdexcept>
#include <string_view>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::ir {

// A fault of the compiler's, never of the shader's. `what()` names the stage, the operation and the rule.
class InvalidFunction : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

// Where a value may be used.
enum class Scopes : uint8_t {
  Open,    // wherever its definition dominates, as the builder allows
  Closed,  // only inside its own region, as from closeScopes on
};

// Throws InvalidFunction. `stage` is whatever made the function.
void verify(const Function& function, Scopes scopes, std::string_view stage);

// Test programs set this in their environment, which reaches the compiler inside a driver too. It is read once.
inline constexpr const char* kVerifyVariable = "SCORIA_TEST_VERIFY_IR";
bool verifiesEachStage();

}  // namespace scoria::compiler::ir
