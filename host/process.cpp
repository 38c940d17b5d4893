#include "host/process.hpp"

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <string_view>

#include "host/files.hpp"

namespace scoria::host {

std::vector<std::string> commandLine() {
  constexpr size_t kMostBytesRead = size_t{8} << 20;  // more than Linux passes to a program
  constexpr size_t kMostBytesKept = size_t{64} << 10;
  const std::string text = readFile("/proc/self/cmdline", kMostBytesRead).value_or("");
  std::vector<std::string> words;
  for (std::string_view rest = std::string_view(text).substr(0, kMostBytesKept); !rest.empty();) {
    rest.remove_prefix(std::min(words.emplace_back(rest.substr(0, rest.find('\0'))).size() + 1, rest.size()));
  }
  if (words.empty()) words.emplace_back(program_invocation_name);
  return words;
}

std::string executablePath() {
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown);
}

}  // namespace scoria::host
