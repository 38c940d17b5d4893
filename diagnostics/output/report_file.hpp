// The file of JSON Lines that SCORIA_REPORT names. Threads and processes can share it, and nothing is buffered.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>

namespace scoria::diagnostics {

// In `pattern`, "%p" is the process id and "%%" is "%".
std::string expandReportPath(std::string_view pattern, int64_t pid);

class ReportFile {
 public:
  // Opens or creates the file for this process. It may be a pipe. Throws std::system_error, which names the path.
  explicit ReportFile(std::string_view pattern);
  ReportFile(std::string_view pattern, int64_t pid);  // on behalf of another process
  ~ReportFile();
  ReportFile(const ReportFile&) = delete;
  ReportFile& operator=(const ReportFile&) = delete;

  // Appends the whole line, and a newline. Throws std::system_error, and then leaves no part of it in a regular file.
  void append(std::string line);

  // The same for a line that has its newline, and without allocating. False on failure.
  bool tryAppend(std::string_view wholeLine) noexcept;

  // Whether this is the pipe that `scoria run` reads, which also takes the records that users have no use for.
  bool leadsToLauncher() const { return leadsToLauncher_; }

 private:
  [[noreturn]] void fail(int error) const;
  int writeLine(std::string_view wholeLine);
  bool endsInMidLine(off_t sizeBytes) const;

  std::string path_;
  int descriptor_ = -1;
  bool leadsToLauncher_ = false;
  std::mutex mutex_;  // flock does not exclude the threads that share a descriptor
};

}  // namespace scoria::diagnostics
