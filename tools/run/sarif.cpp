#include "tools/run/sarif.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <nlohmann/json.hpp>
#include <string_view>

#include "scoria_version.hpp"

namespace scoria::tools {
namespace {

using Json = nlohmann::ordered_json;

struct KindRule {
  std::string_view id;
  std::string_view description;
  std::string_view consequence;
  std::string_view advice;
};

constexpr auto kKindRules = std::to_array<KindRule>({
    {"out-of-bounds", "An access lies outside its buffer, region, descriptor range, image or array.",
     "On a GPU it reads or overwrites whatever lies beside it.",
     "Compare the index with the size in the report. A dispatch that is rounded up to whole workgroups needs a test "
     "of the invocation's id."},
    {"null-pointer", "An access goes through a null pointer or an unwritten descriptor.",
     "On a GPU it can lose the device.",
     "Check that the address reaches the shader, and that every descriptor that it uses is written and bound."},
    {"use-after-free", "An access reaches a buffer that was destroyed, or whose memory was freed.",
     "On a GPU it reads or overwrites the memory's next user.",
     "Keep the buffer and its memory until the work that uses them has ended, and update stored copies of its "
     "address."},
    {"wild-pointer", "An access uses an address that no buffer ever had.",
     "On a GPU it can lose the device, or corrupt any buffer.",
     "Check that the address comes from vkGetBufferDeviceAddress, keeps all 64 bits, and lies at the same offset for "
     "the host and the shader."},
    {"misaligned", "An address breaks the alignment that its access declares.",
     "Some GPUs round such an address down, and reach other bytes.",
     "Align the address, or declare less. In GLSL, buffer_reference_align is 16 unless it is given."},
    {"barrier-divergence", "Part of a workgroup skips a barrier.",
     "On a GPU the workgroup can hang, or go on without waiting.",
     "Move the barrier out of branches and loops that differ between invocations, and do not return before it."},
    {"timeout", "A shader ran for longer than the time limit.", "An endless loop resets a GPU.",
     "Check the condition of the loop. If the work is only slow, raise --timeout-ms."},
    {"uninitialized-read", "A load reads memory that nothing has written.",
     "The value differs between devices and between runs.", "Write or clear the memory or the variable first."},
    {"over-limit", "An indirect command's counts pass the limits of the device.",
     "On a GPU it can hang, or lose the device.",
     "Check the offset of the parameters, that they are integers, and that what writes them comes first."},
    {"descriptor-mismatch", "A descriptor is not of the type, dimensions or format that the shader declares.",
     "A GPU takes its bytes for something else, and can reach any memory.",
     "Compare the shader's set and binding with the layout, and with what was written there."},
    {"invalid-structure", "A ray or an instance names memory that holds no acceleration structure of the right level.",
     "On a GPU it can hang, or lose the device.",
     "Build the structure first, keep other data out of its bytes, and rebuild the top level when a bottom level "
     "moves."},
    {"in-flight", "An object is destroyed before the program has seen the work that uses it end.",
     "A GPU may still be using the memory when it is given to another.",
     "Wait for a fence or a timeline semaphore of the submission before destroying what it uses."},
    {"non-uniform", "A descriptor's index differs within a subgroup, and is not marked NonUniform.",
     "Some GPUs use one invocation's descriptor for all.",
     "Wrap the index in nonuniformEXT or NonUniformResourceIndex."},
    {"undefined-value", "An undefined result is stored, or decides a branch or an address.",
     "The value differs between devices.", "Keep the operands of the reported line within their domain."},
    {"validation", "The Khronos validation layer reports an error.", "What a driver then does is undefined.",
     "Look up the message's VUID in the Vulkan specification."},
    {"data-race", "Two accesses conflict, and nothing orders them.",
     "The result depends on which of them a GPU happens to run first.",
     "Put a barrier or a semaphore between the two accesses in the report, or make both atomic."},
});

Json ruleJson(const KindRule& rule) {
  const std::string full = std::string(rule.description) + " " + std::string(rule.consequence);
  return {{"id", rule.id},
          {"shortDescription", {{"text", rule.description}}},
          {"fullDescription", {{"text", full}}},
          {"help", {{"text", rule.advice}}},
          {"defaultConfiguration", {{"level", "error"}}}};
}

// Adds a rule for a kind that only a newer driver knows.
size_t ruleIndex(Json& rules, const std::string& kind) {
  const auto found = std::find_if(rules.begin(), rules.end(), [&](const Json& rule) { return rule["id"] == kind; });
  if (found != rules.end()) return found - rules.begin();
  rules.push_back(ruleJson({kind, "The program does something that Vulkan leaves undefined.",
                            "The outcome differs between devices.", "The message of each result gives the cause."}));
  return rules.size() - 1;
}

std::string percentEncoded(std::string_view path) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string uri;
  for (const unsigned char c : path) {
    if (std::isalnum(c) != 0 || std::string_view("/-._~").find(static_cast<char>(c)) != std::string_view::npos) {
      uri += static_cast<char>(c);
    } else {
      uri += {'%', kDigits[c >> 4], kDigits[c & 15]};
    }
  }
  return uri;
}

Json artifactLocation(const std::filesystem::path& path) {
  if (path.is_absolute()) return {{"uri", "file://" + percentEncoded(path.native())}};
  return {{"uri", percentEncoded(path.native())}, {"uriBaseId", "%SRCROOT%"}};
}

// In a message, SARIF reads "{0}" as a placeholder and "[text](target)" as a link. Users' text must become neither.
Json message(std::string_view text) {
  std::string escaped;
  for (; !text.empty(); text.remove_prefix(1)) {
    if (text.front() == '{' || text.front() == '}') escaped += text.front();
    if (text.starts_with("](")) escaped += '\\';
    escaped += text.front();
  }
  return {{"text", escaped}};
}

// The driver's report without the opening that repeats the place.
std::string explanation(const FaultRecord& fault) {
  constexpr std::string_view kOpening = "error: ";
  const size_t at = fault.text.find(kOpening);
  if (at == std::string::npos) return headline(fault);
  return fault.text.substr(at + kOpening.size(), fault.text.find_last_not_of('\n') + 1 - at - kOpening.size());
}

bool startsCharacter(char byte) { return (byte & 0xc0) != 0x80; }

size_t utf16Length(std::string_view utf8) {
  const auto needsTwoUnits = [](unsigned char byte) { return byte >= 0xf0; };
  return std::ranges::count_if(utf8, startsCharacter) + std::ranges::count_if(utf8, needsTwoUnits);
}

// GitHub requires all four. Columns count from 1, and the end is the first one outside.
Json lineRegion(uint32_t line, size_t column, size_t width) {
  return {{"startLine", line}, {"startColumn", column}, {"endLine", line}, {"endColumn", column + width}};
}

// From the fault's column, or else from the line's first word, to the end of the line.
Json sourceRegion(const FaultRecord& fault) {
  const std::string_view text = fault.sourceText;
  if (text.empty()) return lineRegion(fault.line, std::max(fault.column, 1U), 1);
  size_t start = fault.column > fault.indent ? fault.column - fault.indent - 1 : 0;
  if (start >= text.size() || !startsCharacter(text[start])) start = 0;
  Json region =
      lineRegion(fault.line, fault.indent + utf16Length(text.substr(0, start)) + 1, utf16Length(text.substr(start)));
  region["snippet"] = {{"text", text.substr(start)}};
  return region;
}

Json physicalLocation(const FaultRecord& fault, const std::string& program, SourceTree& sources) {
  if (fault.hasSourceLine()) {
    return {{"artifactLocation", artifactLocation(sources.locate(fault.file))}, {"region", sourceRegion(fault)}};
  }
  const bool namesProgram = !fault.commandLine.empty() && !fault.commandLine.front().empty();
  return {{"artifactLocation", artifactLocation(sources.locate(namesProgram ? fault.commandLine.front() : program))},
          {"region", lineRegion(1, 1, 1)}};
}

}  // namespace

