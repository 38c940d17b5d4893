// Saves what an example has drawn.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <span>
#include <string>

namespace example {

// A pixel is four bytes: blue, green, red and alpha. Throws std::runtime_error.
void writePng(const std::string& path, VkExtent2D size, std::span<const std::byte> pixels);

}  // namespace example
