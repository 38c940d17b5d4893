#include "tools/run/report_relay.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <system_error>
#include <utility>

namespace scoria::tools {

ReportRelay::ReportRelay(std::string source, std::string destination)
    : source_(std::move(source)), destination_(std::move(destination)) {
  if (destination_.empty()) return;
  const std::string sample = diagnostics::expandReportPath(destination_, getpid());
  if (sample == diagnostics::expandReportPath(destination_, 0)) {
    heldOpen_.emplace(destination_);
  } else {
    const ResultFile trial(sample);
  }
}

std::string ReportRelay::sourcePattern() const {
  std::string pattern;
  for (const char c : source_) pattern.append(c == '%' ? 2 : 1, c);
  return pattern;
}

void ReportRelay::drain() {
  if (!file_) file_ = Descriptor(open(source_.c_str(), O_RDONLY | O_CLOEXEC));
  while (file_ && reader_.read(file_, [this](std::string_view line) { take(line); })) {
  }
}

void ReportRelay::finish() {
  drain();
  reader_.flush([this](std::string_view line) { take(line); });
}

void ReportRelay::take(std::string_view line) {
  const std::optional<Record> record = parseRecord(line);
  if (!record) {
    trouble_ = "a record from the driver is damaged, so faults may be missing; is the temporary folder full?";
    return;
  }
  log_.add(*record);
  if (destination_.empty()) return;
  try {
    diagnostics::ReportFile(destination_, record->pid).append(std::string(line));
  } catch (const std::system_error& error) {
    trouble_ = error.what();
  }
}

}  // namespace scoria::tools