std::string toSarif(const SarifRun& run, SourceTree& sources) {
  Json rules = Json::array();
  for (const KindRule& rule : kKindRules) rules.push_back(ruleJson(rule));

  Json results = Json::array();
  for (const FaultLog::Entry& entry : run.faults) {
    const FaultRecord& fault = entry.first;
    const Json location{{"physicalLocation", physicalLocation(fault, run.program, sources)}};
    results.push_back({{"ruleId", fault.kind},
                       {"ruleIndex", ruleIndex(rules, fault.kind)},
                       {"level", "error"},
                       {"message", message(explanation(fault))},
                       {"locations", Json::array({location})},
                       {"occurrenceCount", entry.count}});
    if (!fault.region.empty()) results.back()["properties"]["region"] = fault.region;
  }

  Json invocation{{"executionSuccessful", run.trouble.empty()}, {"exitCode", run.exitCode}};
  if (!run.trouble.empty()) {
    invocation["toolExecutionNotifications"].push_back({{"level", "error"}, {"message", message(run.trouble)}});
  }

  const Json sarifRun{{"tool", {{"driver", {{"name", "Scoria"}, {"version", SCORIA_VERSION}, {"rules", rules}}}}},
                      {"invocations", Json::array({invocation})},
                      {"originalUriBaseIds", {{"%SRCROOT%", artifactLocation(sources.root() / "")}}},
                      {"columnKind", "utf16CodeUnits"},
                      {"results", results}};
  const Json document{{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                      {"version", "2.1.0"},
                      {"runs", Json::array({sarifRun})}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace scoria::tools
