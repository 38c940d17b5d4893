// Each address that a build or a ray follows, made wrong in turn. One mistake gives one record.
#include <scoria/regions.h>

#include "tests/rays/driver/ray_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

class RayFaults : public RayTest {
 protected:
  RayFaults() { options.validate = false; }

  Fault expectFault(const std::string& kind, const std::string& bufferName, const std::string& detail) {
    Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, kind);
    EXPECT_EQ(fault.buffer, bufferName);
    EXPECT_THAT(fault["detail"], HasSubstr(detail));
    return fault;
  }

  // Of a buffer "unset", which nothing has written.
  VkDeviceAddress unsetBytes() {
    const VkBufferCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 64, .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    Buffer made;
    check(vkCreateBuffer(device(), &info, nullptr, &made.handle));
    const VkMemoryAllocateInfo allocation{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = 4096};
    check(vkAllocateMemory(device(), &allocation, nullptr, &made.memory));
    gpu().onClose([&owner = gpu(), made] { owner.destroy(made); });
    check(vkBindBufferMemory(device(), made.handle, made.memory, 0));
    gpu().setName(VK_OBJECT_TYPE_BUFFER, made.handle, "unset");
    const VkBufferDeviceAddressInfo which{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, made.handle};
    return vkGetBufferDeviceAddress(device(), &which);
  }

  // The second geometry of a mesh. The first is at a depth of 5.
  float depthWith(const Geometry& geometry) {
    const Structure mesh =
        structures().run(structures().plan("mesh", {structures().triangles(flatSheet(1, 0)), geometry}));
    return depthOf(structures().scene({instanceOf(mesh.address)}).address);
  }
};

TEST_F(RayFaults, AnIndexBeyondTheVerticesLosesOnlyItsTriangle) {
  const Geometry geometry = structures().triangles(flatSheet(4, 1));
  geometry.indices.data()[3 * 30 + 1] = 25;
  EXPECT_EQ(depthWith(geometry), 4);
  const Fault fault = expectFault("out-of-bounds", "vertices", "vertex 25 for geometry 1, primitive 30");
  EXPECT_EQ(fault["buffer/offset"], "300");
  EXPECT_EQ(fault["command"], "vkCmdBuildAccelerationStructuresKHR");
}

TEST_F(RayFaults, AnIndexBeyondMaxVertexUnderStrict) {
  options.settings["SCORIA_CHECKS"] = "default,strict";
  Geometry geometry = structures().triangles(flatSheet(4, 1));
  --geometry.description.geometry.triangles.maxVertex;
  EXPECT_EQ(depthWith(geometry), 4);
  expectFault("out-of-bounds", "vertices", "maxVertex is 23");
}

TEST_F(RayFaults, ACountOfIndicesForACountOfTriangles) {
  Geometry geometry = structures().triangles(flatSheet(4, 1));
  geometry.range.primitiveCount *= 3;
  EXPECT_EQ(depthWith(geometry), 4);
  expectFault("out-of-bounds", "indices", "an index of geometry 1, primitive 32");
}

TEST_F(RayFaults, VerticesThatAreGone) {
  const Geometry geometry = structures().triangles(flatSheet(4, 1));
  gpu().destroy(geometry.data);
  EXPECT_EQ(depthWith(geometry), 5);
  expectFault("use-after-free", "vertices", "geometry 1, primitive 0");
}

TEST_F(RayFaults, ATransformBeyondItsBuffer) {
  Geometry geometry = structures().triangles(flatSheet(4, 1));
  geometry.description.geometry.triangles.transformData = {structures().buffer("transform", 48).address};
  geometry.range.transformOffset = 16;
  depthWith(geometry);
  expectFault("out-of-bounds", "transform", "the transform of geometry 1");
}

TEST_F(RayFaults, BoxesWithTooLongAStride) {
  Geometry geometry = structures().boxes(std::vector<VkAabbPositionsKHR>(4));
  geometry.description.geometry.aabbs.stride = 32;
  structures().run(structures().plan("object", {geometry}));
  expectFault("out-of-bounds", "boxes", "the box of geometry 0, primitive 3");
}

TEST_F(RayFaults, VerticesThatNothingHasSet) {
  options.settings["SCORIA_CHECKS"] = "default,uninit";
  Geometry geometry = structures().triangles(flatSheet(1, 1));
  geometry.description.geometry.triangles.vertexData = {unsetBytes()};
  EXPECT_EQ(depthWith(geometry), 5);
  expectFault("uninitialized-read", "unset", "geometry 1, primitive 0");
}

