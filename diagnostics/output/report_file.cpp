#include "diagnostics/output/report_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "diagnostics/launcher_link.hpp"
#include "diagnostics/text.hpp"
#include "host/files.hpp"

namespace scoria::diagnostics {
namespace {

// Appends are atomic on local file systems. The lock extends that to pipes, network file systems and short writes.
class FileLock {
 public:
  explicit FileLock(int descriptor) : descriptor_(descriptor) {
    while (flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
  }
  ~FileLock() { flock(descriptor_, LOCK_UN); }
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

 private:
  int descriptor_;
};

}  // namespace

std::string expandReportPath(std::string_view pattern, int64_t pid) {
  std::string path;
  while (!pattern.empty()) {
    const bool isPid = pattern.starts_with("%p");
    path += isPid ? std::to_string(pid) : pattern.substr(0, 1);
    pattern.remove_prefix(isPid || pattern.starts_with("%%") ? 2 : 1);
  }
  return path;
}

ReportFile::ReportFile(std::string_view pattern) : ReportFile(pattern, getpid()) {}

ReportFile::ReportFile(std::string_view pattern, int64_t pid) : path_(expandReportPath(pattern, pid)) {
  const Route route = routeTo(path_);
  leadsToLauncher_ = route.toLauncher;
  // O_NONBLOCK makes a pipe without a reader an error, where it would be a hang.
  const int flags = O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY | O_NONBLOCK | (route.toLauncher ? 0 : O_CREAT);
  descriptor_ = open(route.path.c_str(), flags, 0666);
  if (descriptor_ < 0) fail(errno);
  fcntl(descriptor_, F_SETFL, O_APPEND);
}

ReportFile::~ReportFile() { close(descriptor_); }

void ReportFile::append(std::string line) {
  line += '\n';
  if (const int error = writeLine(line); error != 0) fail(error);
}

bool ReportFile::tryAppend(std::string_view wholeLine) noexcept { return writeLine(wholeLine) == 0; }

// Returns zero, or the error.
int ReportFile::writeLine(std::string_view wholeLine) {
  const std::lock_guard threads(mutex_);
  const FileLock processes(descriptor_);
  struct stat before{};
  const bool isRegular = fstat(descriptor_, &before) == 0 && S_ISREG(before.st_mode);
  const auto write = [&](std::string_view text) { return host::writeAll(descriptor_, std::as_bytes(std::span(text))); };
  const bool torn = isRegular && endsInMidLine(before.st_size);
  if ((!torn || write("\n")) && write(wholeLine)) return 0;
  const int error = errno;
  return isRegular && ftruncate(descriptor_, before.st_size) != 0 ? errno : error;
}

// A writer that was killed may have left part of a line, which must not spoil the next record.
bool ReportFile::endsInMidLine(off_t sizeBytes) const {
  if (sizeBytes == 0) return false;
  const int reader = open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (reader < 0) return false;
  char last = '\n';
  const bool torn = pread(reader, &last, 1, sizeBytes - 1) == 1 && last != '\n';
  close(reader);
  return torn;
}

void ReportFile::fail(int error) const {
  throw std::system_error(error, std::generic_category(), "cannot write the report file " + quote(path_));
}

}  // namespace scoria::diagnostics
