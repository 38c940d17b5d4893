#include "runtime/debug/source_files.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "diagnostics/text.hpp"

namespace scoria::runtime::debug {
namespace {

namespace fs = std::filesystem;

constexpr size_t kFolderDigestBytes = 6;

// The module's text has empty lines in place of its #line directives, and no carriage returns.
bool agreesWith(const fs::path& path, const std::string& text) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return false;
  std::ifstream file(path);
  std::istringstream wanted(text);
  for (std::string line, found; std::getline(wanted, line);) {
    if (!std::getline(file, found)) found.clear();
    if (found.ends_with('\r')) found.pop_back();
    if (!line.empty() && line != found) return false;
  }
  return true;
}

// The module chooses the name, so it must not lead out of the folder.
fs::path confined(const std::string& name) {
  fs::path result;
  for (const fs::path& part : fs::path(name).relative_path()) {
    if (part != "." && part != ".." && !part.empty()) result /= part;
  }
  return result.empty() ? "shader.comp" : result;
}

fs::path ownFolder() {
  const fs::path folder = fs::absolute(fs::temp_directory_path()) / ("scoria-sources-" + std::to_string(geteuid()));
  mkdir(folder.c_str(), S_IRWXU);
  struct stat status{};
  if (lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != geteuid()) {
    throw std::runtime_error(folder.native() + " is not a folder of this user's");
  }
  return folder;
}

// Named after the text, so that it stays the same from run to run, and outlives the pipeline for gdb's `list`.
SourcePath writeCopy(const File& file) {
  std::string id;
  const Digest sum = digest(std::as_bytes(std::span(file.text)));
  for (const uint8_t byte : std::span(sum).first(kFolderDigestBytes)) {
    for (const int nibble : {byte >> 4, byte & 15}) id += "0123456789abcdef"[nibble];
  }
  const SourcePath copy{ownFolder() / id, confined(file.name)};
  const fs::path path = fs::path(copy.folder) / copy.name;
  if (agreesWith(path, file.text)) return copy;
  fs::create_directories(path.parent_path());
  if (!(std::ofstream(path) << file.text << std::flush)) throw std::runtime_error("cannot write " + path.native());
  return copy;
}

}  // namespace

SourcePath provideSource(const File& file) {
  std::error_code ignored;
  SourcePath own{fs::current_path(ignored), file.name.empty() ? confined(file.name).native() : file.name};
  if (file.text.empty() || agreesWith(file.name, file.text)) return own;
  try {
    return writeCopy(file);
  } catch (const std::runtime_error& error) {
    std::fprintf(stderr, "scoria: warning: gdb will not have the text of %s: %s\n",
                 diagnostics::quote(file.name).c_str(), diagnostics::printable(error.what()).c_str());
    return own;
  }
}

}  // namespace scoria::runtime::debug
