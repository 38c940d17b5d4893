// Checks every address that a build reads, and gives the builder what is there.
#pragma once

#include <span>

#include "icd/rays/structure_access.hpp"
#include "rays/build/input.hpp"

namespace scoria::icd {

// As the program gave them. Nothing follows `description.pNext`.
struct GeometryRequest {
  VkAccelerationStructureGeometryKHR description;
  VkAccelerationStructureBuildRangeInfoKHR range;
};

// Each geometry is of the content's type, and has a format that the builder knows. What cannot be read is reported and
// left out.
rays::Input gatherInput(const StructureAccess& access, rays::Content content,
                        std::span<const GeometryRequest> geometries);

}  // namespace scoria::icd
