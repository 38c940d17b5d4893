#include "icd/loader/guard.hpp"

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"

namespace scoria::icd {

VkResult absorbException(Object* subject) noexcept {
  const VkResult result = explainException(subject);
  if (subject != nullptr && subject->type() == VK_OBJECT_TYPE_COMMAND_BUFFER) {
    static_cast<CommandBuffer*>(subject)->fail(result);
  }
  return result;
}

}  // namespace scoria::icd
