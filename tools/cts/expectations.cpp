#include "tools/cts/expectations.hpp"

#include <algorithm>
#include <cctype>
#include <stdexcept>
#include <utility>

#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/suppressions/typed_file.hpp"
#include "diagnostics/text.hpp"
#include "tools/cts/case_list.hpp"

namespace scoria::tools {
namespace {

using diagnostics::matchesGlob;
using diagnostics::quote;

std::string lowerCase(std::string text) {
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text;
}

bool isPattern(std::string_view cases) { return cases.find_first_of("*?") != std::string_view::npos; }

std::optional<CaseStatus> parseExpectedStatus(std::string_view word) {
  if (matchesGlob("Flaky", word)) return std::nullopt;
  std::string names;
  for (size_t i = static_cast<size_t>(CaseStatus::Fail); i < kCaseStatusNames.size(); ++i) {
    if (matchesGlob(kCaseStatusNames[i], word)) return static_cast<CaseStatus>(i);
    names.append(kCaseStatusNames[i]).append(", ");
  }
  throw std::invalid_argument("the status is " + quote(word) + ", but it must be one of " + names + "Flaky");
}

}  // namespace

Expectations::Expectations(std::string_view bytes, std::string_view path) {
  for (const auto& [number, text] : diagnostics::typedLines(bytes)) {
    try {
      add(text, number);
    } catch (const std::invalid_argument& problem) {
      throw diagnostics::BadLine(path, number, problem.what());
    }
  }
}

void Expectations::add(std::string_view text, uint32_t lineNumber) {
  Entry entry{.cases = std::string(diagnostics::takeWord(text)), .lineNumber = lineNumber};
  if (!entry.cases.starts_with('*') && !hasSuitePrefix(entry.cases)) {
    throw std::invalid_argument(quote(entry.cases) + " is not a case; write dEQP-VK.GROUP.CASE STATUS REASON");
  }
  entry.status = parseExpectedStatus(diagnostics::takeWord(text));
  entry.reason = text;
  if (entry.reason.empty()) throw std::invalid_argument("a reason must follow the status");

  if (isPattern(entry.cases)) {
    patterns_.push_back(std::move(entry));
  } else if (const auto [other, isNew] = byLowerCaseName_.emplace(lowerCase(entry.cases), entry); !isNew) {
    throw std::invalid_argument("this case is already on line " + std::to_string(other->second.lineNumber));
  }
}

const Expectations::Entry* Expectations::find(const std::string& name) const {
  if (const auto exact = byLowerCaseName_.find(lowerCase(name)); exact != byLowerCaseName_.end()) return &exact->second;
  const auto found =
      std::ranges::find_if(patterns_, [&](const Entry& entry) { return matchesGlob(entry.cases, name); });
  return found == patterns_.end() ? nullptr : &*found;
}

JudgedCase Expectations::judge(CaseResult result) const {
  const CaseStatus status = result.status;
  const Entry* entry = find(result.name);
  const Verdict plain = isFailure(status) ? Verdict::Unexpected
                        : isPass(status)  ? Verdict::Passed
                                          : Verdict::Unsupported;
  // A pattern speaks only of the cases that can run.
  if (entry == nullptr || (plain == Verdict::Unsupported && isPattern(entry->cases))) return {std::move(result), plain};
  if (isFailure(status) && entry->status.value_or(status) == status) {
    return {std::move(result), Verdict::ExpectedFailure, entry->reason};
  }
  if (!entry->status) return {std::move(result), plain};
  return {std::move(result), Verdict::Unexpected,
          "line " + std::to_string(entry->lineNumber) + " of the expected failures says " + nameOf(*entry->status)};
}

}  // namespace scoria::tools
