// Pages for machine code. They are cut from a few large mappings, since the kernel limits a process's count of those.
#pragma once

#include <cstddef>
#include <span>

namespace scoria::host {

// Writable until they are sealed, and executable from then on.
class CodePages {
 public:
  explicit CodePages(size_t sizeBytes);  // throws std::system_error
  ~CodePages();
  CodePages(const CodePages&) = delete;
  CodePages& operator=(const CodePages&) = delete;

  std::span<std::byte> bytes() const { return bytes_; }
  void seal() const;  // throws std::system_error

 private:
  std::span<std::byte> bytes_;
};

}  // namespace scoria::host