TEST_F(RayFaults, TooLittleScratch) {
  Build build = structures().plan("mesh", {structures().triangles(flatSheet(16, 1))});
  build.scratch = structures().buffer("small", build.sizes.buildScratchSize / 2).address;
  EXPECT_EQ(depthOf(structures().scene({instanceOf(structures().run(build).address)}).address), 4);
  EXPECT_EQ(expectFault("out-of-bounds", "small", "bytes of scratch memory").access, "store");
}

TEST_F(RayFaults, MisalignedScratch) {
  Build build = structures().plan("mesh", {structures().triangles(flatSheet(1, 1))});
  build.scratch += 4;
  structures().run(build);
  expectFault("misaligned", "scratch", "");
}

TEST_F(RayFaults, ADestinationThatIsTooSmall) {
  Build build = structures().plan("mesh", {structures().triangles(flatSheet(16, 1))});
  build.destination = structures().create("small", 1024);
  EXPECT_EQ(depthOf(structures().scene({instanceOf(structures().run(build).address)}).address), -1);
  expectFault("out-of-bounds", "small", "created with a size of 1024 bytes");
}

TEST_F(RayFaults, AnUpdateOfWhatCannotBeUpdated) {
  Build build = structures().plan("mesh", {structures().triangles(flatSheet(2, 1))});
  build.source = structures().run(build).handle;
  structures().run(build);
  expectFault("invalid-structure", "mesh", "ALLOW_UPDATE");
}

TEST_F(RayFaults, InstancesBeyondTheirBuffer) {
  Geometry geometry = structures().instances({instanceOf(structures().mesh(flatSheet(2, 1)).address)});
  geometry.range.primitiveCount = 2;
  EXPECT_EQ(depthOf(structures().run(structures().plan("scene", {geometry})).address), 4);
  expectFault("out-of-bounds", "instances", "instance 1");
}

TEST_F(RayFaults, AnInstanceOfWhatIsNoMeshIsLeftOut) {
  const Structure mesh = structures().mesh(flatSheet(2, 1));
  const auto depthBeside = [&](uint64_t reference) {
    return depthOf(structures().scene({instanceOf(mesh.address), instanceOf(reference, {0, 0, 1})}).address);
  };
  EXPECT_EQ(depthBeside(reinterpret_cast<uint64_t>(mesh.handle)), 4);
  expectFault("wild-pointer", "", "instance 1 refers to this address");
  EXPECT_EQ(depthBeside(structures().create("unbuilt", 1024).address), 4);
  expectFault("invalid-structure", "unbuilt", "no acceleration structure has been built there");
}

TEST_F(RayFaults, AnInstanceOfAScene) {
  EXPECT_EQ(depthOf(structures().scene({instanceOf(sceneAt(1).address)}).address), -1);
  expectFault("invalid-structure", "scene", "is top-level, but must be bottom-level");
}

TEST_F(RayFaults, ARayInAMesh) {
  EXPECT_EQ(depthOf(structures().mesh(flatSheet(2, 1)).address), -1);
  EXPECT_EQ(expectFault("invalid-structure", "mesh", "is bottom-level, but must be top-level").line, 2U);
}

TEST_F(RayFaults, ARayThatVulkanLeavesUndefinedUnderStrict) {
  options.settings["SCORIA_CHECKS"] = "strict";
  const Structure scene = sceneAt(1);
  const auto begin = [&](const std::string& arguments) {
    compute(scene.address, "rayQueryInitializeEXT(query, scene, " + arguments + ");");
  };
  begin("gl_RayFlagsOpaqueEXT | gl_RayFlagsCullBackFacingTrianglesEXT, 1, vec3(0), 0, vec3(0), 0");
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  begin("0, 1, vec3(0), 0, vec3(uintBitsToFloat(0x7F800000u)), 1");
  expectFault("undefined-value", "", "direction is not finite");
  begin("0, 1, vec3(0), 2, vec3(1), 1");
  expectFault("undefined-value", "", "below its least");
  begin("gl_RayFlagsOpaqueEXT | gl_RayFlagsCullNoOpaqueEXT, 1, vec3(0), 0, vec3(1), 1");
  expectFault("undefined-value", "", "exclude each other");
}

TEST_F(RayFaults, ARayInNoScene) {
  EXPECT_EQ(depthOf(0), -1);
  expectFault("null-pointer", "", "the ray's scene");
}

TEST_F(RayFaults, AStaleInstanceIsMissed) {
  const Structure stale = structures().mesh(flatSheet(2, 3));
  const Structure scene =
      structures().scene({instanceOf(structures().mesh(flatSheet(2, 1)).address), instanceOf(stale.address)});
  structures().destroy(stale);
  EXPECT_EQ(depthOf(scene.address), 4);
  expectFault("invalid-structure", "mesh", "has been destroyed, though its buffer has not");
  gpu().destroy(stale.storage);
  EXPECT_EQ(depthOf(scene.address), 4);
  EXPECT_EQ(expectFault("use-after-free", "mesh", "instance 1 of the ray's scene").line, 2U);
}

