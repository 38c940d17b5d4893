// Reads the output of a running deqp-vk, with the driver's fault records among it, into results.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/cts/case_result.hpp"
#include "tools/support/process.hpp"

namespace scoria::tools {

// Adds a line to saved output, which keeps its start and stops growing at 64 KiB.
void appendOutput(std::string& output, std::string_view line);

class Transcript {
 public:
  // Gives the result that the line completes, if it completes one.
  std::optional<CaseResult> take(std::string_view line);

  bool inCase() const { return !current_.name.empty(); }

  // When the last case began or ended, or else when the transcript did.
  Clock::time_point lastProgress() const { return lastProgress_; }

  // Ends the open case. Outside a case, the result has no name, and holds the output since the last one.
  CaseResult close(CaseStatus status, std::string detail);

  // The same, when deqp-vk has exited of its own accord. `phrase` says how.
  CaseResult closeAtExit(std::string phrase);

 private:
  bool takeRecord(std::string_view line);

  CaseResult current_;
  std::string firstFault_;
  std::string unknownStatus_;  // the open case's latest line in the shape of a status
  Clock::time_point lastProgress_ = Clock::now();
};

}  // namespace scoria::tools
