#include "diagnostics/suppressions/rule_parser.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <functional>
#include <stdexcept>

#include "diagnostics/stage_names.hpp"
#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

using Rule = Suppressions::Rule;

constexpr std::string_view kDigits = "0123456789";
constexpr auto kLastKind = FaultKind::DataRace;
constexpr auto kLastAccess = AccessKind::Atomic;

bool consistsOf(std::string_view text, std::string_view characters) {
  return !text.empty() && text.find_first_not_of(characters) == std::string_view::npos;
}

// Whether any enumerator up to `last` whose name fits `pattern` passes `test`. An empty pattern fits all.
template <class Enum, class Test>
bool anyNamed(Enum last, std::string_view pattern, const Test& test) {
  for (uint8_t value = 0; value <= static_cast<uint8_t>(last); ++value) {
    const auto candidate = static_cast<Enum>(value);
    if ((pattern.empty() || matchesGlob(pattern, nameOf(candidate))) && test(candidate)) return true;
  }
  return false;
}

template <class Enum>
void requireNamed(Enum last, std::string_view pattern, const std::string& complaint) {
  if (anyNamed(last, pattern, [](Enum) { return true; })) return;
  std::string names;
  for (uint8_t value = 0; value <= static_cast<uint8_t>(last); ++value) {
    names.append(names.empty() ? "" : ", ").append(nameOf(static_cast<Enum>(value)));
  }
  throw std::invalid_argument(quote(pattern) + complaint + names);
}

void requireUnset(bool isSet, std::string_view key) {
  if (isSet) throw std::invalid_argument(std::string(key) + " is given twice; write one rule a line");
}

void setOnce(std::string& pattern, std::string_view key, std::string_view value) {
  requireUnset(!pattern.empty(), key);
  pattern = value;
}

void setKind(Rule& rule, std::string_view pattern) {
  requireNamed(kLastKind, pattern, " matches no kind of fault; the kinds are ");
  setOnce(rule.kind, "kind", pattern);
}

void setAccess(Rule& rule, std::string_view pattern) {
  requireNamed(kLastAccess, pattern, " matches no access; the accesses are ");
  setOnce(rule.access, "access", pattern);
}

void setStage(Rule& rule, std::string_view pattern) {
  if (std::ranges::none_of(kStageNames, [&](std::string_view name) { return matchesGlob(pattern, name); })) {
    std::string names;
    for (const std::string_view name : kStageNames) names.append(names.empty() ? "" : ", ").append(name);
    throw std::invalid_argument(quote(pattern) + " matches no stage; the stages are " + names);
  }
  setOnce(rule.stage, "stage", pattern);
}

uint32_t numberOrZero(std::string_view text) {
  uint32_t number = 0;
  return std::from_chars(text.begin(), text.end(), number).ptr == text.end() ? number : 0;
}

void setLines(Rule& rule, std::string_view range) {
  requireUnset(rule.firstLine != 0, "line");
  if (range == "*") return;
  const size_t dash = range.find('-');
  rule.firstLine = numberOrZero(range.substr(0, dash));
  rule.lastLine = dash == std::string_view::npos ? rule.firstLine : numberOrZero(range.substr(dash + 1));
  if (rule.firstLine == 0 || rule.lastLine < rule.firstLine) {
    throw std::invalid_argument(quote(range) + " is neither a line number, such as 14, nor a range, such as 10-20");
  }
}

void setInstruction(Rule& rule, std::string_view value) {
  requireUnset(rule.instructionWord != 0, "instruction");
  rule.instructionWord = numberOrZero(value);
  if (rule.instructionWord == 0) {
    throw std::invalid_argument(quote(value) + " is not the offset of an instruction in words, such as 412");
  }
}

void setModule(Rule& rule, std::string_view pattern) {
  const size_t stars = std::ranges::count(pattern, '*');
  const size_t digits = pattern.size() - stars;
  if (!consistsOf(pattern, "0123456789abcdefABCDEF*?") || digits > kModuleIdDigits ||
      (stars == 0 && digits < kModuleIdDigits)) {
    throw std::invalid_argument(quote(pattern) + " matches no module; write the " + std::to_string(kModuleIdDigits) +
                                " hexadecimal digits that a report gives, or the first few and *");
  }
  setOnce(rule.module, "module", pattern);
}

// What comes along when a VUID is copied from a message or from a link to the specification.
constexpr std::string_view kAroundVuids = "[]()/#";

