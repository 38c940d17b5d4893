#include "compiler/spirv/reader/source_text.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <vector>

namespace scoria::compiler::spirv {
namespace {

constexpr uint32_t kMostLines = 1 << 20;  // in a file that is put together; #line can name any number

struct LineDirective {
  uint32_t line = 0;
  std::optional<std::string_view> file;
};

// Skips blanks, and then `word` if it is there.
bool consume(std::string_view& text, std::string_view word) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  if (!text.starts_with(word)) return false;
  text.remove_prefix(word.size());
  return true;
}

std::optional<LineDirective> parseLineDirective(std::string_view text) {
  if (!consume(text, "#") || !consume(text, "line")) return std::nullopt;
  consume(text, "");
  LineDirective directive;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), directive.line);
  if (error != std::errc{}) return std::nullopt;
  text.remove_prefix(end - text.data());
  if (consume(text, "\"")) directive.file = text.substr(0, text.find('"'));
  return directive;
}

// Calls `visit(number, text)` for the lines that belong to `file`.
template <class Visit>
void forEachLine(const SourceText& source, std::string_view file, Visit visit) {
  std::string_view currentFile = source.file;
  uint32_t currentLine = 1;
  for (std::string_view rest = source.text; !rest.empty();) {
    std::string_view text = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(text.size() + 1, rest.size()));
    if (text.ends_with('\r')) text.remove_suffix(1);
    if (const auto directive = parseLineDirective(text)) {
      currentLine = directive->line;
      currentFile = directive->file.value_or(currentFile);
    } else if (const uint32_t number = currentLine++; currentFile == file) {
      visit(number, text);
    }
  }
}

}  // namespace

NumberedLines findLines(const SourceText& source, std::string_view file) {
  NumberedLines lines;
  forEachLine(source, file,
              [&](uint32_t number, std::string_view text) { lines.insert_or_assign(lines.end(), number, text); });
  return lines;
}

std::string findFile(const SourceText& source, std::string_view file) {
  std::vector<std::string_view> lines;
  forEachLine(source, file, [&](uint32_t number, std::string_view text) {
    if (number == 0 || number > kMostLines) return;
    if (number > lines.size()) lines.resize(number);
    lines[number - 1] = text;
  });
  std::string joined;
  for (const std::string_view line : lines) joined.append(line).push_back('\n');
  return joined;
}

}  // namespace scoria::compiler::spirv
