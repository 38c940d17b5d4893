// The extensions that Scoria advertises, and those of them that an instance or a device has enabled.
#pragma once

#include <bitset>
#include <span>

#include "icd/base/vulkan.hpp"
#include "icd/extensions.hpp"

namespace scoria::icd {

enum class ExtensionScope : uint8_t { Instance, Device };

class ExtensionSet {
 public:
  // False if there is no such extension.
  bool enable(ExtensionScope scope, const char* name);
  bool has(Extension extension) const { return enabled_[static_cast<size_t>(extension)]; }

 private:
  std::bitset<kExtensionCount> enabled_;
};

ExtensionScope scopeOf(Extension extension);

VkResult enumerateExtensions(ExtensionScope scope, uint32_t* count, VkExtensionProperties* properties);

}  // namespace scoria::icd
