// What the shaders of a ray tracing pipeline are given, and how they call each other.
#include "tests/icd/ray_pipelines/ray_pipeline_test.hpp"

namespace scoria::tests {
namespace {

using RayStages = RayPipelineTest;

constexpr uint32_t kOpaqueRay = 1;
constexpr uint32_t kEndOnFirstHit = 4;
constexpr uint32_t kSkipClosestHit = 8;

TEST_F(RayStages, EachRayRunsTheShaderOfItsRecord) { EXPECT_EQ(trace(numbering()), kNumbered); }

TEST_F(RayStages, ResultsAreTheSameForAnyLanesTierAndChecks) {
  for (const Settings& settings : {Settings{{"SCORIA_SUBGROUP_SIZE", "4"}, {"SCORIA_CHECKS", "all"}},
                                   Settings{{"SCORIA_SUBGROUP_SIZE", "64"}, {"SCORIA_TIER", "quick"}},
                                   Settings{{"SCORIA_DEBUG", "1"}, {"SCORIA_CPU", "x86-64-v2"}}}) {
    options.settings = settings;
    EXPECT_EQ(trace(numbering()), kNumbered);
    closeGpu();
  }
}

TEST_F(RayStages, EveryLaunchIdRunsOnce) {
  const RayShaders shaders{.generation = R"(void main() {
    const uvec3 id = gl_LaunchIDEXT, size = gl_LaunchSizeEXT;
    atomicAdd(results.v[(id.z * size.y + id.y) * size.x + id.x], size.x + 100 * size.y + 10000 * size.z); })"};
  for (const Groups size : {Groups{1, 1, 1}, {37, 1, 1}, {5, 7, 3}, {1, 19, 2}, {1, 1, 18}}) {
    const uint32_t count = size.x * size.y * size.z;
    EXPECT_EQ(resultsOf(RayProgram(gpu(), withArguments(shaders, 0, count)), size),
              Words(count, size.x + 100 * size.y + 10000 * size.z));
  }
}

TEST_F(RayStages, BuiltinsDescribeTheRayAndItsHit) {
  const std::string closest = withPayload(R"(
    if (gl_LaunchIDEXT.x != 4) return;
    const float all[] = {gl_WorldRayOriginEXT.x, gl_WorldRayDirectionEXT.z, gl_ObjectRayOriginEXT.x,
      gl_ObjectRayOriginEXT.z, gl_ObjectRayDirectionEXT.z, gl_RayTminEXT, gl_HitTEXT, gl_IncomingRayFlagsEXT,
      gl_InstanceID, gl_InstanceCustomIndexEXT, gl_GeometryIndexEXT, gl_PrimitiveID, gl_HitKindEXT,
      gl_ObjectToWorldEXT[3].x, gl_WorldToObjectEXT[3].z, gl_ObjectToWorld3x4EXT[2].w, weights.x, weights.y};
    for (int i = 0; i < all.length(); ++i) Floats(results).v[10 + i] = all[i];)",
                                          "hitAttributeEXT vec2 weights;");
  resultsOf(RayProgram(gpu(), withArguments({.generation = kCamera, .hits = {{}, {closest}, {}}}, kOpaqueRay, 28)));
  const std::vector<float> all = results.read<float>();
  EXPECT_EQ(std::vector(all.begin() + kColumns, all.end()),
            (std::vector<float>{4.5, 1, 2.5, -3, 1, 0, 3, 1, 1, 11, 0, 0, 0xFF, 2, -3, 3, 0.625, 0.0625}));
}

TEST_F(RayStages, ClosestHitFetchesItsTriangleAndTheCullMask) {
  VkPhysicalDeviceRayTracingPositionFetchFeaturesKHR fetch{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_POSITION_FETCH_FEATURES_KHR, options.extensionFeatures, VK_TRUE};
  options.extensionFeatures = &fetch;
  options.extensions.push_back(VK_KHR_RAY_TRACING_POSITION_FETCH_EXTENSION_NAME);
  options.validate = false;
  sheetFlags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR;
  const std::string closest = R"(OpCapability RayTracingKHR
    OpCapability RayTracingPositionFetchKHR
    OpCapability RayCullMaskKHR
    OpExtension "SPV_KHR_ray_tracing"
    OpExtension "SPV_KHR_ray_tracing_position_fetch"
    OpExtension "SPV_KHR_ray_cull_mask"
    OpMemoryModel Logical GLSL450
    OpEntryPoint ClosestHitKHR %main "main" %corners %mask %payload
    OpDecorate %corners BuiltIn HitTriangleVertexPositionsKHR
    OpDecorate %mask BuiltIn CullMaskKHR
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %float = OpTypeFloat 32
    %vec3 = OpTypeVector %float 3
    %three = OpConstant %uint 3
    %triangle = OpTypeArray %vec3 %three
    %triangleIn = OpTypePointer Input %triangle
    %uintIn = OpTypePointer Input %uint
    %uintPayload = OpTypePointer IncomingRayPayloadKHR %uint
    %corners = OpVariable %triangleIn Input
    %mask = OpVariable %uintIn Input
    %payload = OpVariable %uintPayload IncomingRayPayloadKHR
    %main = OpFunction %void None %function
    %start = OpLabel
    %all = OpLoad %triangle %corners
    %x = OpCompositeExtract %float %all 1 0
    %whole = OpConvertFToU %uint %x
    %bits = OpLoad %uint %mask
    %sum = OpIAdd %uint %whole %bits
    OpStore %payload %sum
    OpReturn
    OpFunctionEnd)";
  EXPECT_EQ(trace({.generation = kCamera, .hits = {{closest}, {}, {}}}), (Words{259, 259, 259, 259, 0, 0, 0, 0, 0, 0}));
}

