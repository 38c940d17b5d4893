#include "tools/cts/junit.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "diagnostics/text.hpp"
#include "tools/cts/progress.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

// XML 1.0 has no way at all to write most control characters, U+FFFE or U+FFFF. printableLines escapes those.
std::string xmlText(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kEscapes{
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}}};
  std::string xml = diagnostics::printableLines(text);
  for (const auto& [from, to] : kEscapes) {
    for (size_t at = xml.find(from); at != std::string::npos; at = xml.find(from, at + to.size())) {
      xml.replace(at, from.size(), to);
    }
  }
  return xml;
}

std::string attribute(std::string_view name, std::string_view value) {
  return " " + std::string(name) + "=\"" + xmlText(value) + "\"";
}

std::string totalsAttributes(std::span<const JudgedCase> cases) {
  const auto count = [&](Verdict verdict) { return std::ranges::count(cases, verdict, &JudgedCase::verdict); };
  double seconds = 0;
  for (const JudgedCase& judged : cases) seconds += judged.result.seconds;
  return attribute("tests", std::to_string(cases.size())) +
         attribute("failures", std::to_string(count(Verdict::Unexpected))) + attribute("errors", "0") +
         attribute("skipped", std::to_string(count(Verdict::Unsupported) + count(Verdict::ExpectedFailure))) +
         attribute("time", std::to_string(seconds));
}

std::string testCaseElement(const JudgedCase& judged) {
  const CaseResult& result = judged.result;
  const size_t dot = result.name.rfind('.');
  const std::string opening = "    <testcase" + attribute("classname", result.name.substr(0, dot)) +
                              attribute("name", result.name.substr(dot + 1)) +
                              attribute("time", std::to_string(result.seconds));
  if (judged.verdict == Verdict::Passed) return opening + "/>\n";
  const std::string message = attribute("message", describe(judged));
  if (judged.verdict != Verdict::Unexpected) return opening + "><skipped" + message + "/></testcase>\n";
  return opening + "><failure" + attribute("type", nameOf(result.status)) + message + ">" + xmlText(result.output) +
         "</failure></testcase>\n";
}

std::string_view topGroup(const JudgedCase& judged) {
  const std::string_view name = judged.result.name;
  return name.substr(0, name.find('.', name.find('.') + 1));
}

}  // namespace

std::string toJunit(std::span<const JudgedCase> cases) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites" + totalsAttributes(cases) + ">\n";
  while (!cases.empty()) {
    const std::string_view group = topGroup(cases.front());
    const std::span suite(cases.begin(), std::ranges::find_if(cases, [&](auto& c) { return topGroup(c) != group; }));
    xml += "  <testsuite" + attribute("name", group) + totalsAttributes(suite) + ">\n";
    for (const JudgedCase& judged : suite) xml += testCaseElement(judged);
    xml += "  </testsuite>\n";
    cases = cases.subspan(suite.size());
  }
  return xml.append("</testsuites>\n");
}

}  // namespace scoria::tools
