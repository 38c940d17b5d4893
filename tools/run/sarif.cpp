#include "tools/run/sarif.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <nlohmann/json.hpp>
#include <string_view>
#include <utility>

#include "scoria_version.hpp"

namespace scoria::tools {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array<std::pair<std::string_view, std::string_view>, 9> kRuleDescriptions{{
    {"out-of-bounds", "An access lies outside its buffer, descriptor range, image or array."},
    {"null-pointer", "An access goes through a null pointer or an unwritten descriptor."},
    {"use-after-free", "An access reaches a buffer that was destroyed, or whose memory was freed."},
    {"wild-pointer", "An access uses an address that no buffer ever had."},
    {"misaligned", "An address breaks the alignment that its access declares."},
    {"barrier-divergence", "Part of a workgroup skips a barrier."},
    {"timeout", "A shader ran for longer than the time limit."},
    {"uninitialized-read", "A load reads memory that nothing has written."},
    {"data-race", "Two accesses conflict, and nothing orders them."},
}};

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

// SARIF reads "[text](target)" in a message as a link, which a source line or a name must not become.
Json message(std::string text) {
  for (size_t at = text.find("]("); at != std::string::npos; at = text.find("](", at + 2)) text.insert(at, "\\");
  return {{"text", text}};
}

// The driver's report without the opening that repeats the place.
std::string explanation(const FaultRecord& fault) {
  constexpr std::string_view kOpening = "error: ";
  const size_t at = fault.text.find(kOpening);
  if (at == std::string::npos) return headline(fault);
  return fault.text.substr(at + kOpening.size(), fault.text.find_last_not_of('\n') + 1 - at - kOpening.size());
}

Json physicalLocation(const FaultRecord& fault, const std::string& program, SourceTree& sources) {
  if (fault.line == 0 || fault.file.empty()) return {{"artifactLocation", artifactLocation(sources.locate(program))}};
  Json region{{"startLine", fault.line}};
  if (!fault.sourceText.empty()) region["snippet"] = {{"text", fault.sourceText}};
  return {{"artifactLocation", artifactLocation(sources.locate(fault.file))}, {"region", region}};
}

}  // namespace

std::string toSarif(const SarifRun& run, SourceTree& sources) {
  Json rules = Json::array();
  for (const auto& [kind, description] : kRuleDescriptions) {
    rules.push_back(
        {{"id", kind}, {"shortDescription", {{"text", description}}}, {"defaultConfiguration", {{"level", "error"}}}});
  }

  Json results = Json::array();
  for (const auto& [fault, count] : run.faults) {
    const Json location{{"physicalLocation", physicalLocation(fault, run.program, sources)}};
    results.push_back({{"ruleId", fault.kind},
                       {"level", "error"},
                       {"message", message(explanation(fault))},
                       {"locations", Json::array({location})},
                       {"occurrenceCount", count}});
  }

  Json invocation{{"executionSuccessful", run.trouble.empty()}, {"exitCode", run.exitCode}};
  if (!run.trouble.empty()) {
    invocation["toolExecutionNotifications"].push_back({{"level", "error"}, {"message", message(run.trouble)}});
  }

  const Json sarifRun{{"tool", {{"driver", {{"name", "Scoria"}, {"version", SCORIA_VERSION}, {"rules", rules}}}}},
                      {"invocations", Json::array({invocation})},
                      {"originalUriBaseIds", {{"%SRCROOT%", artifactLocation(sources.root() / "")}}},
                      {"results", results}};
  const Json document{{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                      {"version", "2.1.0"},
                      {"runs", Json::array({sarifRun})}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace scoria::tools
