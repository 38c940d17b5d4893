// What a report says about a fault, and where it goes.
#include <fstream>

#include "tests/icd/faults/fault_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

class Reports : public FaultTest {
 protected:
  std::vector<Fault> summaries() {
    gpu().close();
    return readReport(gpu().reportPath(), "summary");
  }
};

TEST_F(Reports, NameTheIndexThatIsOutsideItsArray) {
  const Buffer results = buffer("results", Words{0});
  run(R"(layout(local_size_x = 8) in;
         layout(push_constant) uniform Push { Uints a; };
         shared uint s[4][6];
         void main() {
           int i = int(gl_LocalInvocationIndex), j = int(a.v[0]);
           s[j][i] = 1;
           s[j - 1][j] = 2;
         })",
      {.push = {results}});
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 2U);
  EXPECT_EQ(faults[0]["detail"], "index 6 is outside a shared array of length 6");
  EXPECT_EQ(faults[1]["detail"], "index -1 is outside a shared array of length 4");
}

TEST_F(Reports, LeaveAloneAColumnOfARowMajorMatrix) {
  const Buffer matrix = buffer("matrix", Words{1, 2, 3, 4, 5, 6, 7, 8});
  run(R"(layout(buffer_reference, std430, row_major) buffer Matrix { mat4x2 m; };
         layout(push_constant) uniform Push { Matrix a; };
         void main() { a.m[1] = a.m[2]; })",
      {.push = {matrix}});
  EXPECT_EQ(matrix.read(), (Words{1, 3, 3, 4, 5, 7, 7, 8}));
  EXPECT_TRUE(takeFaults().empty());
}

TEST_F(Reports, NameTheLineTheBufferTheNeighbourAndThePass) {
  const Buffer memory = allocate(4096);
  const Buffer results = place("results", memory, 0, 256);
  place("weights", memory, 256, 256);
  const Kernel kernel(gpu(), glsl(kStoreAll, {.fileName = "scale.comp"}), {.groups = {2}, .push = {results}});
  gpu().setName(VK_OBJECT_TYPE_PIPELINE, kernel.pipeline(), "scale");
  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = "shadow pass"};
  testing::internal::CaptureStderr();
  gpu().submit([&](VkCommandBuffer commands) {
    gpu().function<PFN_vkCmdBeginDebugUtilsLabelEXT>("vkCmdBeginDebugUtilsLabelEXT")(commands, &label);
    kernel.dispatch(commands);
    gpu().function<PFN_vkCmdEndDebugUtilsLabelEXT>("vkCmdEndDebugUtilsLabelEXT")(commands);
  });

  const std::string text = R"(scoria: scale.comp:2: error: out-of-bounds store of 4 bytes
    2 | void main() { a.v[gl_GlobalInvocationID.x] = 7; }
  0 bytes past the end of buffer "results" (256 bytes at 0x10002000000)
  on a GPU this would overwrite buffer "weights", bound next in the same memory
  invocation (64,0,0) of dispatch 1 in "shadow pass", pipeline "scale")";
  EXPECT_EQ(testing::internal::GetCapturedStderr(), text + "\n");
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["text"], text);
  EXPECT_EQ(fault["address"], "0x10002000100");
  EXPECT_THAT(fault["shader/instruction"], testing::StartsWith("OpStore"));
  const std::vector<Message> messages = takeMessages();
  ASSERT_EQ(messages.size(), 1U);
  EXPECT_EQ(messages[0].text, text);
  EXPECT_EQ(messages[0].id, "SCORIA-out-of-bounds");
  EXPECT_EQ(messages[0].severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT);
  EXPECT_EQ(messages[0].types, VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT);
}

