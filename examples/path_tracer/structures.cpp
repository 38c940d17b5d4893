#include "examples/path_tracer/structures.hpp"

// The loader does not export an extension's commands.
#define COMMAND(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(gpu_.device(), #name))

namespace example {

MeshBuffers::MeshBuffers(Gpu& gpu, const std::string& name, const Mesh& mesh)
    : vertices(upload<Vertex>(gpu, name + " vertices", mesh.vertices)),
      indices(upload<uint32_t>(gpu, name + " indices", mesh.indices)),
      vertexCount(static_cast<uint32_t>(mesh.vertices.size())),
      triangleCount(static_cast<uint32_t>(mesh.indices.size() / 3)) {}

Structure::Structure(Gpu& gpu, const std::string& name, const MeshBuffers& mesh) : gpu_(gpu) {
  build(name, VK_GEOMETRY_TYPE_TRIANGLES_KHR,
        {.triangles = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR,
                       .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                       .vertexData = {mesh.vertices},
                       .vertexStride = sizeof(Vertex),
                       .maxVertex = mesh.vertexCount - 1,
                       .indexType = VK_INDEX_TYPE_UINT32,
                       .indexData = {mesh.indices}}},
        mesh.triangleCount);
}

Structure::Structure(Gpu& gpu, const std::string& name, const VkAabbPositionsKHR& box) : gpu_(gpu) {
  build(name, VK_GEOMETRY_TYPE_AABBS_KHR,
        {.aabbs = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_AABBS_DATA_KHR,
                   .data = {upload<VkAabbPositionsKHR>(gpu, name + " box", {&box, 1})},
                   .stride = sizeof box}},
        1);
}

Structure::Structure(Gpu& gpu, const std::string& name, std::span<const VkAccelerationStructureInstanceKHR> instances)
    : gpu_(gpu) {
  build(name, VK_GEOMETRY_TYPE_INSTANCES_KHR,
        {.instances = {.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR,
                       .data = {upload(gpu, name + " instances", instances)}}},
        static_cast<uint32_t>(instances.size()));
}

Structure::~Structure() { COMMAND(vkDestroyAccelerationStructureKHR)(gpu_.device(), handle_, nullptr); }

void Structure::build(const std::string& name, VkGeometryTypeKHR type,
                      const VkAccelerationStructureGeometryDataKHR& data, uint32_t count) {
  const VkAccelerationStructureGeometryKHR geometry{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_GEOMETRY_KHR,
                                                    .geometryType = type,
                                                    .geometry = data,
                                                    .flags = VK_GEOMETRY_OPAQUE_BIT_KHR};
  VkAccelerationStructureBuildGeometryInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR,
      .type = type == VK_GEOMETRY_TYPE_INSTANCES_KHR ? VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR
                                                     : VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR,
      .geometryCount = 1,
      .pGeometries = &geometry};
  VkAccelerationStructureBuildSizesInfoKHR sizes{.sType =
                                                     VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR};
  const auto findSizes = COMMAND(vkGetAccelerationStructureBuildSizesKHR);
  findSizes(gpu_.device(), VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR, &info, &count, &sizes);

  const auto emptyBuffer = [&](const std::string& bufferName, VkDeviceSize sizeBytes) {
    return gpu_.createBuffer(bufferName, gpu_.allocate(sizeBytes), 0, sizeBytes);
  };
  const VkAccelerationStructureCreateInfoKHR creation{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
      .buffer = emptyBuffer(name, sizes.accelerationStructureSize).handle,
      .size = sizes.accelerationStructureSize,
      .type = info.type};
  check(COMMAND(vkCreateAccelerationStructureKHR)(gpu_.device(), &creation, nullptr, &handle_),
        "vkCreateAccelerationStructureKHR");
  const VkAccelerationStructureDeviceAddressInfoKHR query{
      .sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR, .accelerationStructure = handle_};
  address_ = COMMAND(vkGetAccelerationStructureDeviceAddressKHR)(gpu_.device(), &query);

  constexpr VkDeviceSize kScratchAlignmentBytes = 256;  // no device asks for more
  const VkDeviceAddress scratch =
      emptyBuffer(name + " scratch", sizes.buildScratchSize + kScratchAlignmentBytes).address;
  info.scratchData.deviceAddress = (scratch + kScratchAlignmentBytes - 1) & ~(kScratchAlignmentBytes - 1);
  info.dstAccelerationStructure = handle_;
  const VkAccelerationStructureBuildRangeInfoKHR range{.primitiveCount = count};
  const VkAccelerationStructureBuildRangeInfoKHR* ranges = &range;
  gpu_.run(
      [&](VkCommandBuffer commands) { COMMAND(vkCmdBuildAccelerationStructuresKHR)(commands, 1, &info, &ranges); });
}

}  // namespace example
