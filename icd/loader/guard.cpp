#include "icd/loader/guard.hpp"

#include <system_error>

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "memory/errors.hpp"

namespace scoria::icd {
namespace {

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

}  // namespace

VkResult absorbException(Object* subject) noexcept {
  const VkResult result = explainException(subject);
  if (subject != nullptr && subject->type() == VK_OBJECT_TYPE_COMMAND_BUFFER) {
    static_cast<CommandBuffer*>(subject)->fail(result);
  }
  return result;
}

}  // namespace scoria::icd
