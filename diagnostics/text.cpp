#include "diagnostics/text.hpp"

#include <array>
#include <charconv>

namespace scoria::diagnostics {
namespace {

struct Character {
  char32_t code = 0;
  size_t lengthBytes = 0;  // zero if the text does not begin with well-formed UTF-8
};

Character firstCharacter(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  const size_t length = lead >= 0xf0 ? 4 : (lead >= 0xe0 ? 3 : 2);
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return {};
  char32_t code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return {};
    code = code << 6 | (next & 0x3f);
  }
  constexpr std::array<char32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  if (code < kSmallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) return {};
  return {code, length};
}

// C1 controls, line separators, bidirectional controls, and the two characters that XML cannot hold.
bool isDisruptive(char32_t code) {
  return (code >= 0x80 && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) ||
         code == 0xfffe || code == 0xffff;
}

std::string hexDigits(uint64_t value, size_t atLeast) {
  std::array<char, 16> digits{};
  std::string text(digits.data(), std::to_chars(digits.begin(), digits.end(), value, 16).ptr);
  return text.size() < atLeast ? std::string(atLeast - text.size(), '0') + text : text;
}

std::string escaped(std::string_view text, bool inQuotes) {
  std::string out;
  while (!text.empty()) {
    const auto [code, length] = firstCharacter(text);
    if (code == '\n') {
      out += "\\n";
    } else if (code == '\r') {
      out += "\\r";
    } else if (code == '\t') {
      out += inQuotes ? "\\t" : "\t";
    } else if (length == 0 || code < 0x20 || code == 0x7f) {
      out.append("\\x").append(hexDigits(static_cast<unsigned char>(text.front()), 2));
    } else if (isDisruptive(code)) {
      out.append("\\u").append(hexDigits(code, 4));
    } else {
      if (inQuotes && (code == '"' || code == '\\')) out += '\\';
      out += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return out;
}

}  // namespace

std::string printable(std::string_view text) { return escaped(text, false); }

std::string printableLines(std::string_view text) {
  std::string result;
  for (size_t at = 0; at < text.size();) {
    const size_t end = std::min(text.find('\n', at), text.size());
    std::string_view line = text.substr(at, end - at);
    if (line.ends_with('\r')) line.remove_suffix(1);
    result.append(printable(line)).append(end < text.size() ? "\n" : "");
    at = end + 1;
  }
  return result;
}

std::string quote(std::string_view text) { return '"' + escaped(text, true) + '"'; }

std::string_view prefixWithin(std::string_view text, size_t limitBytes) {
  if (text.size() <= limitBytes) return text;
  while (limitBytes > 0 && (text[limitBytes] & 0xc0) == 0x80) --limitBytes;
  return text.substr(0, limitBytes);
}

std::string hex(uint64_t value) { return std::string("0x").append(hexDigits(value, 1)); }

std::string byteCount(uint64_t count) { return std::to_string(count) + (count == 1 ? " byte" : " bytes"); }

}  // namespace scoria::diagnostics
