#include "tools/run/report_relay.hpp"

#include <unistd.h>

#include <system_error>
#include <utility>

namespace scoria::tools {

ReportRelay::ReportRelay(std::string destination) : destination_(std::move(destination)) {
  if (destination_.empty()) return;
  const std::string sample = diagnostics::expandReportPath(destination_, getpid());
  if (sample == diagnostics::expandReportPath(destination_, 0)) {
    heldOpen_.emplace(destination_);
  } else {
    const ResultFile trial(sample);
  }
}

void ReportRelay::drain(const Descriptor& source) {
  while (reader_.read(source, [this](std::string_view line) { take(line); })) {
  }
}

void ReportRelay::finish() {
  reader_.flush([this](std::string_view line) { take(line); });
}

void ReportRelay::take(std::string_view line) {
  const std::optional<Record> record = parseRecord(line);
  if (!record) {
    trouble_ = "a record from the driver is damaged, so faults may be missing; was a process killed?";
    return;
  }
  log_.add(*record);
  if (log_.faultWasLost()) trouble_ = "the driver found a fault that it could not report, for lack of memory";
  try {
    copy(*record, line);
  } catch (const std::system_error& error) {
    trouble_ = error.what();
  }
}

void ReportRelay::copy(const Record& record, std::string_view line) {
  if (heldOpen_ && heldOpen_->leadsToLauncher()) {
    heldOpen_->append(std::string(line));
  } else if (!destination_.empty() && !record.isForLauncher()) {
    // By name, since the command may have removed or replaced the file.
    diagnostics::ReportFile(destination_, record.pid).append(std::string(line));
  }
}

}  // namespace scoria::tools
