#include "diagnostics/suppressions/suppressions.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/suppressions/typed_file.hpp"
#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

using Rule = Suppressions::Rule;

// Shaders compiled on Windows name their sources with backslashes.
std::string withForwardSlashes(std::string_view path) {
  std::string result(path);
  std::ranges::replace(result, '\\', '/');
  while (result.starts_with("./")) result.erase(0, 2);
  return result;
}

void setOnce(std::string& pattern, std::string_view key, std::string_view value) {
  if (!pattern.empty()) throw std::invalid_argument(std::string(key) + " is given twice; write one rule a line");
  pattern = value;
}

void setKind(Rule& rule, std::string_view pattern) {
  std::string kinds;
  for (uint8_t kind = 0; kind <= static_cast<uint8_t>(FaultKind::DataRace); ++kind) {
    const std::string_view name = nameOf(static_cast<FaultKind>(kind));
    if (matchesGlob(pattern, name)) return setOnce(rule.kind, "kind", pattern);
    kinds.append(kinds.empty() ? "" : ", ").append(name);
  }
  throw std::invalid_argument(quote(pattern) + " matches no kind of fault; the kinds are " + kinds);
}

uint32_t lineNumberOrZero(std::string_view text) {
  uint32_t number = 0;
  return std::from_chars(text.begin(), text.end(), number).ptr == text.end() ? number : 0;
}

void setLines(Rule& rule, std::string_view range) {
  if (rule.firstLine != 0) throw std::invalid_argument("line is given twice; write one rule a line");
  if (range == "*") return;
  const size_t dash = range.find('-');
  rule.firstLine = lineNumberOrZero(range.substr(0, dash));
  rule.lastLine = dash == std::string_view::npos ? rule.firstLine : lineNumberOrZero(range.substr(dash + 1));
  if (rule.firstLine == 0 || rule.lastLine < rule.firstLine) {
    throw std::invalid_argument(quote(range) + " is neither a line number, such as 14, nor a range, such as 10-20");
  }
}

// Takes "blur.comp:14" too, which is how reports print a place. The colon of a drive letter is part of the path.
void setFile(Rule& rule, std::string_view value) {
  const size_t colon = value.rfind(':');
  if (colon != std::string_view::npos && colon > 1 && value.find_first_of("/\\", colon) == std::string_view::npos) {
    setLines(rule, value.substr(colon + 1));
    value = value.substr(0, colon);
  }
  const std::string pattern = withForwardSlashes(value);
  setOnce(rule.file, "file", pattern.empty() || pattern.ends_with('/') ? pattern + "*" : pattern);
}

bool startsWithQuote(std::string_view text) { return text.starts_with('"') || text.starts_with('\''); }

std::string_view takeValue(std::string_view& text) {
  if (!startsWithQuote(text)) return takeWord(text);
  const size_t close = text.find(text.front(), 1);
  if (close == std::string_view::npos) throw std::invalid_argument("a quote is not closed");
  const std::string_view value = text.substr(1, close - 1);
  text.remove_prefix(std::min(text.find_first_not_of(' ', close + 1), text.size()));
  return value;
}

void takeCondition(std::string_view& text, Rule& rule) {
  const std::string_view key = takeWord(text, " =");
  if (!text.starts_with('=')) {
    throw std::invalid_argument("expected KEY=VALUE at " + quote(key) +
                                ", as in: kind=out-of-bounds file=blur.comp:14 buffer=\"shadow map\"");
  }
  // After "KEY= ", a comment or another condition is not the value.
  const bool spaced = text.starts_with("= ");
  text.remove_prefix(std::min(text.find_first_not_of(' ', 1), text.size()));
  const bool quoted = startsWithQuote(text);
  const std::string_view value = takeValue(text);
  const bool isNext = spaced && !quoted && (value.starts_with('#') || value.find('=') != std::string_view::npos);
  if (value.empty() || isNext) throw std::invalid_argument(quote(key) + " has no value");
  if (printable(value) != value) {
    throw std::invalid_argument(quote(value) +
                                " is not plain text; save the file as UTF-8, or write ? for a character");
  }

  if (matchesGlob("kind", key)) return setKind(rule, value);
  if (matchesGlob("file", key)) return setFile(rule, value);
  if (matchesGlob("line", key)) return setLines(rule, value);
  if (matchesGlob("buffer", key)) return setOnce(rule.buffer, "buffer", value);
  throw std::invalid_argument("there is no key " + quote(key) + "; the keys are kind, file, line and buffer");
}

Rule parseRule(const TypedLine& line) {
  Rule rule{.lineNumber = line.number, .text = line.text};
  for (std::string_view text = line.text; !text.empty() && !text.starts_with('#');) takeCondition(text, rule);
  return rule;
}

// A pattern may leave out leading folders.
bool matchesPath(const std::string& pattern, std::string_view file) {
  const std::string path = withForwardSlashes(file);
  return matchesGlob(pattern, path) || matchesGlob("*/" + pattern, path);
}

bool covers(const Rule& rule, const Suppressions::Subject& subject) {
  return (rule.kind.empty() || matchesGlob(rule.kind, nameOf(subject.kind))) &&
         (rule.file.empty() || (!subject.file.empty() && matchesPath(rule.file, subject.file))) &&
         (rule.firstLine == 0 || (subject.line >= rule.firstLine && subject.line <= rule.lastLine)) &&
         (rule.buffer.empty() || (!subject.buffer.empty() && matchesGlob(rule.buffer, subject.buffer)));
}

}  // namespace

Suppressions Suppressions::load(const std::string& path) { return parse(readFile(path), path); }

Suppressions Suppressions::parse(std::string_view bytes, std::string_view path) {
  Suppressions result;
  for (const TypedLine& line : typedLines(bytes)) {
    try {
      result.rules_.push_back(parseRule(line));
    } catch (const std::invalid_argument& problem) {
      throw BadLine(path, line.number, problem.what());
    }
  }
  return result;
}

const Rule* Suppressions::match(const Subject& subject) const {
  const auto found = std::ranges::find_if(rules_, [&](const Rule& rule) { return covers(rule, subject); });
  return found == rules_.end() ? nullptr : &*found;
}

}  // namespace scoria::diagnostics
