#include "diagnostics/suppressions/suppressions.hpp"

#include <algorithm>
#include <stdexcept>

#include "diagnostics/launcher_link.hpp"
#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/suppressions/rule_parser.hpp"
#include "diagnostics/suppressions/typed_file.hpp"

namespace scoria::diagnostics {
namespace {

bool nameMeets(const std::string& pattern, std::string_view name) {
  return pattern.empty() || (!name.empty() && matchesGlob(pattern, name));
}

// A pattern may leave out leading folders.
bool pathMeets(const std::string& pattern, std::string_view name) {
  if (pattern.empty()) return true;
  const std::string path = withForwardSlashes(name);
  return nameMeets(pattern, path) || nameMeets("*/" + pattern, path);
}

// A pattern may leave out the prefix.
bool vuidMeets(const std::string& pattern, std::string_view vuid) {
  return nameMeets(pattern, vuid) || nameMeets("VUID-" + pattern, vuid);
}

// The cheap conditions come first.
bool covers(const Suppressions::Rule& rule, const Suppressions::Subject& subject) {
  return (rule.firstLine == 0 || (subject.line >= rule.firstLine && subject.line <= rule.lastLine)) &&
         (rule.instructionWord == 0 || rule.instructionWord == subject.instructionWord) &&
         nameMeets(rule.kind, nameOf(subject.kind)) &&
         nameMeets(rule.access, subject.access ? nameOf(*subject.access) : "") &&
         nameMeets(rule.module, subject.module) && nameMeets(rule.function, subject.function) &&
         nameMeets(rule.region, subject.region) && nameMeets(rule.buffer, subject.buffer) &&
         nameMeets(rule.stage, subject.stage) && nameMeets(rule.pipeline, subject.pipeline) &&
         vuidMeets(rule.vuid, subject.vuid) && pathMeets(rule.file, subject.file) &&
         (pathMeets(rule.program, subject.program) || pathMeets(rule.program, subject.executable));
}

}  // namespace

Suppressions::Subject Suppressions::Subject::of(FaultKind kind, const Origin& origin) {
  Subject subject{.kind = kind, .function = origin.command, .pipeline = origin.pipeline};
  if (!origin.shader) return subject;
  const ShaderLocation& location = origin.shader->location;
  subject.module = origin.shader->module;
  subject.stage = origin.shader->stage;
  subject.function = location.function;
  subject.instructionWord = location.instructionWord;
  if (location.source) {
    subject.file = location.source->file;
    subject.line = location.source->line;
  }
  return subject;
}

Suppressions Suppressions::load(const std::string& path) { return parse(readFile(routeTo(path).path), path); }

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

const Suppressions::Rule* Suppressions::match(const Subject& subject) const {
  const auto found = std::ranges::find_if(rules_, [&](const Rule& rule) { return covers(rule, subject); });
  return found == rules_.end() ? nullptr : &*found;
}

}  // namespace scoria::diagnostics
