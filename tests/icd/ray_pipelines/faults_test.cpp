// The mistakes that are particular to ray tracing pipelines, and how reports place any fault in one.
#include <fstream>

#include "tests/icd/ray_pipelines/ray_pipeline_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

class RayFaults : public RayPipelineTest {
 protected:
  RayFaults() { options.validate = false; }

  Fault expectFault(const std::string& kind, const std::string& bufferName, uint32_t line, const std::string& detail) {
    Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, kind);
    EXPECT_EQ(fault.buffer, bufferName);
    EXPECT_EQ(fault.line, line);
    EXPECT_THAT(fault["detail"], HasSubstr(detail));
    return fault;
  }

  // The closest-hit shader of instance 1 calls a shader that overruns the results.
  static RayShaders overrunning() {
    RayShaders shaders = numbering();
    shaders.hits[1].closest = withPayload("\n index = gl_LaunchIDEXT.x + 5; executeCallableEXT(0, 1);",
                                          "layout(location = 1) callableDataEXT uint index;");
    shaders.callables = {
        "layout(location = 1) callableDataInEXT uint index; void main() {\n\n\n if (index > 9) results.v[index] = 1; "
        "}"};
    return shaders;
  }
};

const Words kWithoutSecondSheet{1, 1, 1, 1, 0, 0, 3, 3, 9, 9};

TEST_F(RayFaults, AReportNamesTheLaunchIdAndTheChainOfShaders) {
  const RayProgram program(gpu(), withArguments(overrunning()));
  gpu().setName(VK_OBJECT_TYPE_PIPELINE, program.pipeline(), "reflections");
  EXPECT_EQ(resultsOf(program), kWithoutSecondSheet);
  const Fault fault = expectFault("out-of-bounds", "results", 4, "");
  EXPECT_THAT(fault["text"], testing::EndsWith("\n  in the callable shader\n"
                                               "  called by the closest-hit shader at 1.rchit:3\n"
                                               "  called by the ray-generation shader at 0.rgen:2\n"
                                               "  launch id (5,0,0) of trace 1, pipeline \"reflections\""));
  EXPECT_EQ(fault["shader/stage"], "callable");
  EXPECT_EQ(fault["invocation/launch/0"], "5");
  EXPECT_EQ(fault["chain/0/shader/stage"], "closest-hit");
  EXPECT_EQ(fault["chain/1/source/file"], "0.rgen");
  EXPECT_EQ(fault["trace"], "1");
}

TEST_F(RayFaults, TwoShadersOfOneStageEachGetTheirRecord) {
  RayShaders shaders = numbering();
  shaders.hits[0].closest = withPayload("results.v[10] = 1;");
  shaders.hits[1].closest = withPayload("results.v[11] = 1;");
  trace(shaders);
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 2);
  EXPECT_EQ(faults[0]["source/file"], "0.rchit");
  EXPECT_EQ(faults[1]["source/file"], "1.rchit");
  EXPECT_EQ(faults[1]["invocation/instance"], "1");
  EXPECT_THAT(faults[1]["text"], HasSubstr("in the closest-hit shader, for instance 1, geometry 0, primitive 0\n"));
}

TEST_F(RayFaults, ASuppressionMayNameTheStage) {
  const ScratchFolder folder;
  const std::string path = folder.path() + "/known";
  std::ofstream(path) << "stage=closest-hit\nstage=callable\n";
  options.settings["SCORIA_SUPPRESS"] = path;
  trace(overrunning());
  EXPECT_EQ(onlyFault()["suppression/line"], "2");
}

TEST_F(RayFaults, AnIndexOutsideItsTable) {
  RayProgram program(gpu(), withArguments(numbering()));
  program.regions[kHitTable].size = 2 * RayProgram::kRecordBytes;
  EXPECT_EQ(resultsOf(program), (Words{1, 1, 1, 1, 2, 2, 9, 9, 9, 9}));
  const Fault fault =
      expectFault("out-of-bounds", "hit table", 2, "record 2 is outside the hit table, which has 128 bytes");
  EXPECT_EQ(fault["invocation/launch/0"], "6");
}

