#include "tools/cts/transcript.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include "tools/support/record.hpp"

namespace scoria::tools {
namespace {

// Test case 'NAME'..
std::optional<std::string_view> caseBegunBy(std::string_view line) {
  constexpr std::string_view kBefore = "Test case '";
  constexpr std::string_view kAfter = "'..";
  if (!line.starts_with(kBefore)) return std::nullopt;
  line.remove_prefix(kBefore.size());
  if (!line.ends_with(kAfter)) return std::nullopt;
  return line.substr(0, line.size() - kAfter.size());
}

// Two spaces, then STATUS (DETAIL), where the detail may run on for more lines.
std::optional<std::pair<CaseStatus, std::string>> statusGivenBy(std::string_view line) {
  for (size_t i = 0; i <= static_cast<size_t>(CaseStatus::Timeout); ++i) {
    const std::string opening = "  " + std::string(kCaseStatusNames[i]) + " (";
    if (!line.starts_with(opening)) continue;
    if (line.ends_with(')')) line.remove_suffix(1);
    return std::pair(static_cast<CaseStatus>(i), std::string(line.substr(opening.size())));
  }
  return std::nullopt;
}

// The program and the driver can print such a line too, so only what follows shows whether it ended the case.
bool isShapedLikeStatus(std::string_view line) {
  const size_t end = line.find(" (");
  if (!line.starts_with("  ") || end == std::string_view::npos || end < 3) return false;
  const std::string_view word = line.substr(2, end - 2);
  return std::isupper(static_cast<unsigned char>(word.front())) != 0 &&
         std::ranges::all_of(word, [](unsigned char c) { return std::isalnum(c) != 0; });
}

}  // namespace

void appendOutput(std::string& output, std::string_view line) {
  constexpr size_t kMostOutputBytes = size_t{64} << 10;
  if (line.empty() || output.size() >= kMostOutputBytes) return;
  output.append(line.substr(0, kMostOutputBytes - output.size())).append("\n");
}

std::optional<CaseResult> Transcript::take(std::string_view line) {
  if (takeRecord(line)) return std::nullopt;
  if (const auto name = caseBegunBy(line); name && (!inCase() || !unknownStatus_.empty())) {
    std::optional<CaseResult> ended;
    if (inCase()) ended = close(CaseStatus::Unknown, unknownStatus_);
    current_ = {.name = std::string(*name)};
    lastProgress_ = Clock::now();
    return ended;
  }
  if (inCase()) {
    if (auto status = statusGivenBy(line)) return close(status->first, std::move(status->second));
    if (isShapedLikeStatus(line)) unknownStatus_ = line.substr(2);
  }
  appendOutput(current_.output, line);
  return std::nullopt;
}

CaseResult Transcript::closeAtExit(std::string phrase) {
  if (unknownStatus_.empty()) return close(CaseStatus::Crash, std::move(phrase));
  return close(CaseStatus::Unknown, unknownStatus_);
}

bool Transcript::takeRecord(std::string_view line) {
  // A record may follow output that did not end its line.
  const size_t start = line.find("{\"");
  const auto record = start == std::string_view::npos ? std::nullopt : parseRecord(line.substr(start));
  if (!record) return false;
  const auto* fault = std::get_if<FaultRecord>(&record->body);
  if (fault != nullptr && fault->suppressionLine == 0 && firstFault_.empty()) firstFault_ = headline(*fault);
  return true;
}

CaseResult Transcript::close(CaseStatus status, std::string detail) {
  CaseResult result = std::exchange(current_, {});
  const std::string fault = std::exchange(firstFault_, {});
  unknownStatus_.clear();
  const Clock::time_point start = std::exchange(lastProgress_, Clock::now());
  result.seconds = std::chrono::duration<double>(lastProgress_ - start).count();
  result.status = status;
  if (isFailure(status)) {
    result.detail = std::move(detail);
  } else if (!fault.empty()) {
    result.status = CaseStatus::Fault;
    result.detail = fault;
  } else {
    std::string().swap(result.output);
  }
  return result;
}

}  // namespace scoria::tools
