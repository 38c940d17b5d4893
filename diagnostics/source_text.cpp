#include "diagnostics/source_text.hpp"

#include <sys/stat.h>

#include <fstream>
#include <limits>

#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

constexpr off_t kMaxSourceFileBytes = off_t{64} << 20;
constexpr size_t kMaxShownBytes = 400;

std::optional<std::string> readSourceLine(const std::string& path, uint32_t number) {
  // A module can name anything, and reading a pipe or a device might never end.
  struct stat status{};
  if (number == 0 || stat(path.c_str(), &status) != 0) return std::nullopt;
  if (!S_ISREG(status.st_mode) || status.st_size == 0 || status.st_size > kMaxSourceFileBytes) return std::nullopt;

  std::ifstream file(path, std::ios::binary);
  for (uint32_t line = 1; line < number && file.good(); ++line) {
    file.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  }
  std::string text;
  if (!std::getline(file, text)) return std::nullopt;
  if (number == 1 && text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
  return text;
}

}  // namespace

void completeSourceText(SourceLine& source) {
  if (!source.text) source.text = readSourceLine(source.file, source.line);
  if (!source.text) return;
  std::string& text = *source.text;
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  if (text.size() > kMaxShownBytes) text.erase(prefixWithin(text, kMaxShownBytes).size()).append("...");
}

}  // namespace scoria::diagnostics