TEST_F(RayFaults, ATableThatIsGone) {
  const RayProgram program(gpu(), withArguments(numbering()));
  gpu().destroy(program.tables[kMissTable]);
  EXPECT_EQ(resultsOf(program), (Words{1, 1, 1, 1, 2, 2, 3, 3, 0, 0}));
  expectFault("use-after-free", "miss table", 2, "record 0 of the miss table");

  gpu().destroy(program.tables[kGenerationTable]);
  resultsOf(program);
  EXPECT_EQ(expectFault("use-after-free", "generation table", 0, "ray-generation table")["command"],
            "vkCmdTraceRaysKHR");
}

TEST_F(RayFaults, AHandleThatIsForgedStaleOrOfAnotherKind) {
  for (const std::string detail :
       {"does not begin with a shader group's handle", "from another pipeline", "belongs in another table"}) {
    closeGpu();
    const GroupHandle stale = RayProgram(gpu(), withArguments(numbering())).handles()[3];
    const RayProgram program(gpu(), withArguments(numbering()));
    std::ranges::copy(detail.starts_with("does")   ? GroupHandle{0x1000, 0x7f00}
                      : detail.starts_with("from") ? stale
                                                   : program.handles()[1],
                      program.record(kHitTable, 1));
    EXPECT_EQ(resultsOf(program), kWithoutSecondSheet);
    EXPECT_EQ(expectFault("wild-pointer", "hit table", 2, detail)["buffer/offset"], "64");
  }
}

TEST_F(RayFaults, AMissingShaderThatWasPromised) {
  RayShaders shaders = numbering();
  shaders.flags = VK_PIPELINE_CREATE_RAY_TRACING_NO_NULL_CLOSEST_HIT_SHADERS_BIT_KHR;
  const RayProgram program(gpu(), withArguments(shaders));
  std::fill_n(program.record(kHitTable, 1), 8, 0);
  EXPECT_EQ(resultsOf(program), kWithoutSecondSheet);
  expectFault("wild-pointer", "hit table", 2, "has no closest-hit shader");

  trace({.generation = "layout(location = 0) callableDataEXT uint data; void main() {\n executeCallableEXT(0, 0); }"});
  expectFault("null-pointer", "", 2, "the address of the callable table is zero");
}

TEST_F(RayFaults, AShaderRecordEndsAtTheStrideEvenUnderRobustAccess) {
  options.features = [](Features& enabled) { enabled.core.robustBufferAccess = VK_TRUE; };
  RayShaders shaders = numbering();
  shaders.hits[0].closest =
      withPayload("payload = words[gl_LaunchIDEXT.x + 5];", "layout(shaderRecordEXT) buffer Record { uint words[]; };");
  const RayProgram program(gpu(), withArguments(shaders));
  program.record(kHitTable, 0)[15] = 7;
  EXPECT_EQ(resultsOf(program), (Words{0, 0, 7, 0, 2, 2, 3, 3, 9, 9}));
  EXPECT_EQ(expectFault("out-of-bounds", "hit table", 2, "outside the shader record")["invocation/launch/0"], "3");
}

TEST_F(RayFaults, ARecursionTooDeepIsCutOff) {
  RayShaders shaders = numbering();
  shaders.recursionDepth = 3;
  shaders.misses[0] = withPayload("++payload;\n" + kShoot);
  EXPECT_EQ(trace(shaders), (Words{1, 1, 1, 1, 2, 2, 3, 3, 3, 3}));
  EXPECT_THAT(
      expectFault("over-limit", "", 3, "at depth 4, and the pipeline's maxPipelineRayRecursionDepth is 3")["text"],
      HasSubstr("called by the miss shader at 0.rmiss:3, 2 times\n"));

  EXPECT_EQ(
      trace({.generation = "layout(location = 0) callableDataEXT uint n;"
                           "void main() { n = 0; executeCallableEXT(0, 0); results.v[gl_LaunchIDEXT.x] = n; }",
             .callables =
                 {"layout(location = 0) callableDataInEXT uint n; void main() { ++n;\n executeCallableEXT(0, 0); }"}}),
      Words(kColumns, 64));
  expectFault("over-limit", "", 2, "more than 64 callable shaders");
}

