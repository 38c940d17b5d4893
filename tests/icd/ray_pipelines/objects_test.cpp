// Libraries, handles, caches and the commands of ray tracing pipelines.
#include <ranges>
#include <sstream>

#include "tests/icd/ray_pipelines/ray_pipeline_test.hpp"
#include "tests/support/isolation.hpp"

namespace scoria::tests {
namespace {

using RayObjects = RayPipelineTest;
using testing::HasSubstr;

TEST_F(RayObjects, LibrariesKeepTheirHandlesAndMayBeDestroyed) {
  VkPhysicalDevicePipelineLibraryGroupHandlesFeaturesEXT ofLibraries{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_LIBRARY_GROUP_HANDLES_FEATURES_EXT, options.extensionFeatures,
      VK_TRUE};
  options.extensionFeatures = &ofLibraries;
  options.extensions.push_back(VK_EXT_PIPELINE_LIBRARY_GROUP_HANDLES_EXTENSION_NAME);
  options.validate = false;
  const RayShaders all = withArguments(numbering());
  const auto part = [&](RayShaders shaders) {
    shaders.prelude = all.prelude;
    shaders.push = all.push;
    return shaders;
  };
  constexpr VkPipelineCreateFlags kLibrary = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
  auto inner = std::make_unique<RayProgram>(gpu(), part({.hits = {all.hits[1], all.hits[2]}, .flags = kLibrary}));
  auto outer =
      std::make_unique<RayProgram>(gpu(), part({.misses = all.misses, .libraries = {inner.get()}, .flags = kLibrary}));
  const RayProgram whole(gpu(), part({.generation = kCamera, .hits = {all.hits[0]}, .libraries = {outer.get()}}));

  GroupHandle handle{};
  check(SCORIA_CALL(gpu(), vkGetRayTracingShaderGroupHandlesKHR)(device(), inner->pipeline(), 1, 1, sizeof handle,
                                                                 &handle));
  EXPECT_EQ(handle, whole.handles().back());
  inner.reset();
  outer.reset();
  EXPECT_EQ(resultsOf(whole), kNumbered);
}

TEST_F(RayObjects, ACacheHasWhatADeferredCreationMade) {
  options.validate = false;  // older layers lose a pipeline whose creation is not deferred after all
  const VkPipelineCacheCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
  RayShaders shaders = withArguments(numbering());
  check(vkCreatePipelineCache(device(), &info, nullptr, &shaders.cache));
  shaders.flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
  EXPECT_THAT([&] { RayProgram(gpu(), shaders); },
              testing::Throws<VulkanError>(testing::Field(&VulkanError::result, VK_PIPELINE_COMPILE_REQUIRED)));

  RayShaders deferred = shaders;
  deferred.flags = 0;
  check(SCORIA_CALL(gpu(), vkCreateDeferredOperationKHR)(device(), nullptr, &deferred.operation));
  EXPECT_EQ(resultsOf(RayProgram(gpu(), deferred)), kNumbered);
  SCORIA_CALL(gpu(), vkDestroyDeferredOperationKHR)(device(), deferred.operation, nullptr);

  std::ranges::fill_n(results.data(), kColumns, 0);
  EXPECT_EQ(resultsOf(RayProgram(gpu(), shaders)), kNumbered);
  vkDestroyPipelineCache(device(), shaders.cache, nullptr);
}

TEST_F(RayObjects, IndirectTracesReadTheirSizeAndTables) {
  const RayProgram program(gpu(), withArguments(numbering()));
  const auto& [generation, miss, hit, callable] = program.regions;
  const Buffer size = buffer("size", Words{7, 1, 1});
  gpu().submit([&](VkCommandBuffer commands) {
    program.bind(commands);
    SCORIA_CALL(gpu(), vkCmdTraceRaysIndirectKHR)(commands, &program.regions[0], &program.regions[1],
                                                  &program.regions[2], &program.regions[3], size.address);
  });
  EXPECT_EQ(results.read(), (Words{1, 1, 1, 1, 2, 2, 3, 0, 0, 0}));

  const Buffer whole =
      buffer("whole", std::vector<VkTraceRaysIndirectCommand2KHR>{
                          {generation.deviceAddress, generation.size, miss.deviceAddress, miss.size, miss.stride,
                           hit.deviceAddress, hit.size, hit.stride, 0, 0, 0, kColumns, 1, 1}});
  gpu().submit([&](VkCommandBuffer commands) {
    program.bind(commands);
    SCORIA_CALL(gpu(), vkCmdTraceRaysIndirect2KHR)(commands, whole.address);
  });
  EXPECT_EQ(results.read(), kNumbered);
}

TEST_F(RayObjects, RaysMeetGeometryWhoseAddressesLieBeforeTheirBuffers) {
  options.validate = false;
  const Structures structures(gpu());
  Geometry sheet = structures.triangles({{{0, 0, 2}, {4, 0, 2}, {0, 4, 2}}, {0, 1, 2}});
  const VkTransformMatrixKHR shift{{{1, 0, 0, 3}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  sheet.range = {.primitiveCount = 1, .primitiveOffset = 8, .firstVertex = 2, .transformOffset = 32};
  auto& triangles = sheet.description.geometry.triangles;
  triangles.indexData.deviceAddress -= 8;
  triangles.vertexData.deviceAddress -= 2 * sizeof(Point);
  triangles.maxVertex += 2;
  triangles.transformData.deviceAddress = structures.buffer("shift", sizeof shift, &shift).address - 32;
  RayShaders shaders = withArguments(numbering());
  shaders.push = {structures.scene({instanceOf(structures.run(structures.plan("sheet", {sheet})).address)}).address,
                  results, 0U};
  EXPECT_EQ(resultsOf(RayProgram(gpu(), shaders)), (Words{9, 9, 9, 1, 1, 1, 1, 9, 9, 9}));
}

TEST_F(RayObjects, WhatCannotBeMadeIsRefused) {
  features.pipelines.rayTracingPipelineShaderGroupHandleCaptureReplay = VK_TRUE;
  options.validate = false;
  RayShaders deep = withArguments(numbering());
  deep.recursionDepth = 32;
  EXPECT_THAT(refusal([&] { RayProgram(gpu(), deep); }), HasSubstr("is 32, but maxRayRecursionDepth is 31"));

  RayShaders replay = withArguments({.generation = kCamera});
  replay.flags = VK_PIPELINE_CREATE_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR;
  replay.replayed = {{1, 2, 3}};
  EXPECT_THAT(refusal([&] { RayProgram(gpu(), replay); }),
              HasSubstr("group 0 is given a captured handle of another driver"));

  const RayProgram program(gpu(), withArguments({.generation = kCamera}));
  GroupHandle handle{};
  const auto get = SCORIA_CALL(gpu(), vkGetRayTracingShaderGroupHandlesKHR);
  EXPECT_THAT(refusal([&] { check(get(device(), program.pipeline(), 1, 1, sizeof handle, &handle)); }),
              HasSubstr("shader group 1 is asked for, but the pipeline has 1"));
  EXPECT_THAT(refusal([&] { check(get(device(), program.pipeline(), 0, 1, 31, &handle)); }),
              HasSubstr("do not fit in 31 bytes"));
}

// A child process captures. This one has made other pipelines by the time that it replays.
TEST_F(RayObjects, AnotherProcessReplaysTheHandles) {
  features.pipelines.rayTracingPipelineShaderGroupHandleCaptureReplayMixed = VK_TRUE;
  features.pipelines.rayTracingPipelineShaderGroupHandleCaptureReplay = VK_TRUE;
  options.validate = false;
  RayShaders shaders = numbering();
  shaders.flags = VK_PIPELINE_CREATE_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR;
  shaders.hits[0].closest =
      withPayload("payload = floatBitsToUint(weights.x * gl_HitTEXT);", "hitAttributeEXT vec2 weights;");
  constexpr size_t kGroups = 5;
  std::vector<GroupHandle> captured(kGroups);
  const auto outcomeOf = [&](const RayProgram& program) {
    return testing::PrintToString(program.handles()) + testing::PrintToString(resultsOf(program));
  };

  std::istringstream capture(runIsolated(60, [&] {
    const RayProgram program(gpu(), withArguments(shaders));
    check(SCORIA_CALL(gpu(), vkGetRayTracingCaptureReplayShaderGroupHandlesKHR)(
        device(), program.pipeline(), 0, kGroups, kGroups * sizeof(GroupHandle), captured.data()));
    std::string text;
    for (const uint32_t word : captured | std::views::join) text += std::to_string(word) + " ";
    return text + outcomeOf(program);
  }));
  for (uint32_t& word : captured | std::views::join) capture >> word;
  std::string outcome;
  ASSERT_TRUE(std::getline(capture >> std::ws, outcome)) << capture.str();

  const RayProgram other(gpu(), withArguments(shaders));
  EXPECT_NE(RayProgram(gpu(), withArguments(shaders)).handles(), captured);
  shaders.replayed = captured;
  EXPECT_EQ(outcomeOf(RayProgram(gpu(), withArguments(shaders))), outcome);
  EXPECT_EQ(results.read<float>()[0], 0.25F);
}

}  // namespace
}  // namespace scoria::tests
