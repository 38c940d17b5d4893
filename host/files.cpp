#include "host/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <string_view>

namespace scoria::host {
namespace {

class OpenFile {
 public:
  // Without O_NONBLOCK, opening a FIFO would hang.
  OpenFile(const std::string& path, int flags) : descriptor(open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, 0666)) {}
  ~OpenFile() {
    const int reason = errno;
    if (descriptor >= 0) close(descriptor);
    errno = reason;
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  const int descriptor;
};

// A write to a pipe whose reader has gone, or past `ulimit -f`, also raises a signal that would end the program.
template <class Write>
bool withoutFileSignals(const Write& write) {
  sigset_t held;
  sigset_t before;
  sigemptyset(&held);
  sigaddset(&held, SIGPIPE);
  sigaddset(&held, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &held, &before);
  const int error = write() ? 0 : errno;
  if (error == EPIPE || error == EFBIG) {
    sigdelset(&held, error == EPIPE ? SIGXFSZ : SIGPIPE);
    const timespec noWait{};
    sigtimedwait(&held, nullptr, &noWait);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = error;
  return error == 0;
}

}  // namespace

std::optional<std::string> readFile(const std::string& path, size_t maxBytes) {
  constexpr size_t kStepBytes = 4096;
  const OpenFile file(path, O_RDONLY);
  struct stat status{};
  if (file.descriptor < 0 || fstat(file.descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  const auto expectedBytes = static_cast<size_t>(status.st_size);
  if (expectedBytes > maxBytes) return std::nullopt;

  std::string bytes(expectedBytes + kStepBytes, '\0');
  for (size_t filled = 0; filled <= maxBytes;) {
    if (filled == bytes.size()) bytes.resize(2 * filled);
    const ssize_t count = TEMP_FAILURE_RETRY(read(file.descriptor, &bytes[filled], bytes.size() - filled));
    if (count < 0) break;
    if (count == 0) {
      bytes.resize(filled);
      return bytes;
    }
    filled += static_cast<size_t>(count);
  }
  return std::nullopt;
}

bool writeAll(int descriptor, std::span<const std::byte> bytes) {
  return withoutFileSignals([&] {
    while (!bytes.empty()) {
      const ssize_t count = TEMP_FAILURE_RETRY(write(descriptor, bytes.data(), bytes.size()));
      if (count < 0) return false;
      bytes = bytes.subspan(static_cast<size_t>(count));
    }
    return true;
  });
}

bool resizeFile(int descriptor, uint64_t sizeBytes) {
  return withoutFileSignals([&] { return ftruncate(descriptor, static_cast<off_t>(sizeBytes)) == 0; });
}

bool writeFile(const std::string& path, std::span<const std::byte> bytes) {
  const OpenFile file(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
  return file.descriptor >= 0 && writeAll(file.descriptor, bytes);
}

bool makeFolders(const std::string& path, unsigned permissions) {
  const auto make = [&](const std::string& folder) {
    return mkdir(folder.c_str(), permissions) == 0 || errno == EEXIST;
  };
  if (make(path)) return true;
  if (errno != ENOENT) return false;
  for (size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    if (!make(path.substr(0, slash))) return false;
  }
  return make(path);
}

std::string hexName(std::span<const std::byte> bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string name;
  for (const std::byte byte : bytes) {
    name += kDigits[std::to_integer<size_t>(byte) >> 4];
    name += kDigits[std::to_integer<size_t>(byte) & 15];
  }
  return name;
}

}  // namespace scoria::host
