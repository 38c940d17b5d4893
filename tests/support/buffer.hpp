// A mapped buffer with a device address. The Gpu that made it owns it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace scoria::tests {

struct Buffer {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;
  size_t sizeBytes = 0;
  void* mapping = nullptr;

  template <class T = uint32_t>
  T* data() const {
    return static_cast<T*>(mapping);
  }

  template <class T = uint32_t>
  std::vector<T> read() const {
    const size_t count = sizeBytes / sizeof(T);
    return {data<T>(), data<T>() + count};
  }
};

}  // namespace scoria::tests