TEST_F(Reports, ListTheCallsAndCountThemAsOneLine) {
  run(withArguments(R"(uint fetch(uint k) { return a.v[k]; }
                       uint twice(uint k) { return 2 * fetch(k); }
                       void main() {
                         b.v[0] = twice(n);
                         b.v[1] = fetch(n + 1);
                       })"),
      {.push = {buffer("a", 4), buffer("b", 8), 1U}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.line, 2U);
  EXPECT_THAT(fault["text"], HasSubstr("  in fetch, called from twice at shader.comp:3\n"
                                       "  in twice, called from main at shader.comp:5\n"));
  EXPECT_EQ(summaries().at(0)["faults/0/count"], "128");
}

TEST_F(Reports, ReadTheLineFromTheNamedFile) {
  const ScratchFolder folder;
  std::ofstream(folder.path() + "/k.hlsl") << "first\r\n  *p = 0;\r\n";
  run(assemble(R"(OpCapability Shader
                  OpCapability Int64
                  OpCapability PhysicalStorageBufferAddresses
                  OpMemoryModel PhysicalStorageBuffer64 GLSL450
                  OpEntryPoint GLCompute %main "main"
                  OpExecutionMode %main LocalSize 1 1 1
          %file = OpString ")" +
               folder.path() + R"(/k.hlsl"
          %void = OpTypeVoid
      %function = OpTypeFunction %void
          %long = OpTypeInt 64 0
       %pointer = OpTypePointer PhysicalStorageBuffer %long
          %zero = OpConstant %long 0
          %main = OpFunction %void None %function
         %entry = OpLabel
                  OpLine %file 2 3
             %p = OpConvertUToPtr %pointer %zero
                  OpStore %p %zero Aligned 8
                  OpReturn
                  OpFunctionEnd)"));
  EXPECT_EQ(onlyFault()["source/text"], "*p = 0;");
}

TEST_F(Reports, AreOnePerInstructionWithoutLines) {
  const std::string source = withArguments("void main() { a.v[1] = 1; a.v[2] = 2; }");
  run(glsl(source, {.debug = DebugInfo::None}), {.push = {buffer("a", 4)}});
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 2U);
  EXPECT_THAT(faults[0]["text"], HasSubstr("%uint_1 Aligned 4"));
  EXPECT_THAT(faults[1]["text"], HasSubstr("%uint_2 Aligned 4"));
}

TEST_F(Reports, AreOnePerKindOnALine) {
  const Buffer a = buffer("a", 4);
  for (const uint64_t address : {a.address, uint64_t{0}, a.address, uint64_t{0}}) run(kStoreAll, {.push = {address}});
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 2U);
  EXPECT_EQ(faults[1].kind, "null-pointer");

  const Fault summary = summaries().at(0);
  EXPECT_EQ(summary["dispatches"], "4");
  EXPECT_EQ(summary["faults/0/id"], faults[0]["id"]);
  EXPECT_EQ(summary["faults/0/count"], "126");
  EXPECT_EQ(summary["faults/1/count"], "128");
}

TEST_F(Reports, NameTheSameInvocationWhateverTheThreads) {
  // The lowest workgroup that faults is the slowest to get there.
  const Spirv module = glsl(withArguments(R"(void main() {
    uint x = 1;
    if (gl_WorkGroupID.xy == uvec2(3, 1)) for (uint k = 0; k < n; ++k) x = x * x + k;
    if (gl_WorkGroupID.y * 50 + gl_WorkGroupID.x >= 53 && gl_LocalInvocationID.x >= 21) a.v[1] = x;
  })"));
  for (const char* threads : {"1", "2", "7"}) {
    options.settings["SCORIA_THREADS"] = threads;
    run(module, {.groups = {50, 40}, .push = {buffer("a", 4), uint64_t{0}, 1'000'000U}});
    EXPECT_THAT(onlyFault()["text"], HasSubstr("invocation (213,1,0)"));
    EXPECT_EQ(summaries().at(0)["faults/0/count"], std::to_string((2000 - 53) * 43));
    closeGpu();
  }
}

TEST_F(Reports, SayWhenABufferWasDestroyedAndWhatReplacedIt) {
  const Buffer memory = allocate(4096);
  const Buffer stale = place("last frame", memory, 0, 256);
  run(kStoreAll, {.push = {stale}});
  destroyPlaced(stale);
  run(kStoreAll, {.push = {place("this frame", memory, 0, 256)}});
  run(kStoreAll, {.push = {stale}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.buffer, "use-after-free last frame");
  EXPECT_EQ(fault["released/after_dispatch"], "1");
  EXPECT_EQ(fault["neighbour/buffer/name"], "this frame");
}

TEST_F(Reports, SayThatTheMemoryWasFreed) {
  const Buffer memory = allocate(4096);
  const Buffer orphan = place("orphan", memory, 0, 256);
  freeMemory(memory);
  run(kStoreAll, {.push = {orphan}});
  EXPECT_THAT(onlyFault()["text"], HasSubstr("its memory was freed"));
}

TEST_F(Reports, CatchAStaleDescriptor) {
  options.validate = false;
  const Buffer stale = buffer("stale", 256);
  const Kernel kernel(gpu(), glsl("layout(binding = 0) buffer B { uint w; }; void main() { w = 1; }"),
                      {.bindings = {stale}});
  gpu().destroy(stale);
  kernel.run();
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.buffer, "use-after-free stale");
}

TEST_F(Reports, MeasureFromTheDescriptorsRange) {
  run("layout(binding = 0) buffer B { uint w[]; }; void main() { w[33] = 1; }",
      {.bindings = {Binding::storage(buffer("a", 1024), 256, 128)}});
  EXPECT_THAT(onlyFault()["text"],
              HasSubstr("4 bytes past the end of the descriptor's range, 128 bytes at offset 256"));
}

