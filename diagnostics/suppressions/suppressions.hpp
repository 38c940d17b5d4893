// Suppression files: rules, one a line, that name known faults.
//
//   kind=misaligned file=third_party/*
//   kind=out-of-bounds file=blur.comp:14 buffer="shadow map *"
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "diagnostics/fault.hpp"

namespace scoria::diagnostics {

// The length of ShaderInfo::module.
inline constexpr size_t kModuleIdDigits = 16;

class Suppressions {
 public:
  // What rules can tell about a fault. What is unknown is empty or zero, and matches no condition on it.
  struct Subject {
    FaultKind kind = FaultKind::OutOfBounds;
    std::string_view file;
    uint32_t line = 0;
    std::string_view buffer;
    std::string_view region;
    std::optional<AccessKind> access;
    std::string_view function;  // for a command without a shader, its name
    std::string_view module;
    std::string_view stage;
    uint32_t instructionWord = 0;
    std::string_view pipeline;
    std::string_view program;     // the first word of the command line
    std::string_view executable;  // the real path of the process's file
    std::string_view vuid;

    // All that `origin` tells. The result points into it.
    static Subject of(FaultKind kind, const Origin& origin);
  };

  // Matches the faults that meet all of its conditions. An empty pattern is no condition.
  struct Rule {
    uint32_t lineNumber = 0;  // in the suppression file
    std::string text;         // as it was written there
    std::string kind;
    std::string file;
    std::string buffer;
    std::string region;
    std::string access;
    std::string function;
    std::string module;
    std::string stage;
    std::string pipeline;
    std::string program;
    std::string vuid;
    uint32_t instructionWord = 0;  // zero for any instruction
    uint32_t firstLine = 0;        // zero for any line
    uint32_t lastLine = 0;
  };

  // Both throw std::runtime_error, which names the file and the number of a bad line.
  static Suppressions load(const std::string& path);
  static Suppressions parse(std::string_view bytes, std::string_view path);

  // The first rule that matches, or null.
  const Rule* match(const Subject& subject) const;

  const std::vector<Rule>& rules() const { return rules_; }

 private:
  std::vector<Rule> rules_;
};

}  // namespace scoria::diagnostics
