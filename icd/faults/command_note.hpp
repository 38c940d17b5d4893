// What a report says about a command, which for the earlier half of a data race may have ended long ago.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "abi/dispatch.hpp"
#include "compiler/llvm/digest.hpp"
#include "diagnostics/fault.hpp"

namespace scoria::icd {
class Shader;
}

namespace scoria::icd::faults {

class Reporter;

struct CommandNote : abi::CommandNote {
  std::string_view command;  // of a transfer
  uint64_t number = 0;
  std::shared_ptr<const Shader> shader;  // null for a transfer
  uint64_t sizeBytes = 0;                // of a transfer
  std::vector<std::string> labels;
};

// What reports call a module.
std::string moduleId(const compiler::Digest& digest);

diagnostics::ShaderInfo placeInShader(Reporter& reporter, const Shader& shader, abi::LocationId location);

// Both are without labels.
diagnostics::Origin originInShader(Reporter& reporter, const Shader& shader, uint64_t number, abi::LocationId location,
                                   const std::optional<abi::Invocation>& invocation);

diagnostics::Origin originOf(Reporter& reporter, const CommandNote& note, abi::LocationId location,
                             const std::optional<abi::Invocation>& invocation);

// Empty unless the fault is a race.
std::optional<diagnostics::Conflict> conflictOf(Reporter& reporter, const abi::ShaderFault& fault);

}  // namespace scoria::icd::faults
