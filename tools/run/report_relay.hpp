// Follows the private report file that a run's processes write, and copies each record to the user's file.
//
// The user's file cannot serve both ends, because other runs may be appending to it at the same time.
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
  // `destination` may be empty, and may hold %p. Throws if it cannot be written.
  ReportRelay(std::string source, std::string destination);

  // The source, as a value for SCORIA_REPORT.
  std::string sourcePattern() const;

  // Takes the records that have been written since the last call.
  void drain();

  // The same, when no more will come.
  void finish();

  // The driver creates its report file in vkCreateInstance.
  bool driverWasOpened() const { return static_cast<bool>(file_); }

  // Why a record could not be read or copied, if one could not.
  const std::string& trouble() const { return trouble_; }

  const FaultLog& log() const { return log_; }

 private:
  void take(std::string_view line);

  std::string source_;
  std::string destination_;
  std::optional<diagnostics::ReportFile> heldOpen_;  // so that the reader of a pipe does not see it end
  Descriptor file_;
  LineReader reader_;
  FaultLog log_;
  std::string trouble_;
};

}  // namespace scoria::tools
