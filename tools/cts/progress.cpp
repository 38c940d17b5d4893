#include "tools/cts/progress.hpp"

#include <cstdio>

#include "diagnostics/text.hpp"
#include "tools/cts/runner.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

constexpr size_t kMostSurprisesPrinted = 200;
constexpr size_t kMostWithOutput = 10;
constexpr size_t kMostOutputBytesPrinted = 2000;
constexpr std::chrono::milliseconds kTerminalInterval(100);
constexpr std::chrono::seconds kLogInterval(15);

// "1:02:03"
std::string clockTime(Clock::duration duration) {
  const long long seconds = std::chrono::duration_cast<std::chrono::seconds>(duration).count();
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%lld:%02lld:%02lld", seconds / 3600, seconds / 60 % 60, seconds % 60);
  return text.data();
}

}  // namespace

std::string describe(const JudgedCase& judged) {
  const CaseResult& result = judged.result;
  return diagnostics::printable(nameOf(result.status) + (result.detail.empty() ? "" : " (" + result.detail + ")") +
                                (judged.remark.empty() ? "" : "; " + judged.remark));
}

void Progress::add(const JudgedCase& judged) {
  doneCases_ += judged.result.name == kBetweenCases ? 0 : 1;
  const size_t ordinal = ++counts_[static_cast<size_t>(judged.verdict)];
  if (judged.verdict != Verdict::Unexpected || ordinal > kMostSurprisesPrinted) return;
  eraseLine();
  print(stdout,
        painted(stdout, Tone::Bad, diagnostics::printable(judged.result.name)) + ": " + describe(judged) + "\n");
  if (const std::string& output = judged.result.output; ordinal <= kMostWithOutput && !output.empty()) {
    const bool cut = output.size() > kMostOutputBytesPrinted;
    print(stdout, diagnostics::printableLines(output.substr(0, kMostOutputBytesPrinted)) + (cut ? "...\n" : ""));
  }
}

void Progress::tick() {
  const Clock::time_point now = Clock::now();
  if (now - lastShown_ < kTerminalInterval) return;
  const bool onTerminal = isTerminal(stderr);
  if (!onTerminal && now - lastShown_ < kLogInterval) return;
  lastShown_ = now;

  std::string line = std::to_string(doneCases_) + "/" + std::to_string(totalCases_) + ": " +
                     std::to_string(count(Verdict::Passed)) + " passed, " + std::to_string(count(Verdict::Unexpected)) +
                     " unexpected";
  if (doneCases_ > 0) line += ", " + clockTime((now - start_) / doneCases_ * (totalCases_ - doneCases_)) + " left";
  eraseLine();
  print(stderr, onTerminal ? line : line + "\n");
}

void Progress::finish() {
  eraseLine();
  const size_t surprises = count(Verdict::Unexpected);
  if (surprises > kMostSurprisesPrinted) {
    print(stdout, "and " + std::to_string(surprises - kMostSurprisesPrinted) + " more; --results lists them all\n");
  }
  print(stdout, (doneCases_ < totalCases_ ? std::to_string(doneCases_) + " of " : "") + counted(totalCases_, "case") +
                    " in " + clockTime(Clock::now() - start_) + ": " + std::to_string(count(Verdict::Passed)) +
                    " passed, " + std::to_string(count(Verdict::Unsupported)) + " unsupported, " +
                    counted(count(Verdict::ExpectedFailure), "expected failure") + ", " +
                    painted(stdout, surprises > 0 ? Tone::Bad : Tone::Good, std::to_string(surprises) + " unexpected") +
                    "\n");
}

void Progress::eraseLine() {
  if (isTerminal(stderr)) print(stderr, "\r\x1b[K");
}

}  // namespace scoria::tools
