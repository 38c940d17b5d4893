// File descriptors and result files. Failures throw std::system_error, which names the path.
#pragma once

#include <cerrno>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace scoria::tools {

// Throws "cannot ACTION "PATH": the error's text".
[[noreturn]] void throwFileError(std::string_view action, std::string_view path, int error = errno);

class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int number() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

struct Pipe {
  Pipe();
  Descriptor readEnd;
  Descriptor writeEnd;
};

// Splits what arrives on a descriptor into lines.
class LineReader {
 public:
  using Receiver = std::function<void(std::string_view line)>;

  // Reads once, and passes on each line that is now whole. False if there was nothing to read.
  bool read(const Descriptor& source, const Receiver& receiver);

  // Passes on a last line that has no ending.
  void flush(const Receiver& receiver);

 private:
  std::string unfinished_;
};

// A file that is written when the work is done, but whose path is tried before the work starts.
// It keeps its old contents until then.
class ResultFile {
 public:
  explicit ResultFile(std::string path);
  ~ResultFile();
  ResultFile(const ResultFile&) = delete;
  ResultFile& operator=(const ResultFile&) = delete;

  bool isNew() const { return placeholder_; }
  void write(std::string_view text);

 private:
  std::string path_;
  Descriptor file_;
  bool placeholder_ = false;  // made here, and still empty
};

// Throws std::runtime_error if writing `output` would replace `other`.
void requireDistinct(const std::string& output, const std::string& other);

}  // namespace scoria::tools
