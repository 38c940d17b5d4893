// How much memory this process has.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <fstream>

namespace scoria::tests {

struct ProcessSize {
  uint64_t mappedBytes = 0;
  uint64_t residentBytes = 0;
};

inline ProcessSize processSize() {
  ProcessSize pages;
  std::ifstream("/proc/self/statm") >> pages.mappedBytes >> pages.residentBytes;
  const auto pageBytes = static_cast<uint64_t>(getpagesize());
  return {pages.mappedBytes * pageBytes, pages.residentBytes * pageBytes};
}

}  // namespace scoria::tests
