#include "icd/base/error.hpp"

#include <cstdio>

#include "diagnostics/text.hpp"
#include "icd/instance/instance.hpp"

namespace scoria::icd {
namespace {

// Sentences quote names from the program and its shaders, which must not steer the terminal.
std::string forTerminal(std::string_view text) {
  std::string shown;
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    shown += diagnostics::printable(text.substr(0, end)) + "\n  ";
  }
  return shown + diagnostics::printable(text);
}

}  // namespace

void reportError(const Object& object, std::string_view sentence) noexcept {
  try {
    const std::string text(sentence);
    std::fputs(("scoria: error: " + forTerminal(text) + "\n").c_str(), stderr);
    const Object* const subject = &object;
    object.instance().send({.id = "scoria-error", .text = text.c_str(), .objects = {&subject, 1}});
  } catch (const std::bad_alloc&) {
    std::fputs("scoria: error: out of host memory\n", stderr);
  }
}

}  // namespace scoria::icd
