// Builds acceleration structures through the API.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tests/support/gpu.hpp"
#include "tests/support/meshes.hpp"

// A command of an extension: SCORIA_CALL(gpu, vkName)(arguments).
#define SCORIA_CALL(gpu, name) (gpu).function<PFN_##name>(#name)

namespace scoria::tests {

// Adds the extensions and features for ray queries. It must outlive the making of the device.
struct RayFeatures {
  explicit RayFeatures(GpuOptions& options);
  RayFeatures(const RayFeatures&) = delete;
  RayFeatures& operator=(const RayFeatures&) = delete;

  VkPhysicalDeviceAccelerationStructureFeaturesKHR structures{};
  VkPhysicalDeviceRayQueryFeaturesKHR queries{};
};

struct Structure {
  VkAccelerationStructureKHR handle = VK_NULL_HANDLE;
  Buffer storage;
  VkDeviceAddress address = 0;
};

struct Geometry {
  VkAccelerationStructureGeometryKHR description{};
  VkAccelerationStructureBuildRangeInfoKHR range{};
  Buffer data;  // the vertices, boxes or instances
  Buffer indices;
};

// What a build's commands take. Tests change it between `plan` and `run`.
struct Build {
  // Points at the geometries, and so is valid until they move.
  VkAccelerationStructureBuildGeometryInfoKHR info() const;

  std::vector<VkAccelerationStructureGeometryKHR> geometries;
  std::vector<VkAccelerationStructureBuildRangeInfoKHR> ranges;
  VkBuildAccelerationStructureFlagsKHR flags = 0;
  VkAccelerationStructureBuildSizesInfoKHR sizes{};
  VkAccelerationStructureKHR source = VK_NULL_HANDLE;  // makes it an update
  Structure destination;
  VkDeviceAddress scratch = 0;
};

// With every bit of its mask set.
VkAccelerationStructureInstanceKHR instanceOf(uint64_t reference, const Point& offset = {}, float scale = 1);

// The Gpu destroys what it makes.
class Structures {
 public:
  explicit Structures(Gpu& gpu);

  // A buffer that is fit for a build's input, or for a structure.
  Buffer buffer(const std::string& name, size_t sizeBytes, const void* contents = nullptr) const;

  // Their buffers are named "vertices", "indices", "boxes" and "instances".
  Geometry triangles(const Mesh& mesh, VkGeometryFlagsKHR flags = VK_GEOMETRY_OPAQUE_BIT_KHR) const;
  Geometry boxes(const std::vector<VkAabbPositionsKHR>& boxes) const;
  Geometry instances(const std::vector<VkAccelerationStructureInstanceKHR>& instances) const;

  Structure create(const std::string& name, size_t sizeBytes) const;
  Structure create(const Buffer& storage, VkDeviceAddress replayedAddress = 0) const;
  void destroy(const Structure& structure) const;  // but not its buffer

  // Makes the destination, and a buffer "scratch".
  Build plan(const std::string& name, const std::vector<Geometry>& geometries,
             VkBuildAccelerationStructureFlagsKHR flags = 0) const;
  void record(VkCommandBuffer commands, const Build& build) const;
  Structure run(const Build& build) const;

  Structure mesh(const Mesh& mesh) const { return run(plan("mesh", {triangles(mesh)})); }
  Structure scene(const std::vector<VkAccelerationStructureInstanceKHR>& placed) const {
    return run(plan("scene", {instances(placed)}));
  }

  uint64_t query(const Structure& structure, VkQueryType type) const;
  Buffer serialize(const Structure& structure) const;
  void deserialize(const Buffer& serial, const Structure& structure) const;

 private:
  Gpu& gpu_;
  std::shared_ptr<std::vector<VkAccelerationStructureKHR>> live_;
};

}  // namespace scoria::tests