TEST_F(RayStages, AnyHitIgnoresOrEndsAndKeepsWhatItWrote) {
  RayShaders shaders = numbering();
  shaders.hits[0] = {withPayload("payload += 1;"), withPayload(R"(payload += 100;
    if (gl_LaunchIDEXT.x % 2 == 1) ignoreIntersectionEXT;
    if (gl_LaunchIDEXT.x == 0) terminateRayEXT;
    payload += 10;)")};
  shaders.hits[1] = {withPayload("payload += 2;")};
  shaders.misses[0] = withPayload("payload += 9;");
  EXPECT_EQ(trace(shaders), (Words{101, 109, 111, 102, 2, 2, 3, 3, 9, 9}));
  EXPECT_EQ(trace(shaders, kOpaqueRay), kNumbered);
  EXPECT_EQ(trace(shaders, kOpaqueRay | kSkipClosestHit), (Words{0, 0, 0, 0, 0, 0, 0, 0, 9, 9}));
}

// The four reports are accepted, too far, ignored, and accepted if x is 7.
TEST_F(RayStages, IntersectionLearnsWhatBecameOfEachReport) {
  const std::string attribute = "hitAttributeEXT uint note; ";
  const HitGroup box{withPayload("payload = 1000 * payload + 10 * note + gl_HitKindEXT;", attribute),
                     withPayload("++payload; if (note == 3) ignoreIntersectionEXT;", attribute),
                     attribute + R"(void main() {
        uint accepted = 0;
        note = 1; accepted += uint(reportIntersectionEXT(4.75, 5));
        note = 2; accepted += 2 * uint(reportIntersectionEXT(4.875, 6));
        note = 3; accepted += 4 * uint(reportIntersectionEXT(4.5, 7));
        note = 4; if (gl_LaunchIDEXT.x == 7) accepted += 8 * uint(reportIntersectionEXT(4.25, 8));
        results.v[gl_LaunchIDEXT.x + 4] = 100 * accepted + uint(gl_RayTmaxEXT * 4); })"};
  const RayShaders shaders{.generation = kCamera, .hits = {{}, {}, box}};
  EXPECT_EQ(resultsOf(RayProgram(gpu(), withArguments(shaders, 0, 12))),
            (Words{0, 0, 0, 0, 0, 0, 2015, 3048, 0, 0, 119, 917}));
  EXPECT_EQ(resultsOf(RayProgram(gpu(), withArguments(shaders, kEndOnFirstHit, 12))),
            (Words{0, 0, 0, 0, 0, 0, 1015, 1015, 0, 0, 0, 0}));
}

TEST_F(RayStages, PayloadsOfEveryScalarAndSizeGoThereAndBack) {
  const std::string type =
      "struct Data { bool odd; uint8_t small; float16_t narrow; uint64_t wide; double real; uvec2 rows[70]; }; ";
  const RayShaders shaders{.generation = type + R"(layout(location = 0) callableDataEXT Data data; void main() {
        const uint x = gl_LaunchIDEXT.x;
        data.odd = x % 2 == 1; data.small = uint8_t(x); data.narrow = float16_t(x); data.wide = uint64_t(x) << 40;
        data.real = x;
        for (uint i = 0; i < 70; ++i) data.rows[i] = uvec2(x, i);
        if (x != 3) executeCallableEXT(0, 0);
        results.v[x] = uint(data.odd) + data.small + uint(data.narrow) + uint(data.wide >> 40) + uint(data.real) +
                       1000 * data.rows[60 + x].y; })",
                           .callables = {type + R"(layout(location = 0) callableDataInEXT Data data; void main() {
        data.odd = !data.odd; data.small += uint8_t(1); data.narrow *= 2.0hf; data.wide *= 3; data.real *= 4;
        data.rows[60 + data.rows[69].x].y -= 60; })"}};
  EXPECT_EQ(trace(shaders), (Words{2, 1011, 2022, 63013, 4042, 5051, 6062, 7071, 8082, 9091}));
}

