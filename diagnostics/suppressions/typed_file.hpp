// Reads line-based files that people type by hand, in whatever form their editor saved them.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace scoria::diagnostics {

struct TypedLine {
  uint32_t number = 0;  // from 1
  std::string text;     // not empty, and without surrounding spaces
};

// `what()` reads "FILE:LINE: problem".
class BadLine : public std::runtime_error {
 public:
  BadLine(std::string_view path, uint32_t number, const std::string& problem);
};

// The bytes of a file or a pipe. Throws std::runtime_error, with the path and the cause.
std::string readFile(const std::string& path);

// The lines that are neither blank nor start with `#`. Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order
// mark, and any line ending. Tabs and typographic spaces and quotes become their plain forms.
std::vector<TypedLine> typedLines(std::string_view bytes);

// Whether typedLines leaves this UTF-8 text as it is, in the middle of a line.
bool isTypedAsItIs(std::string_view text);

// Removes the text up to the first of `delimiters`, and the spaces after it, from `text`. Returns the former.
std::string_view takeWord(std::string_view& text, std::string_view delimiters = " ");

}  // namespace scoria::diagnostics
