#include "examples/arena/arena.hpp"

#include <scoria/regions.h>

#include <stdexcept>

namespace example {

Arena::Arena(Gpu& gpu, VkDeviceSize sizeBytes)
    : device_(gpu.device()),
      setTag_(reinterpret_cast<PFN_vkSetDebugUtilsObjectTagEXT>(
          vkGetInstanceProcAddr(gpu.instance(), "vkSetDebugUtilsObjectTagEXT"))),
      memory_(gpu.allocate(sizeBytes)),
      buffer_(gpu.createBuffer("arena", memory_, 0, sizeBytes)) {}

// First fit.
Allocation Arena::allocate(VkDeviceSize sizeBytes, const char* name) {
  constexpr VkDeviceSize kAlignmentBytes = 16;
  VkDeviceSize offsetBytes = 0;
  for (const auto& [start, length] : used_) {
    if (offsetBytes + sizeBytes <= start) break;
    offsetBytes = (start + length + kAlignmentBytes - 1) / kAlignmentBytes * kAlignmentBytes;
  }
  if (offsetBytes + sizeBytes > memory_.bytes.size()) throw std::runtime_error("the arena is full");
  used_[offsetBytes] = sizeBytes;
  check(scoriaRegionAllocated(setTag_, device_, buffer_.handle, offsetBytes, sizeBytes, name), "scoriaRegionAllocated");
  return {offsetBytes, sizeBytes, buffer_.address + offsetBytes, &memory_.bytes[offsetBytes]};
}

void Arena::free(const Allocation& allocation) {
  used_.erase(allocation.offsetBytes);
  check(scoriaRegionFreed(setTag_, device_, buffer_.handle, allocation.offsetBytes, allocation.sizeBytes),
        "scoriaRegionFreed");
}

}  // namespace example
