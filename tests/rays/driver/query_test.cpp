// Ray queries in shaders: what they tell, how they are steered, and where they can be kept.
#include "tests/rays/driver/ray_test.hpp"

namespace scoria::tests {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class RayQueries : public RayTest {
 protected:
  // Sheets that are not opaque, at depths of 2, 3 and 4. Each is a geometry.
  Structure layers() {
    std::vector<Geometry> sheets;
    for (const float z : {3.0F, 2.0F, 1.0F}) sheets.push_back(structures().triangles(flatSheet(2, z), 0));
    return structures().scene({instanceOf(structures().run(structures().plan("layers", sheets)).address)});
  }

  float depthThrough(const std::vector<VkAccelerationStructureKHR>& scenes, uint32_t index) {
    const Buffer out = buffer("out", sizeof(float));
    run(kRayPrelude + R"(layout(binding = 0) uniform accelerationStructureEXT scenes[2];
        layout(push_constant) uniform Push { Floats results; uint index; };
        float depthIn(accelerationStructureEXT scene) {
          rayQueryEXT query;
          begin(query, scene, 0, 0.3, 0.4);
          rayQueryProceedEXT(query);
          return depthAfter(query);
        }
        void main() { results.v[0] = depthIn(scenes[index]); })",
        {.push = {out, index}, .bindings = {Binding::ofStructures(scenes)}});
    return out.data<float>()[0];
  }
};

TEST_F(RayQueries, TellAllAboutAHit) {
  const Structure mesh = structures().run(
      structures().plan("mesh", {structures().triangles(flatSheet(1, -9)), structures().triangles(flatSheet(1, 1))}));
  VkAccelerationStructureInstanceKHR instance = instanceOf(mesh.address, {-1, -1, 1}, 2);
  instance.instanceCustomIndex = 77;
  instance.instanceShaderBindingTableRecordOffset = 9;
  const Floats told = compute(structures().scene({instanceOf(0), instance}).address, R"(
    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 1, vec3(0.5, 0.75, 5), 0.25, vec3(0, 0, -4), 9.0);
    put(float(rayQueryProceedEXT(query)));
    put(rayQueryGetRayTMinEXT(query)); put(rayQueryGetRayFlagsEXT(query));
    put(rayQueryGetWorldRayOriginEXT(query).y); put(rayQueryGetWorldRayDirectionEXT(query).z);
    #define of(what) rayQueryGetIntersection##what##EXT(query, true)
    put(of(Type)); put(of(T)); put(of(InstanceId)); put(of(InstanceCustomIndex));
    put(of(InstanceShaderBindingTableRecordOffset)); put(of(GeometryIndex)); put(of(PrimitiveIndex));
    put(of(Barycentrics).x); put(of(Barycentrics).y); put(float(of(FrontFace)));
    put(of(ObjectRayOrigin).y); put(of(ObjectRayDirection).z);
    put(of(ObjectToWorld)[0].x); put(of(ObjectToWorld)[3].x); put(of(WorldToObject)[1].y); put(of(WorldToObject)[3].z);)");
  EXPECT_THAT(told, areNear({0, 0.25F,  1,     0.75F, -4,     1,  0.5F, 1,  77,   9,    1,
                             1, 0.625F, 0.25F, 1,     0.875F, -2, 2,    -1, 0.5F, -0.5F}));
}

TEST_F(RayQueries, CommitOnlyWhatIsConfirmed) {
  const Structure scene = layers();
  const auto after = [&](const std::string& flags, const std::string& atCandidate) {
    return compute(scene.address, "begin(query, scene, " + flags + ", 0.3, 0.4); int seen = 0;" +
                                      "while (rayQueryProceedEXT(query)) { ++seen; " + atCandidate + " }" +
                                      "put(depthAfter(query)); put(seen);");
  };
  const std::string confirm = "rayQueryConfirmIntersectionEXT(query);";
  EXPECT_THAT(after("0", ""), ElementsAre(-1, 3));
  EXPECT_EQ(after("0", "if (rayQueryGetIntersectionGeometryIndexEXT(query, false) > 0)" + confirm).at(0), 3);
  EXPECT_THAT(after("0", "rayQueryTerminateEXT(query);"), ElementsAre(-1, 1));
  EXPECT_EQ(after("gl_RayFlagsTerminateOnFirstHitEXT", confirm).at(1), 1);
  EXPECT_THAT(after("gl_RayFlagsOpaqueEXT", ""), ElementsAre(2, 0));
  EXPECT_THAT(after("gl_RayFlagsCullNoOpaqueEXT", confirm), ElementsAre(-1, 0));
  EXPECT_THAT(after("gl_RayFlagsCullFrontFacingTrianglesEXT", confirm), ElementsAre(-1, 0));
}

TEST_F(RayQueries, GenerateHitsInBoxes) {
  const Structure boxes =
      structures().run(structures().plan("boxes", {structures().boxes({{2, 2, 0, 3, 3, 1}, {0, 0, 0, 1, 1, 1}})}));
  EXPECT_THAT(compute(structures().scene({instanceOf(boxes.address)}).address, R"(
    begin(query, scene, 0, 0.3, 0.4);
    while (rayQueryProceedEXT(query)) {
      put(rayQueryGetIntersectionTypeEXT(query, false)); put(rayQueryGetIntersectionPrimitiveIndexEXT(query, false));
      put(float(rayQueryGetIntersectionCandidateAABBOpaqueEXT(query)));
      rayQueryGenerateIntersectionEXT(query, 4.5);
      rayQueryGenerateIntersectionEXT(query, 4.25);
    }
    put(rayQueryGetIntersectionTypeEXT(query, true)); put(depthAfter(query));)"),
              ElementsAre(1, 1, 0, 2, 4.25F));
}