TEST_F(RayStages, RaysAndCallsRecurse) {
  const std::string again = "if (++payload <= 3 * gl_LaunchIDEXT.x) " + kShoot + " payload += 100;";
  EXPECT_EQ(trace({.generation = kCamera,
                   .misses = {withPayload(again)},
                   .hits = {{withPayload(again)}, {withPayload(again)}, {withPayload(again), "", kMiddleOfBox}},
                   .recursionDepth = 28}),
            (Words{101, 404, 707, 1010, 1313, 1616, 1919, 2222, 2525, 2828}));

  const std::string fibonacci = R"(layout(location = 0) callableDataInEXT uint n;
    layout(location = 1) callableDataEXT uint less;
    void main() {
      if (n < 2) return;
      less = n - 1; executeCallableEXT(0, 1);
      n -= 2; executeCallableEXT(0, 0);
      n += less; })";
  EXPECT_EQ(trace({.generation = R"(layout(location = 0) callableDataEXT uint n;
                     void main() { n = gl_LaunchIDEXT.x; executeCallableEXT(0, 0); results.v[gl_LaunchIDEXT.x] = n; })",
                   .callables = {fibonacci}}),
            (Words{0, 1, 1, 2, 3, 5, 8, 13, 21, 34}));
}

TEST_F(RayStages, RecordsThatShareAShaderKeepTheirOwnData) {
  const std::string record = "layout(shaderRecordEXT) buffer Record { uint words[8]; }; ";
  const std::string reader = withPayload("payload = words[gl_LaunchIDEXT.x % 2] + subgroupAdd(100);", record);
  RayProgram program(gpu(), withArguments({.generation = record +
                                                         "layout(location = 0) rayPayloadEXT uint payload;"
                                                         "void main() { payload = words[7]; " +
                                                         kShoot + " results.v[gl_LaunchIDEXT.x] = payload; }",
                                           .misses = {reader},
                                           .hits = {{reader}, {}, {}}}));
  std::copy_n(program.record(kHitTable, 0), 8, program.record(kHitTable, 1));
  std::fill_n(program.record(kHitTable, 2), 8, 0);
  std::ranges::copy(Words{1, 2}, program.record(kHitTable, 0) + 8);
  std::ranges::copy(Words{3, 4}, program.record(kHitTable, 1) + 8);
  std::ranges::copy(Words{5, 6}, program.record(kMissTable, 0) + 8);
  EXPECT_EQ(resultsOf(program), (Words{601, 602, 601, 602, 603, 604, 405, 406, 405, 406}));

  program.regions[kMissTable] = {};
  program.record(kGenerationTable, 0)[15] = 77;
  EXPECT_EQ(resultsOf(program), (Words{601, 602, 601, 602, 603, 604, 77, 77, 77, 77}));
}

TEST_F(RayStages, PipelineFlagsSkipGeometryUnseen) {
  RayShaders shaders = numbering();
  shaders.misses[0] = withPayload("payload = 9 + gl_IncomingRayFlagsEXT;");
  shaders.flags = VK_PIPELINE_CREATE_RAY_TRACING_SKIP_AABBS_BIT_KHR;
  EXPECT_EQ(trace(shaders), (Words{1, 1, 1, 1, 2, 2, 9, 9, 9, 9}));
}

TEST_F(RayStages, HitShadersFetchSpecialiseAndPrint) {
  RayShaders shaders = numbering();
  const Buffer texels = buffer("texels", Words{40, 50});
  shaders.bindings = {
      Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, {gpu().view(texels, VK_FORMAT_R32_UINT)})};
  shaders.constants = {{3, 7}};
  shaders.hits[1].closest = withPayload(
      R"(payload = kExtra + texelFetch(texels, int(gl_LaunchIDEXT.x) - 4).x; debugPrintfEXT("got %u", payload);)",
      "\n#extension GL_EXT_debug_printf : require\n"
      "layout(constant_id = 3) const uint kExtra = 0; layout(binding = 0) uniform usamplerBuffer texels;");
  EXPECT_EQ(trace(shaders), (Words{1, 1, 1, 1, 47, 57, 3, 3, 9, 9}));
  using testing::Field;
  EXPECT_THAT(takeMessages(), testing::ElementsAre(Field(&Message::text, "got 47"), Field(&Message::text, "got 57")));
}

}  // namespace
}  // namespace scoria::tests
