#include "icd/base/error.hpp"

#include <cstdio>

#include <system_error>
#include "diagnostics/text.hpp"
#include "icd/base/messengers.hpp"
#include "memory/errors.hpp"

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
    object.messengers().send({.id = "scoria-error", .text = text.c_str(), .objects = {&subject, 1}});
  } catch (const std::bad_alloc&) {
    std::fputs("scoria: error: out of host memory\n", stderr);
  }
}

VkResult explainException(const Object* subject) noexcept {
  const auto told = [subject](const std::exception& error, VkResult result) {
    if (subject != nullptr) reportError(*subject, error.what());
    return result;
  };
  try {
    throw;
  } catch (const Error& error) {
    reportError(error.object(), error.what());
    return error.result();
  } catch (const memory::OutOfMemory& error) {
    return told(error, VK_ERROR_OUT_OF_DEVICE_MEMORY);
  } catch (const memory::AddressUnavailable& error) {
    return told(error, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
  } catch (const std::bad_alloc&) {
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  } catch (const std::system_error& error) {  // the host would not give a thread or a mapping
    return told(error, VK_ERROR_OUT_OF_HOST_MEMORY);
  } catch (const std::exception& error) {
    return told(error, VK_ERROR_UNKNOWN);
  } catch (...) {  // thrown by one of the program's callbacks
    return VK_ERROR_UNKNOWN;
  }
}

}  // namespace scoria::icd
