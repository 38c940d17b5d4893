#include "tests/support/structures.hpp"

#include <algorithm>

namespace scoria::tests {
namespace {

// A buffer's address need not be aligned as scratch memory must be.
constexpr VkDeviceAddress kScratchAlignmentBytes = 256;

Geometry geometryOf(VkGeometryTypeKHR type, const Buffer& data, size_t count) {
  return {.description = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR, .geometryType = type},
          .range = {.primitiveCount = static_cast<uint32_t>(count)},
          .data = data};
}

}  // namespace

RayFeatures::RayFeatures(GpuOptions& options) {
  structures.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR;
  structures.pNext = options.extensionFeatures;
  structures.accelerationStructure = VK_TRUE;
  queries = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR, &structures, VK_TRUE};
  options.extensionFeatures = &queries;
  options.extensions.insert(options.extensions.end(),
                            {VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME,
                             VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME, VK_KHR_RAY_QUERY_EXTENSION_NAME});
}

VkAccelerationStructureBuildGeometryInfoKHR Build::info() const {
  const bool isTop = !geometries.empty() && geometries[0].geometryType == VK_GEOMETRY_TYPE_INSTANCES_KHR;
  return {
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = isTop ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
      .flags = flags,
      .mode = source != VK_NULL_HANDLE ? VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR
                                       : VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR,
      .srcAccelerationStructure = source,
      .dstAccelerationStructure = destination.handle,
      .geometryCount = static_cast<uint32_t>(geometries.size()),
      .pGeometries = geometries.data(),
      .scratchData = {scratch}};
}

VkAccelerationStructureInstanceKHR instanceOf(uint64_t reference, const Point& offset, float scale) {
  return {.transform = {{{scale, 0, 0, offset[0]}, {0, scale, 0, offset[1]}, {0, 0, scale, offset[2]}}},
          .mask = 0xFF,
          .accelerationStructureReference = reference};
}

Structures::Structures(Gpu& gpu) : gpu_(gpu), live_(std::make_shared<std::vector<VkAccelerationStructureKHR>>()) {
  gpu.onClose([&gpu, live = live_] {
    for (VkAccelerationStructureKHR handle : *live) {
      SCORIA_CALL(gpu, vkDestroyAccelerationStructureKHR)(gpu.device(), handle, nullptr);
    }
  });
}

Buffer Structures::buffer(const std::string& name, size_t sizeBytes, const void* contents) const {
  const Buffer made = gpu_.buffer(name, std::max<size_t>(sizeBytes, 1),
                                  VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                                      VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR);
  if (contents != nullptr) std::memcpy(made.mapping, contents, sizeBytes);
  return made;
}

Geometry Structures::triangles(const Mesh& mesh, VkGeometryFlagsKHR flags) const {
  Geometry made =
      geometryOf(VK_GEOMETRY_TYPE_TRIANGLES_KHR,
                 buffer("vertices", mesh.vertices.size() * sizeof(Point), mesh.vertices.data()), mesh.triangleCount());
  made.indices = buffer("indices", mesh.indices.size() * sizeof(uint32_t), mesh.indices.data());
  made.description.flags = flags;
  made.description.geometry.triangles = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                                         .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                                         .vertexData = {made.data.address},
                                         .vertexStride = sizeof(Point),
                                         .maxVertex = static_cast<uint32_t>(mesh.vertices.size() - 1),
                                         .indexType = VK_INDEX_TYPE_UINT32,
                                         .indexData = {made.indices.address}};
  return made;
}

Geometry Structures::boxes(const std::vector<VkAabbPositionsKHR>& boxes) const {
  Geometry made = geometryOf(VK_GEOMETRY_TYPE_AABBS_KHR,
                             buffer("boxes", boxes.size() * sizeof(VkAabbPositionsKHR), boxes.data()), boxes.size());
  made.description.geometry.aabbs = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                                     .data = {made.data.address},
                                     .stride = sizeof(VkAabbPositionsKHR)};
  return made;
}

Geometry Structures::instances(const std::vector<VkAccelerationStructureInstanceKHR>& instances) const {
  const size_t sizeBytes = instances.size() * sizeof(VkAccelerationStructureInstanceKHR);
  Geometry made =
      geometryOf(VK_GEOMETRY_TYPE_INSTANCES_KHR, buffer("instances", sizeBytes, instances.data()), instances.size());
  made.description.geometry.instances = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                                         .data = {made.data.address}};
  return made;
}

Structure Structures::create(const std::string& name, size_t sizeBytes) const {
  return create(buffer(name, sizeBytes));
}

