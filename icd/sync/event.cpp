#include "icd/sync/event.hpp"

#include "icd/entry_points.hpp"

namespace scoria::icd {

VkResult entry::vkCreateEvent(VkDevice device, const VkEventCreateInfo* /*info*/,
                              const VkAllocationCallbacks* callbacks, VkEvent* event) {
  return create<Event>(*Device::from(device), callbacks, event);
}

void entry::vkDestroyEvent(VkDevice /*device*/, VkEvent event, const VkAllocationCallbacks* callbacks) {
  destroy<Event>(event, callbacks);
}

VkResult entry::vkGetEventStatus(VkDevice device, VkEvent event) {
  Progress& progress = Device::from(device)->progress();
  const EventState& state = *Event::from(event)->state;
  const auto isSet = [&] {
    if (state.isSet() && state.scopes()) {
      ordering::Clock seen = state.scopes()->before(ordering::withEarlierStages(state.stages()));
      seen.promote(ordering::Level::Done, ordering::Level::Settled);
      progress.hostClock().join(seen);
    }
    return state.isSet();
  };
  const VkResult result = progress.wait(isSet, 0);
  if (result == VK_ERROR_DEVICE_LOST) return result;
  return result == VK_SUCCESS ? VK_EVENT_SET : VK_EVENT_RESET;
}

VkResult entry::vkSetEvent(VkDevice device, VkEvent event) {
  Event::from(event)->state->store(true);
  Device::from(device)->progress().letWorkRun();
  return VK_SUCCESS;
}

VkResult entry::vkResetEvent(VkDevice /*device*/, VkEvent event) {
  Event::from(event)->state->store(false);
  return VK_SUCCESS;
}

}  // namespace scoria::icd