TEST_F(Reports, HintAtAMappedPointer) {
  run(kStoreAll, {.push = {buffer("mapped", 1024).data() + 2}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault["hint/kind"], "wild-pointer host-pointer");
  EXPECT_EQ(fault["hint/buffer/name"] + "+" + fault["hint/buffer/offset"], "mapped+8");
}

TEST_F(Reports, HintAtAnAddressCutTo32Bits) {
  buffer("other", 1024);
  run(kStoreAll, {.push = {(buffer("meant", 1024).address + 16) & UINT32_MAX}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault["hint/kind"], "wild-pointer truncated");
  EXPECT_EQ(fault["hint/buffer/name"] + "+" + fault["hint/buffer/offset"], "meant+16");
}

TEST_F(Reports, KeepNamesAsText) {
  const std::string name = "\"%n%s\n\x1b[2J";
  run(kStoreAll, {.push = {buffer(name, 4)}});
  EXPECT_EQ(onlyFault().buffer, name);
  EXPECT_THAT(takeMessages().at(0).text, HasSubstr(R"(buffer "\"%n%s\n\x1b[2J" (4 bytes)"));
}

TEST_F(Reports, CoverTransferCommands) {
  options.validate = false;
  const Buffer small = buffer("small", 16);
  gpu().submit([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, small.handle, 8, 64, 1); });
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.buffer + " " + fault["command"], "out-of-bounds small vkCmdFillBuffer");
}

TEST_F(Reports, SuppressionOfOneBufferDoesNotHideAnother) {
  const ScratchFolder folder;
  const std::string rules = folder.path() + "/known";
  std::ofstream(rules) << "# ours\nbuffer=known\n";
  options.settings["SCORIA_SUPPRESS"] = rules;
  run(withArguments("void main() { (gl_LocalInvocationID.x < 40 ? a : b).v[1] = 1; }"),
      {.push = {buffer("known", 4), buffer("new", 4)}});
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 2U);
  EXPECT_EQ(faults[0].buffer + " " + faults[0]["suppression/line"], "known 2");
  EXPECT_EQ(faults[1].buffer + faults[1]["suppressed"], "new");
  EXPECT_EQ(takeMessages().size(), 1U);
}

TEST_F(Reports, SuppressionsTellFunctionsPipelinesAccessesAndProgramsApart) {
  const ScratchFolder folder;
  const std::string rules = folder.path() + "/known";
  std::ofstream(rules) << "program=other\nfunction=put access=load\npipeline=old\n"
                       << "function=put access=store program=faults_tests\n";
  options.settings["SCORIA_SUPPRESS"] = rules;
  const Spirv module = glsl(withArguments("void put() { a.v[1] = 1; }\nvoid main() { put(); a.v[2] = 2; }"));
  for (const char* name : {"new", "old"}) {
    const Kernel kernel(gpu(), module, {.push = {buffer("a", 4)}});
    gpu().setName(VK_OBJECT_TYPE_PIPELINE, kernel.pipeline(), name);
    kernel.run();
  }
  std::vector<std::string> linesOfRules;
  for (const Fault& fault : takeFaults()) linesOfRules.push_back(fault["suppression/line"]);
  EXPECT_THAT(linesOfRules, testing::ElementsAre("4", "", "3", "3"));
}

TEST_F(Reports, UnwritablePathFailsAtStartUp) {
  options.validate = false;  // the layer leaks when an instance cannot be made
  options.settings["SCORIA_REPORT"] = "/dev/null/report";
  testing::internal::CaptureStderr();
  EXPECT_THROW(gpu(), VulkanError);
  EXPECT_THAT(testing::internal::GetCapturedStderr(), HasSubstr(R"("/dev/null/report": Not a directory)"));
}

TEST_F(Reports, PrintfGoesToStdoutAndMessengers) {
  options.extensions = {VK_KHR_SHADER_NON_SEMANTIC_INFO_EXTENSION_NAME};
  testing::internal::CaptureStdout();
  run("#extension GL_EXT_debug_printf : require\n" + withArguments(R"(void main() {
    if (gl_LocalInvocationID.x == 3) debugPrintfEXT("%u %v2d %lx", n, ivec2(-1, 2), uint64_t(a));
  })"),
      {.push = {uint64_t{0xabcdef012345}, uint64_t{0}, 5U}});
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "5 -1, 2 abcdef012345\n");
  const std::vector<Message> messages = takeMessages();
  ASSERT_EQ(messages.size(), 1U);
  EXPECT_EQ(messages[0].text, "5 -1, 2 abcdef012345");
  EXPECT_EQ(messages[0].severity, VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT);
}

}  // namespace
}  // namespace scoria::tests
