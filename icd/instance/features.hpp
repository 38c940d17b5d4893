// Moves features between the API's many structures and the one flat Features.
#pragma once

#include "icd/base/object.hpp"
#include "icd/features.hpp"

namespace scoria::icd {

// Throws Error against `physicalDevice` if `info` asks for a feature that Scoria does not have.
Features requestedFeatures(const Object& physicalDevice, const VkDeviceCreateInfo& info);

}  // namespace scoria::icd
