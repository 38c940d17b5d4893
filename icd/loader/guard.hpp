// The wrappers that the command table puts around entry points, so that no exception crosses the API.
#pragma once

#include <type_traits>

#include "icd/base/messengers.hpp"
#include "icd/base/object.hpp"

namespace scoria::icd {

// explainException, which also makes the recording fail if `subject` is a command buffer.
VkResult absorbException(Object* subject) noexcept;

// The object that a command is called on; null for a global command.
template <class First, class... Rest>
Object* subjectOf(First first, Rest... /*rest*/) {
  if constexpr (std::is_same_v<First, VkInstance> || std::is_same_v<First, VkPhysicalDevice> ||
                std::is_same_v<First, VkDevice> || std::is_same_v<First, VkQueue> ||
                std::is_same_v<First, VkCommandBuffer>) {
    return reinterpret_cast<Object*>(first);
  } else {
    return nullptr;
  }
}

template <auto kEntry>
struct Guard;

template <class Result, class... Arguments, Result (*kEntry)(Arguments...)>
struct Guard<kEntry> {
  static VKAPI_ATTR Result VKAPI_CALL call(Arguments... arguments) noexcept {
    try {
      return kEntry(arguments...);
    } catch (...) {
      [[maybe_unused]] const VkResult result = absorbException(subjectOf(arguments...));
      if constexpr (std::is_same_v<Result, VkResult>) {
        return result;
      } else {
        return Result();
      }
    }
  }
};

template <auto kEntry>
inline constexpr auto kGuarded = &Guard<kEntry>::call;

template <auto kEntry>
struct DeliveringGuard;

// For the commands that submit, wait, poll or destroy: they end by delivering what the driver's threads have sent.
template <class Result, class... Arguments, Result (*kEntry)(Arguments...)>
struct DeliveringGuard<kEntry> {
  static VKAPI_ATTR Result VKAPI_CALL call(Arguments... arguments) noexcept {
    struct Delivery {
      ~Delivery() {
        if (messengers != nullptr) messengers->deliverWaiting();
      }
      Messengers* messengers;  // the instance's, which outlive a device that the command destroys
    };
    const Object* subject = subjectOf(arguments...);
    const Delivery delivery{subject != nullptr ? &subject->messengers() : nullptr};
    return Guard<kEntry>::call(arguments...);
  }
};

template <auto kEntry>
inline constexpr auto kDelivering = &DeliveringGuard<kEntry>::call;

}  // namespace scoria::icd
