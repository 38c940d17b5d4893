// How entry points fail. They throw, and the dispatch table's guard turns the exception into a result:
// an Error or one of memory/errors.hpp is also told to the user, std::bad_alloc becomes VK_ERROR_OUT_OF_HOST_MEMORY,
// and a failure in a vkCmd* command is kept for vkEndCommandBuffer. Outcomes that need no explanation are returned.
#pragma once

#include <stdexcept>
#include <string>

#include "icd/base/object.hpp"

namespace scoria::icd {

class Error : public std::runtime_error {
 public:
  // `object` must outlive the entry point, so a constructor names its parent. `sentence` has no full stop.
  Error(VkResult result, const Object& object, const std::string& sentence)
      : std::runtime_error(sentence), result_(result), object_(&object) {}

  VkResult result() const { return result_; }
  const Object& object() const { return *object_; }

 private:
  VkResult result_;
  const Object* object_;
};

// Tells stderr and the program's messengers that something about `object` went wrong.
void reportError(const Object& object, std::string_view sentence) noexcept;

// For a catch block: reports the exception against `subject`, which may be null, and gives its result code.
VkResult explainException(const Object* subject) noexcept;

}  // namespace scoria::icd
