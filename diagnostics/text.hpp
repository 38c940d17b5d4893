// Puts users' text and numbers into messages, so that no name or source line can act on a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace scoria::diagnostics {

// One line of valid UTF-8. Control characters other than tab, invalid bytes and characters that reorder or break
// lines become escapes such as \n, \x1b and \u202e.
std::string printable(std::string_view text);

// The same for each line, keeping the line ends.
std::string printableLines(std::string_view text);

// One line between double quotes, with quotes, backslashes and tabs escaped too.
std::string quote(std::string_view text);

// As much of `text` as fits in `limitBytes` without splitting a UTF-8 character.
std::string_view prefixWithin(std::string_view text, size_t limitBytes);

// "0x1f"
std::string hex(uint64_t value);

// "1 byte", "2 bytes"
std::string byteCount(uint64_t count);

}  // namespace scoria::diagnostics
