// The commands that build, update, copy and serialise structures, on the device and on the host.
#include "tests/rays/driver/ray_test.hpp"

namespace scoria::tests {
namespace {

// Every check is on, and none may speak.
class StructureCommands : public RayTest {
 protected:
  StructureCommands() { options.settings["SCORIA_CHECKS"] = "all"; }

  float depthOfObject(const Structure& object) {
    return depthOf(structures().scene({instanceOf(object.address)}).address);
  }

  bool isCompatible(const Buffer& serial) {
    const VkAccelerationStructureVersionInfoKHR info{VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_VERSION_INFO_KHR, nullptr,
                                                     serial.data<uint8_t>()};
    VkAccelerationStructureCompatibilityKHR answer{};
    SCORIA_CALL(gpu(), vkGetDeviceAccelerationStructureCompatibilityKHR)(device(), &info, &answer);
    return answer == VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR;
  }
};

TEST_F(StructureCommands, TakeOffsetsShortIndicesNormalisedVerticesAndATransform) {
  constexpr int16_t kOne = INT16_MAX;
  const std::vector<int16_t> vertices{7, 7, 7, 7, 7, 7, 0, 0, 7, kOne, 0, 7, 0, kOne, 7};
  const std::vector<uint16_t> indices{9, 9, 9, 1, 2, 3};
  const std::array<VkTransformMatrixKHR, 2> transforms{{{}, {{{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 1, 3}}}}};
  Geometry geometry = structures().triangles(flatSheet(2, 0));
  VkAccelerationStructureGeometryTrianglesDataKHR& data = geometry.description.geometry.triangles;
  data.vertexFormat = VK_FORMAT_R16G16_SNORM;
  data.vertexData = {structures().buffer("vertices", vertices.size() * 2, vertices.data()).address};
  data.vertexStride = 6;
  data.indexType = VK_INDEX_TYPE_UINT16;
  data.indexData = {structures().buffer("indices", indices.size() * 2, indices.data()).address};
  data.transformData = {structures().buffer("transforms", sizeof transforms, &transforms).address};
  geometry.range = {.primitiveCount = 1, .primitiveOffset = 6, .firstVertex = 1, .transformOffset = 48};
  EXPECT_EQ(depthOfObject(structures().run(structures().plan("mesh", {geometry}))), 2);
}

TEST_F(StructureCommands, FollowPointersToInstances) {
  const Structure mesh = structures().mesh(flatSheet(2, 0));
  Geometry geometry =
      structures().instances({instanceOf(mesh.address, {0, 0, 4}), instanceOf(mesh.address, {0, 0, 1})});
  const VkDeviceAddress second = geometry.data.address + sizeof(VkAccelerationStructureInstanceKHR);
  geometry.description.geometry.instances.arrayOfPointers = VK_TRUE;
  geometry.description.geometry.instances.data = {structures().buffer("pointers", sizeof second, &second).address};
  geometry.range.primitiveCount = 1;
  EXPECT_EQ(depthOf(structures().run(structures().plan("scene", {geometry})).address), 4);
}

TEST_F(StructureCommands, BuildEmptyStructures) {
  EXPECT_EQ(depthOf(structures().scene({}).address), -1);
  Geometry nothing = structures().triangles(flatSheet(1, 0));
  nothing.range.primitiveCount = 0;
  EXPECT_EQ(depthOfObject(structures().run(structures().plan("mesh", {nothing}))), -1);
}

TEST_F(StructureCommands, CompactAStructureAndThenUpdateIt) {
  const Geometry geometry = structures().triangles(flatSheet(20, 1));
  Build build = structures().plan(
      "mesh", {geometry},
      VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR | VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR);
  const Structure mesh = structures().run(build);
  const uint64_t sizeBytes = structures().query(mesh, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR);
  EXPECT_LT(sizeBytes, mesh.storage.sizeBytes);
  const Structure compact = structures().create("compact", sizeBytes);
  const VkCopyAccelerationStructureInfoKHR copy{VK_STRUCTURE_TYPE_COPY_ACCELERATION_STRUCTURE_INFO_KHR, nullptr,
                                                mesh.handle, compact.handle,
                                                VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR};
  gpu().submit(
      [&](VkCommandBuffer commands) { SCORIA_CALL(gpu(), vkCmdCopyAccelerationStructureKHR)(commands, &copy); });
  EXPECT_EQ(depthOfObject(compact), 4);

  std::ranges::copy(flatSheet(20, 3).vertices, geometry.data.data<Point>());
  build.source = compact.handle;
  EXPECT_EQ(depthOfObject(structures().run(build)), 2);
  EXPECT_EQ(depthOfObject(compact), 4);
  build.destination = compact;
  EXPECT_EQ(depthOfObject(structures().run(build)), 2);
}

TEST_F(StructureCommands, UpdateAScenesInstances) {
  const Structure mesh = structures().mesh(flatSheet(2, 0));
  const Geometry geometry = structures().instances(std::vector(30, instanceOf(mesh.address, {5, 5, 0})));
  Build build = structures().plan("scene", {geometry}, VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR);
  EXPECT_EQ(depthOf(structures().run(build).address), -1);
  geometry.data.data<VkAccelerationStructureInstanceKHR>()[17] = instanceOf(structures().mesh(flatSheet(2, 2)).address);
  build.source = build.destination.handle;
  EXPECT_EQ(depthOf(structures().run(build).address), 3);
}

TEST_F(StructureCommands, ASerialisedSceneTakesTheAddressesInItsHeader) {
  const Structure mesh = structures().mesh(sheet(4, [](float x, float) { return x > 0.9F ? 4.0F : 1.0F; }));
  const Buffer serial = structures().serialize(structures().scene({instanceOf(mesh.address)}));
  uint64_t* header = serial.data<uint64_t>();
  EXPECT_EQ((std::array{header[4], header[6], header[7]}),
            (std::array<uint64_t, 3>{serial.sizeBytes, 1, mesh.address}));
  header[7] = structures().mesh(flatSheet(2, 2)).address;
  const Structure copy = structures().create("copy", header[5]);
  structures().deserialize(serial, copy);
  EXPECT_EQ(depthOf(copy.address), 3);
}

TEST_F(StructureCommands, ASerialisedStructureOfAnotherVersionIsRefused) {
  const Buffer serial = structures().serialize(structures().mesh(flatSheet(2, 0)));
  EXPECT_TRUE(isCompatible(serial));
  for (const size_t byte : {0, 15, 23, 31}) {
    ++serial.data<uint8_t>()[byte];
    EXPECT_FALSE(isCompatible(serial)) << byte;
    --serial.data<uint8_t>()[byte];
  }
  ++serial.data<uint8_t>()[23];
  structures().deserialize(serial, structures().create("copy", serial.sizeBytes));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.buffer, "invalid-structure serial");
}

TEST_F(StructureCommands, AnIndirectBuildReadsItsCountsWhenItRuns) {
  rayFeatures.structures.accelerationStructureIndirectBuild = VK_TRUE;
  const Build build = structures().plan("mesh", {structures().triangles(flatSheet(2, 1))});
  const auto buildWith = [&](uint32_t count) {
    const Buffer range = buffer("range", Words{count, 0, 0, 0});
    const VkAccelerationStructureBuildGeometryInfoKHR info = build.info();
    const uint32_t strideBytes = 16;
    const uint32_t* most = &build.ranges[0].primitiveCount;
    const auto record = SCORIA_CALL(gpu(), vkCmdBuildAccelerationStructuresIndirectKHR);
    gpu().submit([&](VkCommandBuffer commands) { record(commands, 1, &info, &range.address, &strideBytes, &most); });
    return depthOfObject(build.destination);
  };
  EXPECT_EQ(buildWith(1), -1);
  EXPECT_EQ(buildWith(2), 4);
  EXPECT_EQ(buildWith(9), 4);
  EXPECT_EQ(onlyFault().kind, "over-limit");
}

TEST_F(StructureCommands, TheHostBuildsWhatTheDeviceTraces) {
  rayFeatures.structures.accelerationStructureHostCommands = VK_TRUE;
  options.validate = false;  // the layer takes host pointers for device addresses
  const auto onHost = [&](const Build& build) {
    const VkAccelerationStructureBuildGeometryInfoKHR info = build.info();
    const VkAccelerationStructureBuildRangeInfoKHR* ranges = build.ranges.data();
    EXPECT_EQ(SCORIA_CALL(gpu(), vkBuildAccelerationStructuresKHR)(device(), VK_NULL_HANDLE, 1, &info, &ranges),
              VK_SUCCESS);
    return build.destination;
  };
  Geometry triangles = structures().triangles(flatSheet(8, 1));
  triangles.description.geometry.triangles.vertexData.hostAddress = triangles.data.mapping;
  triangles.description.geometry.triangles.indexData.hostAddress = triangles.indices.mapping;
  const Structure mesh = onHost(structures().plan("mesh", {triangles}));
  Geometry instances = structures().instances({instanceOf(reinterpret_cast<uint64_t>(mesh.handle))});
  instances.description.geometry.instances.data.hostAddress = instances.data.mapping;
  EXPECT_EQ(depthOf(onHost(structures().plan("scene", {instances})).address), 4);
}

}  // namespace
}  // namespace scoria::tests