Structure Structures::create(const Buffer& storage, VkDeviceAddress replayedAddress) const {
  Structure made{.storage = storage};
  VkAccelerationStructureCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                            .buffer = storage.handle,
                                            .size = storage.sizeBytes,
                                            .type = VK_ACCELERATION_STRUCTURE_TYPE_GENERIC_KHR,
                                            .deviceAddress = replayedAddress};
  if (replayedAddress != 0) info.createFlags = VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR;
  check(SCORIA_CALL(gpu_, vkCreateAccelerationStructureKHR)(gpu_.device(), &info, nullptr, &made.handle),
        "vkCreateAccelerationStructureKHR");
  live_->push_back(made.handle);
  const VkAccelerationStructureDeviceAddressInfoKHR which{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, .accelerationStructure = made.handle};
  made.address = SCORIA_CALL(gpu_, vkGetAccelerationStructureDeviceAddressKHR)(gpu_.device(), &which);
  return made;
}

void Structures::destroy(const Structure& structure) const {
  std::erase(*live_, structure.handle);
  SCORIA_CALL(gpu_, vkDestroyAccelerationStructureKHR)(gpu_.device(), structure.handle, nullptr);
}

Build Structures::plan(const std::string& name, const std::vector<Geometry>& geometries,
                       VkBuildAccelerationStructureFlagsKHR flags) const {
  Build build{.flags = flags, .sizes = {VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR}};
  std::vector<uint32_t> counts;
  for (const Geometry& geometry : geometries) {
    build.geometries.push_back(geometry.description);
    build.ranges.push_back(geometry.range);
    counts.push_back(geometry.range.primitiveCount);
  }
  const VkAccelerationStructureBuildGeometryInfoKHR info = build.info();
  const auto findSizes = SCORIA_CALL(gpu_, vkGetAccelerationStructureBuildSizesKHR);
  findSizes(gpu_.device(), VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, counts.data(), &build.sizes);
  build.destination = create(name, build.sizes.accelerationStructureSize);
  const VkDeviceSize scratchBytes = std::max(build.sizes.buildScratchSize, build.sizes.updateScratchSize);
  build.scratch = (buffer("scratch", scratchBytes + kScratchAlignmentBytes).address + kScratchAlignmentBytes - 1) &
                  ~(kScratchAlignmentBytes - 1);
  return build;
}

void Structures::record(VkCommandBuffer commands, const Build& build) const {
  const VkAccelerationStructureBuildGeometryInfoKHR info = build.info();
  const VkAccelerationStructureBuildRangeInfoKHR* ranges = build.ranges.data();
  SCORIA_CALL(gpu_, vkCmdBuildAccelerationStructuresKHR)(commands, 1, &info, &ranges);
}

Structure Structures::run(const Build& build) const {
  check(gpu_.submit([&](VkCommandBuffer commands) { record(commands, build); }));
  return build.destination;
}

uint64_t Structures::query(const Structure& structure, VkQueryType type) const {
  const VkQueryPoolCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type, .queryCount = 1};
  VkQueryPool pool = VK_NULL_HANDLE;
  check(vkCreateQueryPool(gpu_.device(), &info, nullptr, &pool), "vkCreateQueryPool");
  check(gpu_.submit([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 1);
    SCORIA_CALL(gpu_, vkCmdWriteAccelerationStructuresPropertiesKHR)(commands, 1, &structure.handle, type, pool, 0);
  }));
  uint64_t value = 0;
  const VkResult result =
      vkGetQueryPoolResults(gpu_.device(), pool, 0, 1, sizeof value, &value, sizeof value, VK_QUERY_RESULT_64_BIT);
  vkDestroyQueryPool(gpu_.device(), pool, nullptr);
  check(result, "vkGetQueryPoolResults");
  return value;
}

Buffer Structures::serialize(const Structure& structure) const {
  const Buffer serial = buffer("serial", query(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR));
  const VkCopyAccelerationStructureToMemoryInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR,
      .src = structure.handle,
      .dst = {serial.address},
      .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
  check(gpu_.submit([&](VkCommandBuffer commands) {
    SCORIA_CALL(gpu_, vkCmdCopyAccelerationStructureToMemoryKHR)(commands, &info);
  }));
  return serial;
}

void Structures::deserialize(const Buffer& serial, const Structure& structure) const {
  const VkCopyMemoryToAccelerationStructureInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR,
      .src = {serial.address},
      .dst = structure.handle,
      .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
  check(gpu_.submit([&](VkCommandBuffer commands) {
    SCORIA_CALL(gpu_, vkCmdCopyMemoryToAccelerationStructureKHR)(commands, &info);
  }));
}

}  // namespace scoria::tests
