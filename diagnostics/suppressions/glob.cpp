#include "diagnostics/suppressions/glob.hpp"

#include <cstddef>

namespace scoria::diagnostics {
namespace {

char foldCase(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

size_t afterCharacter(std::string_view utf8, size_t at) {
  for (++at; at < utf8.size() && (utf8[at] & 0xc0) == 0x80;) ++at;
  return at;
}

}  // namespace

// Only the latest star ever needs to take more text, so the cost is at most the product of the lengths.
bool matchesGlob(std::string_view pattern, std::string_view text) {
  size_t inPattern = 0;
  size_t inText = 0;
  size_t afterStar = 0;
  size_t starEnd = 0;
  while (inText < text.size()) {
    const bool more = inPattern < pattern.size();
    if (more && pattern[inPattern] == '*') {
      afterStar = ++inPattern;
      starEnd = inText;
    } else if (more && pattern[inPattern] == '?') {
      ++inPattern;
      inText = afterCharacter(text, inText);
    } else if (more && foldCase(pattern[inPattern]) == foldCase(text[inText])) {
      ++inPattern;
      ++inText;
    } else if (afterStar != 0) {
      inPattern = afterStar;
      inText = starEnd = afterCharacter(text, starEnd);
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', inPattern) == std::string_view::npos;
}

}  // namespace scoria::diagnostics
