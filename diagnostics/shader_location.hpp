// Where in a shader something happened, in the terms that a report uses.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace scoria::diagnostics {

struct SourceLine {
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;              // zero when unknown
  std::optional<std::string> text;  // present when the module embeds its source
};

// A call that was under way: the calling function, and the line of the call.
struct CallSite {
  std::string function;
  std::optional<SourceLine> source;
};

struct ShaderLocation {
  std::optional<SourceLine> source;
  std::string function;
  std::string instruction;        // disassembled, with the module's names
  uint32_t instructionWord = 0;   // offset in the module, which identifies the instruction
  std::vector<CallSite> callers;  // innermost first
};

}  // namespace scoria::diagnostics
