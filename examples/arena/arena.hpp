// A sub-allocator: one VkBuffer, cut into many allocations. Two calls tell Scoria where those are.
#pragma once

#include <map>

#include "examples/common/gpu.hpp"

namespace example {

struct Allocation {
  VkDeviceSize offsetBytes = 0;
  VkDeviceSize sizeBytes = 0;
  VkDeviceAddress address = 0;
  void* mapped = nullptr;
};

class Arena {
 public:
  Arena(Gpu& gpu, VkDeviceSize sizeBytes);

  Allocation allocate(VkDeviceSize sizeBytes, const char* name);
  void free(const Allocation& allocation);  // once the device has finished with it

 private:
  VkDevice device_;
  PFN_vkSetDebugUtilsObjectTagEXT setTag_;
  Memory memory_;
  Buffer buffer_;
  std::map<VkDeviceSize, VkDeviceSize> used_;  // sizes by offset
};

}  // namespace example
