// A small program that makes every kind of object, and then computes, draws, clears, blits and presents. Tests run it
// in whatever trouble they like.
#pragma once

#include <functional>
#include <iosfwd>
#include <string_view>

#include "tests/support/gpu.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::tests {

// The defaults are the right answers. Rounding upwards would change the first four.
struct TourResults {
  float computed = 1;             // 1 + 1e-10
  float drawn = 0.25F;            // 0.25 + 1e-10, resolved from four samples
  float blitted = 0.5F;           // halfway between 1 and 1e-10
  uint32_t cleared = 0x33333333;  // 0.2001 in four bytes
  uint32_t passedSamples = 4;

  bool operator==(const TourResults&) const = default;
};

std::ostream& operator<<(std::ostream& out, const TourResults& results);

struct Tour {
  // Compiles the GLSL, so that running calls nothing but Vulkan.
  Tour();

  // Throws VulkanError at the first command that fails. Either way, it destroys all that it made.
  TourResults run() const;

  PFN_vkGetInstanceProcAddr findCommand = vkGetInstanceProcAddr;
  const VkAllocationCallbacks* allocator = nullptr;
  std::function<void(std::string_view command)> beforeCall = [](std::string_view) {};
  std::function<void(std::string_view command)> afterCall = [](std::string_view) {};
  bool faults = false;   // the compute shader stores beyond the buffer "data"
  bool samples = false;  // it samples an image, for which code is compiled while it runs

  Spirv compute;
  Spirv vertex;
  Spirv fragment;
};

// Loads this build's driver for good, and gives a `findCommand` that leaves the loader out.
PFN_vkGetInstanceProcAddr loadDriver();

}  // namespace scoria::tests
