#include "tools/support/terminal.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "diagnostics/text.hpp"

namespace scoria::tools {
namespace {

std::string_view variableOrEmpty(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

}  // namespace

bool isTerminal(std::FILE* stream) { return isatty(fileno(stream)) != 0 && variableOrEmpty("TERM") != "dumb"; }

std::string painted(std::FILE* stream, Tone tone, std::string_view text) {
  constexpr std::array kColours{"\x1b[1;32m", "\x1b[1;35m", "\x1b[1;31m", "\x1b[1m"};
  if (!isTerminal(stream) || !variableOrEmpty("NO_COLOR").empty()) return std::string(text);
  return kColours[static_cast<size_t>(tone)] + std::string(text) + "\x1b[0m";
}

void print(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

void say(std::string_view message) { print(stderr, "scoria: " + std::string(message) + "\n"); }

void warn(std::string_view message) { say(painted(stderr, Tone::Warning, "warning: ").append(message)); }

void complain(std::string_view message) { say(painted(stderr, Tone::Bad, "error: ").append(message)); }

std::string counted(uint64_t count, std::string_view noun) {
  std::string text = std::to_string(count) + " " + std::string(noun);
  if (count != 1) text += noun.ends_with('s') || noun.ends_with("ch") ? "es" : "s";
  return text;
}

}  // namespace scoria::tools