TEST_F(RayFaults, BuildsAndRaysRaceUnlessABarrierOrdersThem) {
  options.settings["SCORIA_CHECKS"] = "default,race";
  const Build mesh = structures().plan("mesh", {structures().triangles(flatSheet(4, 1))});
  const Build scene = structures().plan("scene", {structures().instances({instanceOf(mesh.destination.address)})});
  const Kernel trace(gpu(), glsl(kRayPrelude + R"(layout(push_constant) uniform Push { uvec2 address; };
                     void main() {
                       rayQueryEXT query;
                       begin(query, accelerationStructureEXT(address), 0, 7, 7);
                       rayQueryProceedEXT(query);
                     })"),
                     {.push = {scene.destination.address}});
  constexpr VkPipelineStageFlags kBuild = VK_PIPELINE_STAGE_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
  constexpr VkPipelineStageFlags kCompute = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  // Each build is followed by a barrier for these stages.
  const auto runWith = [&](VkPipelineStageFlags afterMesh, VkPipelineStageFlags afterScene) {
    const VkMemoryBarrier barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                  VK_ACCESS_ACCELERATION_STRUCTURE_WRITE_BIT_KHR,
                                  VK_ACCESS_ACCELERATION_STRUCTURE_READ_BIT_KHR};
    gpu().submit([&](VkCommandBuffer commands) {
      structures().record(commands, mesh);
      vkCmdPipelineBarrier(commands, kBuild, afterMesh, 0, 1, &barrier, 0, nullptr, 0, nullptr);
      structures().record(commands, scene);
      vkCmdPipelineBarrier(commands, kBuild, afterScene, 0, 1, &barrier, 0, nullptr, 0, nullptr);
      trace.dispatch(commands);
    });
  };
  runWith(kBuild, kCompute);
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  runWith(kCompute, kCompute);
  expectFault("data-race", "mesh", "");
  runWith(kBuild | kCompute, kBuild);
  EXPECT_EQ(expectFault("data-race", "scene", "").line, 5U);
}

TEST_F(RayFaults, ScratchAndStructuresKeepToTheirRegions) {
  const auto setTag = SCORIA_CALL(gpu(), vkSetDebugUtilsObjectTagEXT);
  const Buffer arena = structures().buffer("arena", 1 << 20);
  scoriaRegionAllocated(setTag, device(), arena.handle, 0, 256, "small");
  Build build = structures().plan("mesh", {structures().triangles(flatSheet(4, 1))});
  build.scratch = arena.address;
  const Structure mesh = structures().run(build);
  EXPECT_THAT(expectFault("out-of-bounds", "arena", "scratch").json, HasSubstr("small"));

  const Structure scene = structures().scene({instanceOf(mesh.address)});
  scoriaRegionAllocated(setTag, device(), mesh.storage.handle, 0, mesh.storage.sizeBytes, "object");
  EXPECT_EQ(depthOf(scene.address), 4);
  scoriaRegionFreed(setTag, device(), mesh.storage.handle, 0, mesh.storage.sizeBytes);
  EXPECT_EQ(depthOf(scene.address), -1);
  expectFault("use-after-free", "mesh", "instance 0");
}

TEST_F(RayFaults, AStructureThatAShaderOverwritesWhileItIsTraced) {
  const Structure mesh = structures().mesh(sheet(16, hills));
  const Structure scene = structures().scene(std::vector(3, instanceOf(mesh.address)));
  EXPECT_EQ(
      run(kRayPrelude + R"(layout(local_size_x = 16) in;
                layout(push_constant) uniform Push { uvec2 address; Uints mesh; uint words; };
                void main() {
                  uint seed = gl_GlobalInvocationID.x;
                  rayQueryEXT query;
                  begin(query, accelerationStructureEXT(address), gl_RayFlagsNoOpaqueEXT, seed % 61 / 61.0, 0.4);
                  do {
                    seed = seed * 747796405u + 2891336453u;
                    mesh.v[16 + (seed >> 8) % (words - 16)] = seed & 0xC000001Fu;
                  } while (rayQueryProceedEXT(query));
                })",
          {.groups = {500}, .push = {scene.address, mesh.address, static_cast<uint32_t>(mesh.storage.sizeBytes / 4)}}),
      VK_SUCCESS);
  expectFault("invalid-structure", "mesh", "has been overwritten");
}

}  // namespace
}  // namespace scoria::tests
