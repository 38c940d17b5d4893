// Finds lines in source text that a module embeds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace scoria::compiler::spirv {

struct SourceText {
  std::string file;
  std::string text;
};

// Lines are numbered as the shader's compiler saw them, following #line directives. Where that gives several lines the
// same number the last one counts, since the others are most likely a preamble.
std::optional<std::string> findLine(const SourceText& source, std::string_view file, uint32_t line);

// All of a file's lines, each at its number. Empty if the source has none of them.
std::string findFile(const SourceText& source, std::string_view file);

}  // namespace scoria::compiler::spirv