void setVuid(Rule& rule, std::string_view pattern) {
  if (pattern.find_first_of(kAroundVuids) != std::string_view::npos || pattern.starts_with("0x")) {
    throw std::invalid_argument(quote(pattern) + " matches no VUID; write the name alone, such as " +
                                "VUID-vkDestroyBuffer-buffer-00922");
  }
  setOnce(rule.vuid, "vuid", pattern);
}

std::string pathPattern(std::string_view value) {
  const std::string pattern = withForwardSlashes(value);
  return pattern.empty() || pattern.ends_with('/') ? pattern + "*" : pattern;
}

// Where ":LINE" begins, if it does. The colon of a drive letter is part of the path.
size_t findLineSuffix(std::string_view value) {
  const size_t colon = value.rfind(':');
  if (colon == std::string_view::npos || value.find_first_of("/\\", colon) != std::string_view::npos) {
    return std::string_view::npos;
  }
  return colon != 1 || consistsOf(value.substr(2, 1), kDigits) ? colon : std::string_view::npos;
}

// As other tools print a place: "a.comp:14" ahead of a column, or "a.hlsl(14,5)".
bool endsInPosition(std::string_view path) {
  if (const size_t colon = findLineSuffix(path); colon != std::string_view::npos) {
    return colon + 1 == path.size() || consistsOf(path.substr(colon + 1), kDigits);
  }
  const size_t open = path.rfind('(');
  return path.ends_with(')') && open != std::string_view::npos && path.find('.') < open && path[open - 1] != ' ' &&
         consistsOf(path.substr(open + 1, path.size() - open - 2), "0123456789,");
}

// Takes "blur.comp:14" too, which is how reports print a place.
void setFile(Rule& rule, std::string_view value) {
  const size_t colon = findLineSuffix(value);
  const std::string_view path = value.substr(0, colon);
  if (path.empty() || endsInPosition(path)) {
    throw std::invalid_argument(quote(value) +
                                " matches no file; write FILE or FILE:LINE, such as blur.comp:14, without a column");
  }
  if (colon != std::string_view::npos) setLines(rule, value.substr(colon + 1));
  setOnce(rule.file, "file", pathPattern(path));
}

struct RuleKey {
  std::string_view name;
  void (*set)(Rule& rule, std::string_view value);
  bool isFreeText = false;  // the name of an object, which may end in punctuation
};

constexpr std::array<RuleKey, 13> kRuleKeys{{
    {"kind", setKind},
    {"access", setAccess},
    {"file", setFile},
    {"line", setLines},
    {"function", [](Rule& rule, std::string_view value) { setOnce(rule.function, "function", value); }},
    {"module", setModule},
    {"stage", setStage},
    {"instruction", setInstruction},
    {"buffer", [](Rule& rule, std::string_view value) { setOnce(rule.buffer, "buffer", value); }, true},
    {"region", [](Rule& rule, std::string_view value) { setOnce(rule.region, "region", value); }, true},
    {"pipeline", [](Rule& rule, std::string_view value) { setOnce(rule.pipeline, "pipeline", value); }, true},
    {"program", [](Rule& rule, std::string_view value) { setOnce(rule.program, "program", pathPattern(value)); }},
    {"vuid", setVuid},
}};

const RuleKey* findKey(std::string_view name) {
  const auto* key = std::ranges::find_if(kRuleKeys, [&](const RuleKey& k) { return matchesGlob(k.name, name); });
  return key != kRuleKeys.end() ? key : nullptr;
}

const RuleKey& keyNamed(std::string_view name) {
  if (const RuleKey* key = findKey(name)) return *key;
  std::string names;
  for (const RuleKey& key : kRuleKeys) names.append(names.empty() ? "" : ", ").append(key.name);
  throw std::invalid_argument("there is no key " + quote(name) + "; the keys are " + names);
}

// "a.comp,line=3", or "a.comp," with the next condition after a space.
bool holdsSeparator(const RuleKey& key, std::string_view value) {
  if (!key.isFreeText && (value.ends_with(',') || value.ends_with(';'))) return true;
  const std::string_view beforeEquals = value.substr(0, value.find('='));
  const size_t separator = beforeEquals.find_last_of(",;");
  return beforeEquals != value && separator != std::string_view::npos &&
         findKey(beforeEquals.substr(separator + 1)) != nullptr;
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
  const std::string_view name = takeWord(text, " =");
  if (!text.starts_with('=')) {
    throw std::invalid_argument("expected KEY=VALUE at " + quote(name) +
                                ", as in: kind=out-of-bounds file=blur.comp:14 buffer=\"shadow map\"");
  }
  // After "KEY= ", a comment or another condition is not the value.
  const bool spaced = text.starts_with("= ");
  text.remove_prefix(std::min(text.find_first_not_of(' ', 1), text.size()));
  const bool quoted = startsWithQuote(text);
  const std::string_view value = takeValue(text);
  const bool isNext = spaced && !quoted && (value.starts_with('#') || value.find('=') != std::string_view::npos);
  if (value.empty() || isNext) throw std::invalid_argument(quote(name) + " has no value");
  if (printable(value) != value) {
    throw std::invalid_argument(quote(value) +
                                " is not plain text; save the file as UTF-8, or write ? for a character");
  }
  const RuleKey& key = keyNamed(name);
  if (!quoted && holdsSeparator(key, value)) {
    throw std::invalid_argument(quote(value) + " holds a separator; put only spaces between conditions");
  }
  key.set(rule, value);
}

