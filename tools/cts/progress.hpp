// Keeps the user informed while conformance cases run: a progress line, and each surprise as it comes.
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include "tools/cts/case_result.hpp"
#include "tools/support/process.hpp"

namespace scoria::tools {

class Progress {
 public:
  explicit Progress(size_t totalCases) : totalCases_(totalCases) {}

  void add(const JudgedCase& judged);

  // Redraws the line on a terminal, and now and then prints it to a log.
  void tick();

  // Prints the totals.
  void finish();

  size_t count(Verdict verdict) const { return counts_[static_cast<size_t>(verdict)]; }

 private:
  static void eraseLine();

  size_t totalCases_;
  size_t doneCases_ = 0;
  std::array<size_t, 4> counts_{};
  Clock::time_point start_ = Clock::now();
  Clock::time_point lastShown_ = start_;
};

// "Fail (wrong colour); line 3 of the expected failures says Crash"
std::string describe(const JudgedCase& judged);

}  // namespace scoria::tools