TEST_F(RayFaults, APayloadSmallerThanItsShaderDeclares) {
  RayShaders shaders = numbering();
  const std::string wide = "layout(location = 0) rayPayloadInEXT uvec4 payload; ";
  shaders.hits[0].closest = wide + "void main() {}";
  shaders.misses[0] = wide + "void main() { payload = uvec4(payload.w + 9); }";
  EXPECT_EQ(trace(shaders), (Words{0, 0, 0, 0, 2, 2, 3, 3, 9, 9}));
  expectFault("out-of-bounds", "", 2,
              "miss shader, which is stage 1 of the pipeline, declares a payload of 16 bytes, and is given 4");
}

TEST_F(RayFaults, WhatGpusLetPassIsForTheStrictCheck) {
  RayShaders shaders = numbering();
  shaders.generation = "layout(location = 0) rayPayloadEXT uvec2 payload; void main() {\n" + kShoot +
                       "\n results.v[gl_LaunchIDEXT.x] = payload.x; }";
  shaders.hits[2].intersection = "";
  for (const bool isStrict : {false, true}) {
    options.settings["SCORIA_CHECKS"] = isStrict ? "default,strict" : "default";
    EXPECT_EQ(trace(shaders), (Words{1, 1, 1, 1, 2, 2, 9, 9, 9, 9}));
    if (isStrict) {
      const auto has = [](const char* detail) { return testing::Field(&Fault::json, HasSubstr(detail)); };
      EXPECT_THAT(takeFaults(),
                  testing::UnorderedElementsAre(has("of 4 bytes, and is given 8"), has("a hit group for triangles")));
    }
    closeGpu();
  }
}

TEST_F(RayFaults, AStackSizeThatLeavesOutAShader) {
  options.settings["SCORIA_CHECKS"] = "default,strict";
  RayShaders shaders{.generation = kCamera, .misses = numbering().misses, .hasDynamicStackSize = true};
  const RayProgram program(gpu(), withArguments(shaders));
  const auto stackOf = [&](uint32_t group) {
    return SCORIA_CALL(gpu(), vkGetRayTracingShaderGroupStackSizeKHR)(device(), program.pipeline(), group,
                                                                      VK_SHADER_GROUP_SHADER_GENERAL_KHR);
  };
  const auto runWith = [&](VkDeviceSize stackBytes) {
    gpu().submit([&](VkCommandBuffer commands) {
      SCORIA_CALL(gpu(), vkCmdSetRayTracingPipelineStackSizeKHR)(commands, stackBytes);
      program.trace(commands, {kColumns});
    });
  };
  runWith(stackOf(0) + stackOf(1));
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  runWith(stackOf(0));
  expectFault("over-limit", "", 2, "the pipeline's stack size is " + std::to_string(stackOf(0)));
}

TEST_F(RayFaults, IndirectParametersThatAreTooLargeOrCutShort) {
  const RayProgram program(gpu(), withArguments(numbering()));
  const auto traceFrom = [&](VkDeviceAddress address) {
    gpu().submit([&](VkCommandBuffer commands) {
      program.bind(commands);
      SCORIA_CALL(gpu(), vkCmdTraceRaysIndirectKHR)(commands, &program.regions[0], &program.regions[1],
                                                    &program.regions[2], &program.regions[3], address);
    });
  };
  const Buffer size = buffer("size", Words{1 << 16, 1 << 15, 1});
  traceFrom(size.address);
  expectFault("over-limit", "size", 0, "maxRayDispatchInvocationCount");
  traceFrom(size.address + 4);
  expectFault("out-of-bounds", "size", 0, "");
  EXPECT_EQ(results.read(), Words(kColumns, 0));
}

