// Finds lines in source text that a module embeds.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace scoria::compiler::spirv {

struct SourceText {
  std::string file;
  std::string text;
};

// Lines are numbered as the shader's compiler saw them, following #line directives. Where that gives several lines the
// same number the last one counts, since the others are most likely a preamble.
using NumberedLines = std::map<uint32_t, std::string_view>;
NumberedLines findLines(const SourceText& source, std::string_view file);

// All of a file's lines, each at its number. Empty if the source has none of them.
std::string findFile(const SourceText& source, std::string_view file);

}  // namespace scoria::compiler::spirv
