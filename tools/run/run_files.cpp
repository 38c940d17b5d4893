#include "tools/run/run_files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "diagnostics/launcher_link.hpp"
#include "tools/support/environment.hpp"

namespace scoria::tools {
namespace {

constexpr mode_t kPrivateMode = 0600;

Descriptor openHeld(const std::string& path, int flags) {
  Descriptor file(open(path.c_str(), flags | O_CLOEXEC));
  if (!file) throwFileError("open", path);
  return file;
}

// In SCORIA_REPORT, a percent sign begins a placeholder.
std::string asReportPattern(std::string_view path) {
  std::string pattern;
  for (const char c : path) pattern.append(c == '%' ? 2 : 1, c);
  return pattern;
}

}  // namespace

RunFiles::RunFiles(std::string_view suppressions) : recordsPath_(folder_.path() + "/report.jsonl") {
  if (mkfifo(recordsPath_.c_str(), kPrivateMode) != 0) throwFileError("make a pipe in", folder_.path());
  // As a writer too, the launcher sees no end of file between one process and the next.
  records_ = openHeld(recordsPath_, O_RDWR | O_NONBLOCK);
  setVariable("SCORIA_REPORT", asReportPattern(recordsPath_));

  if (suppressions.empty()) {
    unsetenv("SCORIA_SUPPRESS");
  } else {
    const std::string path = folder_.path() + "/suppressions";
    ResultFile(path).write(suppressions);
    suppressions_ = openHeld(path, O_RDONLY);
    setVariable("SCORIA_SUPPRESS", path);
  }
  // In a namespace, getpid() may not be the number that /proc uses.
  const std::string pid = std::filesystem::read_symlink("/proc/self");
  setVariable(diagnostics::kLauncherVariable, pid + ":" + folder_.path());
}

void RunFiles::leaveBehind() {
  folder_.keep();
  // A pipe without a reader cannot be opened, so a plain file takes its place.
  const std::string plain = recordsPath_ + ".new";
  const Descriptor file(open(plain.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, kPrivateMode));
  if (file) std::rename(plain.c_str(), recordsPath_.c_str());
}

}  // namespace scoria::tools