// These are about a call, not about what a shader or a command did.
bool isOfCall(FaultKind kind) { return kind == FaultKind::Validation || kind == FaultKind::InFlight; }

bool hasAccess(FaultKind kind) {
  return kind != FaultKind::BarrierDivergence && kind != FaultKind::Timeout && kind != FaultKind::NonUniform &&
         kind != FaultKind::UndefinedValue && !isOfCall(kind);
}

void requireConsistent(const Rule& rule) {
  const auto canHaveAccess = [&](FaultKind kind) {
    if (kind == FaultKind::OverLimit) return false;  // it names only the buffer that holds the counts
    return hasAccess(kind) && anyNamed(kLastAccess, rule.access, [&](AccessKind access) {
             return kind != FaultKind::UninitializedRead || access != AccessKind::Store;
           });
  };
  const auto canHaveBuffer = [](FaultKind kind) {
    return isOfCall(kind) || (hasAccess(kind) && kind != FaultKind::NullPointer);
  };
  const auto refuse = [&](const std::string& what) {
    throw std::invalid_argument("this rule can never match: no fault of kind " + quote(rule.kind) + " has " + what);
  };
  if (!rule.access.empty() && !anyNamed(kLastKind, rule.kind, canHaveAccess)) refuse("access " + quote(rule.access));
  if (!rule.buffer.empty() && !anyNamed(kLastKind, rule.kind, canHaveBuffer)) refuse("a buffer");
  if (!rule.region.empty() && !anyNamed(kLastKind, rule.kind, canHaveBuffer)) refuse("a region");
  const bool needsShader =
      !rule.file.empty() || rule.firstLine != 0 || !rule.module.empty() || rule.instructionWord != 0;
  if (needsShader && !anyNamed(kLastKind, rule.kind, std::not_fn(isOfCall))) refuse("a shader");
  if (rule.vuid.empty()) return;
  if (!rule.kind.empty() && !matchesGlob(rule.kind, nameOf(FaultKind::Validation))) refuse("a VUID");
  if (needsShader || !rule.access.empty()) {
    throw std::invalid_argument("this rule can never match: a fault with a VUID has no shader and no access");
  }
}

// What stands in a rule for one UTF-8 character of a name.
std::string_view patternFor(std::string_view character, std::string_view key) {
  // In a record, this has replaced an unknown number of bytes that were not UTF-8.
  if (character == "\ufffd") return "*";
  const bool isSyntax = character == "*" || character == "\"" ||
                        (key == "file" && (character == ":" || character == "(")) ||
                        (key == "vuid" && kAroundVuids.find(character) != std::string_view::npos);
  return isSyntax || printable(character) != character || !isTypedAsItIs(character) ? "?" : character;
}

}  // namespace

Rule parseRule(const TypedLine& line) {
  Rule rule{.lineNumber = line.number, .text = line.text};
  for (std::string_view text = line.text; !text.empty() && !text.starts_with('#');) takeCondition(text, rule);
  requireConsistent(rule);
  return rule;
}

std::string withForwardSlashes(std::string_view path) {
  std::string result(path);
  std::ranges::replace(result, '\\', '/');
  while (result.starts_with("./")) result.erase(0, 2);
  return result;
}

std::string conditionFor(std::string_view key, std::string_view text) {
  std::string value;
  while (!text.empty()) {
    size_t lengthBytes = 1;
    while (lengthBytes < text.size() && (text[lengthBytes] & 0xc0) == 0x80) ++lengthBytes;
    value += patternFor(text.substr(0, lengthBytes), key);
    text.remove_prefix(lengthBytes);
  }
  const std::string_view mark = value.find_first_of(" '#=,;") != std::string::npos ? "\"" : "";
  return std::string(key).append("=").append(mark).append(value).append(mark);
}

}  // namespace scoria::diagnostics
