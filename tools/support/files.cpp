#include "tools/support/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <system_error>

#include "diagnostics/text.hpp"

namespace scoria::tools {
namespace {

constexpr mode_t kFileMode = 0666;
constexpr size_t kMaxLineBytes = size_t{16} << 20;

Descriptor openForWriting(const std::string& path, int flags) {
  Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | flags, kFileMode));
  if (!file) throwFileError("write", path);
  return file;
}

void writeAll(const Descriptor& file, const std::string& path, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(file.number(), text.data(), text.size());
    if (count < 0) throwFileError("write", path);
    text.remove_prefix(count);
  }
}

}  // namespace

void throwFileError(std::string_view action, std::string_view path, int error) {
  throw std::system_error(error, std::generic_category(),
                          "cannot " + std::string(action) + " " + diagnostics::quote(path));
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  readEnd = Descriptor(ends[0]);
  writeEnd = Descriptor(ends[1]);
}

bool LineReader::read(const Descriptor& source, const Receiver& receiver) {
  std::array<char, size_t{1} << 16> chunk;
  const ssize_t count = ::read(source.number(), chunk.data(), chunk.size());
  if (count <= 0) return false;
  std::string_view rest(chunk.data(), count);
  for (size_t end = rest.find('\n'); end != std::string_view::npos; end = rest.find('\n')) {
    receiver(std::exchange(unfinished_, {}).append(rest.substr(0, end)));
    rest.remove_prefix(end + 1);
  }
  if (unfinished_.append(rest).size() > kMaxLineBytes) flush(receiver);
  return true;
}

void LineReader::flush(const Receiver& receiver) {
  if (!unfinished_.empty()) receiver(std::exchange(unfinished_, {}));
}

ResultFile::ResultFile(std::string path) : path_(std::move(path)) {
  struct stat status{};
  placeholder_ = lstat(path_.c_str(), &status) != 0;
  file_ = openForWriting(path_, 0);
}

ResultFile::~ResultFile() {
  if (placeholder_) unlink(path_.c_str());
}

void ResultFile::write(std::string_view text) {
  placeholder_ = false;
  // By name, since the work may have removed or replaced the file.
  writeAll(openForWriting(path_, O_TRUNC), path_, text);
}

void requireDistinct(const std::string& output, const std::string& other) {
  std::error_code missing;
  if (std::filesystem::is_regular_file(output, missing) && std::filesystem::equivalent(output, other, missing)) {
    throw std::runtime_error(diagnostics::quote(output) + " is given for two purposes, and would be overwritten");
  }
}

}  // namespace scoria::tools
