// The driver makes one record for a shader, a line and a kind, whichever buffers and pipelines had the fault. A rule
// that named the first of those would leave the others to fail the next run, so a shader's rule names neither.
#include "tools/run/rule_writer.hpp"

#include <filesystem>
#include <map>
#include <system_error>
#include <tuple>

#include "diagnostics/suppressions/rule_parser.hpp"
#include "diagnostics/text.hpp"

namespace scoria::tools {
namespace {

class RuleText {
 public:
  void add(std::string_view key, std::string_view value) {
    if (!value.empty()) text_.append(text_.empty() ? "" : " ").append(diagnostics::conditionFor(key, value));
  }

  void add(std::string_view key, uint32_t number) { add(key, number != 0 ? std::to_string(number) : ""); }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

std::string lastPart(const std::string& path) { return path.substr(path.rfind('/') + 1); }

void addSourceFile(RuleText& rule, const FaultRecord& fault, SourceTree& sources) {
  const std::string name = diagnostics::withForwardSlashes(fault.file);
  const std::filesystem::path located = sources.locate(name);
  std::error_code error;
  const bool isInTree = located.is_relative() && std::filesystem::exists(sources.root() / located, error);
  if (name.starts_with('/')) {
    // The folders above the tree differ on the next machine, and temporary ones in the next run.
    rule.add("file", isInTree && name.ends_with("/" + located.native()) ? located.native() : lastPart(name));
  } else {
    rule.add("file", name);
    // Programs that compile their shaders as they run often give all of them one made-up name.
    if (!isInTree) rule.add("module", fault.module);
  }
}

std::string ruleFor(const FaultRecord& fault, SourceTree& sources) {
  RuleText rule;
  rule.add("kind", fault.kind);
  rule.add("access", fault.access);
  if (fault.module.empty() && !fault.hasSourceLine()) {
    if (fault.vuid.empty()) {
      rule.add("function", fault.command);
      rule.add("buffer", fault.resource);
    } else {
      // Its record stands for any objects, and only some versions of the layer name the call.
      rule.add("vuid", fault.vuid);
    }
    if (!fault.commandLine.empty()) rule.add("program", lastPart(fault.commandLine.front()));
  } else if (fault.kind == "timeout") {
    // Which loop is running when the time is up differs between runs.
    rule.add("module", fault.module);
  } else if (fault.hasSourceLine()) {
    addSourceFile(rule, fault, sources);
    rule.add("line", fault.line);
  } else {
    rule.add("module", fault.module);
    rule.add(fault.line != 0 ? "line" : "instruction", fault.line != 0 ? fault.line : fault.instructionWord);
  }
  return rule.text();
}

// For the reader who decides whether the rule stays.
std::string commentFor(const FaultRecord& fault) {
  std::string text = fault.sourceText.empty() ? fault.instruction : fault.sourceText;
  if (!text.empty() && !fault.function.empty()) text = fault.function + ": " + text;
  return text.empty() ? "" : "# " + diagnostics::printable(text) + "\n";
}

}  // namespace

WrittenRules rulesFor(std::span<const FaultRecord> faults, SourceTree& sources) {
  std::map<std::string, const FaultRecord*> examples;
  for (const FaultRecord& fault : faults) examples.try_emplace(ruleFor(fault, sources), &fault);

  std::map<std::tuple<std::string, uint32_t, uint32_t, std::string>, std::string> commentsByPlace;
  for (const auto& [rule, fault] : examples) {
    const std::string& shader = fault->hasSourceLine() ? fault->file : fault->module;
    commentsByPlace[{shader, fault->line, fault->line != 0 ? 0 : fault->instructionWord, rule}] = commentFor(*fault);
  }
  std::string text = "# Known faults, for scoria run --suppress. Remove each rule when its fault is fixed.\n";
  for (const auto& [place, comment] : commentsByPlace) text += "\n" + comment + std::get<3>(place) + "\n";
  return {text, examples.size()};
}

}  // namespace scoria::tools
