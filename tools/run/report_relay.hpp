// Reads the records that a run's processes send, and copies each to the user's file.
//
// The user's file cannot serve both ends: its disk may fill, and other runs may be appending to it at the same time.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "diagnostics/output/report_file.hpp"
#include "tools/run/fault_log.hpp"
#include "tools/support/files.hpp"

namespace scoria::tools {

class ReportRelay {
 public:
  // `destination` may be empty, may hold %p, and may be the pipe of an outer launcher. Throws if it cannot be written.
  explicit ReportRelay(std::string destination);

  // Takes the records that have been written since the last call.
  void drain(const Descriptor& source);

  // For when no more will come.
  void finish();

  // Why a record could not be made, read or copied, if one could not.
  const std::string& trouble() const { return trouble_; }

  const FaultLog& log() const { return log_; }

 private:
  void take(std::string_view line);
  void copy(const Record& record, std::string_view line);

  std::string destination_;
  std::optional<diagnostics::ReportFile> heldOpen_;  // so that the reader of a pipe does not see it end
  LineReader reader_;
  FaultLog log_;
  std::string trouble_;
};

}  // namespace scoria::tools