TEST_F(RayFaults, ATimeoutNamesTheLoopOrEndsARecursion) {
  options.settings["SCORIA_TIMEOUT_MS"] = "50";
  RayShaders inHit = numbering();
  inHit.hits[1].closest = withPayload("\n while (flags == 0) ++payload;");
  RayShaders inCamera = numbering();
  inCamera.generation =
      "layout(location = 0) rayPayloadEXT uint payload; void main() {\n\n\n while (flags == 0)" + kShoot + "}";
  RayShaders branching = numbering();
  branching.recursionDepth = 31;
  branching.misses[0] = withPayload("if (++payload < 31) {" + kShoot + kShoot + kShoot + "} --payload;");
  for (const auto& [shaders, line] : {std::pair(inHit, 3U), {inCamera, 4U}, {branching, 0U}}) {
    EXPECT_EQ(RayProgram(gpu(), withArguments(shaders)).run({kColumns}), VK_ERROR_DEVICE_LOST);
    expectFault("timeout", "", line, "the trace ran for more than 50 ms");
    closeGpu();
  }
}

TEST_F(RayFaults, UnsetValuesAreFoundInHitShaders) {
  options.settings["SCORIA_CHECKS"] = "all";
  RayShaders shaders = numbering();
  shaders.hits[1].closest = withPayload("uint unset; if (flags == 1) unset = 1;\n if (unset == 2) payload = 1;");
  trace(shaders);
  EXPECT_EQ(expectFault("uninitialized-read", "", 3, "")["chain/0/shader/stage"], "ray-generation");
}

// The shaders of one launch id are in order. What follows a trace needs a barrier that names its stage.
TEST_F(RayFaults, ATraceRacesWithOtherCommands) {
  options.settings["SCORIA_CHECKS"] = "all";
  RayShaders shaders = numbering();
  shaders.hits[1].closest = withPayload("payload = ++results.v[gl_LaunchIDEXT.x] + results.v[10];");
  const RayProgram program(gpu(), withArguments(shaders, 0, kColumns + 1));
  const auto traceBetweenFills = [&](VkPipelineStageFlags stage) {
    gpu().submit([&](VkCommandBuffer commands) {
      const auto barrier = [&](VkPipelineStageFlags from, VkPipelineStageFlags to) {
        const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                     VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
        vkCmdPipelineBarrier(commands, from, to, 0, 1, &memory, 0, nullptr, 0, nullptr);
      };
      vkCmdFillBuffer(commands, results.handle, kColumns * sizeof(uint32_t), sizeof(uint32_t), 5);
      barrier(VK_PIPELINE_STAGE_TRANSFER_BIT, stage);
      program.trace(commands, {kColumns});
      barrier(stage, VK_PIPELINE_STAGE_TRANSFER_BIT);
      vkCmdFillBuffer(commands, results.handle, 0, sizeof(uint32_t), 6);
    });
    return takeFaults();
  };
  EXPECT_THAT(traceBetweenFills(VK_PIPELINE_STAGE_RAY_TRACING_SHADER_BIT_KHR), testing::IsEmpty());
  const std::vector<Fault> races = traceBetweenFills(VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT);
  ASSERT_EQ(races.size(), 2);
  EXPECT_EQ(races[0].kind, "data-race");
  EXPECT_EQ(races[0]["source/file"], "1.rchit");
  EXPECT_EQ(races[0]["invocation/launch/0"], "4");
  EXPECT_EQ(races[0]["chain/0/source/file"], "0.rgen");
  EXPECT_EQ(races[1]["conflict/source/file"], "0.rgen");
  EXPECT_EQ(races[1]["conflict/command"], "trace");
}

// Within a tile, and then between two.
TEST_F(RayFaults, LaunchIdsRaceWithEachOther) {
  options.settings["SCORIA_CHECKS"] = "all";
  for (const std::string index : {"x / 2", "x % 32"}) {
    const RayShaders shaders{.generation =
                                 "void main() { const uint x = gl_LaunchIDEXT.x;\n results.v[" + index + "] = x; }"};
    resultsOf(RayProgram(gpu(), withArguments(shaders, 0, 32)), {64});
    EXPECT_EQ(expectFault("data-race", "results", 2, "")["conflict/shader/stage"], "ray-generation");
  }
}

}  // namespace
}  // namespace scoria::tests