class RayQueriesUnder : public RayQueries, public testing::WithParamInterface<Settings> {};

// Each invocation has its own element of an array, which lives across a barrier and is passed to a function.
TEST_P(RayQueriesUnder, KeepTheirStateInArrays) {
  options.settings = GetParam();
  const Buffer out = buffer("out", 70 * sizeof(float));
  run(kRayPrelude + R"(layout(local_size_x = 70) in;
      layout(push_constant) uniform Push { uvec2 address; Floats results; };
      bool confirms(rayQueryEXT query, uint geometry) {
        if (!rayQueryProceedEXT(query)) return false;
        if (rayQueryGetIntersectionGeometryIndexEXT(query, false) == geometry) rayQueryConfirmIntersectionEXT(query);
        return true;
      }
      void main() {
        uint id = gl_LocalInvocationIndex;
        rayQueryEXT queries[3];
        for (uint i = 0; i < 3; ++i) begin(queries[(id + i) % 3], accelerationStructureEXT(address), 0, 0.3 + i, 0.4);
        for (uint round = 0; round < 4; ++round) {
          for (uint i = 0; i < 3; ++i) confirms(queries[i], id % 4);
          barrier();
        }
        results.v[id] = depthAfter(queries[id % 3]) * -depthAfter(queries[(id + 1) % 3]);
      })",
      {.push = {layers().address, out}});
  for (uint32_t id = 0; id < 70; ++id) EXPECT_EQ(out.data<float>()[id], (Floats{2, 3, 4, -1})[id % 4]) << id;
}

INSTANTIATE_TEST_SUITE_P(Settings, RayQueriesUnder,
                         testing::Values(Settings{{"SCORIA_TIER", "quick"}}, Settings{{"SCORIA_CPU", "x86-64-v2"}},
                                         Settings{{"SCORIA_DEBUG", "1"}}, Settings{{"SCORIA_CHECKS", "all"}},
                                         Settings{{"SCORIA_TIMEOUT_MS", "600000"}}));

TEST_F(RayQueries, RunInFragmentShadersAndTheirHelpers) {
  const Structure scene =
      structures().scene({instanceOf(structures().mesh(sheet(1, [](float x, float) { return 4 * x; })).address)});
  const std::string fragment = kRayPrelude + R"(layout(push_constant) uniform Push { uvec2 address; };
      layout(location = 0) out vec4 color;
      void main() {
        rayQueryEXT query;
        begin(query, accelerationStructureEXT(address), 0, gl_FragCoord.x / 2, 0.4);
        rayQueryProceedEXT(query);
        color = vec4(dFdx(depthAfter(query)));
      })";
  EXPECT_THAT(texels(paint(1, 1, {{.fragment = fragment, .push = {scene.address}}})), areNear({-2}));
}

TEST_F(RayQueries, FindTheirScenesInDescriptors) {
  const std::vector scenes{sceneAt(1).handle, sceneAt(2).handle};
  EXPECT_EQ(depthThrough(scenes, 1), 3);
  EXPECT_EQ(depthThrough(scenes, 2), -1);
  const Fault fault = onlyFault();
  EXPECT_EQ(std::pair(fault.kind, fault.line), std::pair(std::string("out-of-bounds"), 5U));
  EXPECT_THAT(fault["detail"], HasSubstr("an array of descriptors"));
}

TEST_F(RayQueries, ANullDescriptorIsAFault) {
  options.validate = false;
  EXPECT_EQ(depthThrough({VK_NULL_HANDLE, VK_NULL_HANDLE}, 0), -1);
  EXPECT_EQ(onlyFault().kind, "null-pointer");
}

TEST_F(RayQueries, ANullDescriptorMissesWithItsFeature) {
  VkPhysicalDeviceRobustness2FeaturesEXT robustness{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT, .nullDescriptor = VK_TRUE};
  rayFeatures.structures.pNext = &robustness;
  options.extensions.push_back(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME);
  EXPECT_EQ(depthThrough({VK_NULL_HANDLE, VK_NULL_HANDLE}, 0), -1);
}

TEST_F(RayQueries, AnIndexBeyondAnArrayOfThemIsAFault) {
  EXPECT_THAT(compute(sceneAt(1).address,
                      "rayQueryEXT queries[2]; put(float(rayQueryProceedEXT(queries[2 + uint(results.v[0])])));"),
              ElementsAre(0));
  EXPECT_THAT(onlyFault()["detail"], HasSubstr("a local array"));
}

TEST_F(RayQueries, AnEndlessLoopOfThemTimesOut) {
  options.settings["SCORIA_TIMEOUT_MS"] = "50";
  options.validate = false;  // the layer takes the work of a lost device for pending
  EXPECT_EQ(run(kRayPrelude + R"(layout(push_constant) uniform Push { uvec2 address; };
                void main() {
                  rayQueryEXT query;
                  do { begin(query, accelerationStructureEXT(address), 0, 7, 7); } while (!rayQueryProceedEXT(query));
                })",
                {.push = {layers().address}}),
            VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(onlyFault().kind, "timeout");
}

}  // namespace
}  // namespace scoria::tests
