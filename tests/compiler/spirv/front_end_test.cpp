// The front end alone: what it refuses, the form of what it makes, and how it describes locations.
#include "compiler/spirv/front_end.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "tests/support/spirv.hpp"

namespace scoria::compiler::spirv {
namespace {

using testing::HasSubstr;
using tests::DebugInfo;
using tests::glsl;
using tests::Spirv;

const std::string kData = "layout(push_constant) uniform Push { Uints data; uint n; }; ";

Options someOptions() { return {.subgroupSize = 8}; }

std::string refusal(const Spirv& module, const Options& options = someOptions()) {
  try {
    check(module);
    translate(module, options);
  } catch (const CompileError& error) {
    return error.what();
  }
  return "accepted";
}

Spirv assembleMain(const std::string& preamble, const std::string& code = "") {
  return tests::assemble("OpCapability Shader\n" + preamble + R"(
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main"
    OpExecutionMode %main LocalSize 1 1 1
    OpName %one "one"
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %float = OpTypeFloat 32
    %one = OpConstant %float 1
    %main = OpFunction %void None %signature
    %entry = OpLabel
  )" + code + "\nOpReturn\nOpFunctionEnd");
}

std::vector<const ir::Node*> nodesOf(const ir::Function& function, ir::Op op) {
  std::vector<const ir::Node*> nodes;
  ir::forEachNode(function.body(), [&](const ir::Node* node) {
    if (node->op == op) nodes.push_back(node);
  });
  return nodes;
}

std::vector<const ir::Node*> accessesOf(const ir::Function& function, ir::Op op, ir::Op window) {
  auto nodes = nodesOf(function, op);
  std::erase_if(nodes, [&](const ir::Node* node) { return node->operands[ir::kWindowOperand]->op != window; });
  return nodes;
}

size_t depthOf(const ir::Nodes& region) {
  size_t depth = 0;
  for (const ir::Node* node : region) depth = std::max({depth, 1 + depthOf(node->body), 1 + depthOf(node->otherwise)});
  return depth;
}

diagnostics::ShaderLocation whereItStores(const Spirv& module) {
  const ir::Function function = translate(module, someOptions());
  const ir::Node* store = accessesOf(function, ir::Op::Store, ir::Op::PointerWindow).at(0);
  return Describer(module).describe(function.resources.locations, store->location);
}

TEST(Refusal, NamesWhatIsUnsupported) {
  EXPECT_EQ(refusal(assembleMain("")), "accepted");
  EXPECT_THAT(refusal(assembleMain("OpCapability SparseResidency")), HasSubstr("OpCapability SparseResidency"));
  EXPECT_THAT(refusal(assembleMain("OpExtension \"SPV_AMD_gcn_shader\"")), HasSubstr("SPV_AMD_gcn_shader"));
  EXPECT_THAT(refusal(assembleMain("%cl = OpExtInstImport \"OpenCL.std\"")), HasSubstr("OpenCL.std"));
  Spirv future = assembleMain("");
  future[1] = 0x10700;
  EXPECT_THAT(refusal(future), HasSubstr("version 1.7"));
}

TEST(Refusal, QuotesTheValidator) {
  EXPECT_THAT(refusal(assembleMain("", "%sum = OpIAdd %float %one %one")),
              testing::AllOf(HasSubstr("invalid SPIR-V: Expected int"), HasSubstr("OpIAdd %float %one %one")));
}

TEST(Refusal, CoversFunctionsTooLongForTheValidatorsFlowChecks) {
  std::string blocks;
  for (int i = 0; i < 600; ++i)
    blocks += "OpBranch %b" + std::to_string(i) + "\n%b" + std::to_string(i) + " = OpLabel\n";
  const auto endingIn = [&](const std::string& code) { return refusal(assembleMain("", blocks + code)); };
  EXPECT_EQ(endingIn("%x = OpPhi %float %one %b598"), "accepted");
  EXPECT_THAT(endingIn("%sum = OpIAdd %float %one %one"), HasSubstr("Expected int"));
  EXPECT_THAT(endingIn("%x = OpPhi %float %one %b3"), HasSubstr("one value for each way into its block"));
  EXPECT_THAT(endingIn("OpBranch %b3\n%end = OpLabel"), HasSubstr("structured control flow"));
  EXPECT_THAT(endingIn("OpBranchConditional %one %a %b\n%a = OpLabel\nOpReturn\n%b = OpLabel"),
              HasSubstr("wrong type"));
  EXPECT_THAT(endingIn("OpReturnValue %one\n%end = OpLabel"), HasSubstr("a value that it cannot take"));
}

TEST(Refusal, NamesWhatThePipelineLacks) {
  const Spirv module = glsl("layout(set = 1, binding = 2) buffer B { uint x; } counts; void main() { ++counts.x; }");
  EXPECT_THAT(refusal(module, {.entryPoint = "blur"}),
              HasSubstr("no compute entry point named \"blur\"; it has \"main\""));
  EXPECT_THAT(refusal(module, {.bindings = BindingLayouts()}), HasSubstr("set 1, binding 2 (\"counts\")"));
}

TEST(Refusal, ChecksSizesAfterSpecialisation) {
  const Spirv module = glsl(kData + R"(layout(local_size_x_id = 0) in;
    layout(constant_id = 1) const uint kShared = 1;
    layout(constant_id = 2) const uint kLocal = 1;
    shared uint tile[kShared];
    void main() { uint stack[kLocal]; stack[n] = tile[n]; data.v[0] = stack[0]; })");
  const auto with = [&](uint32_t id, uint64_t value) { return refusal(module, {.specialization = {{id, value}}}); };
  EXPECT_EQ(with(0, 1024), "accepted");
  EXPECT_THAT(with(0, 1025), HasSubstr("workgroup size is 1025x1x1"));
  EXPECT_THAT(with(0, 0), HasSubstr("workgroup size is 0x1x1"));
  EXPECT_EQ(with(1, 16384), "accepted");
  EXPECT_THAT(with(1, 16385), HasSubstr("65536 bytes of shared memory"));
  EXPECT_THAT(with(2, 1 << 29), HasSubstr("bytes of private and function variables"));
}

TEST(Refusal, StopsACallTreeThatKeepsDoubling) {
  std::string source = kData + "void f0() { ++data.v[0]; }";
  for (int i = 1; i <= 40; ++i) {
    const std::string call = "f" + std::to_string(i - 1) + "();";
    source += "void f" + std::to_string(i) + "() {" + call + call + "}";
  }
  EXPECT_THAT(refusal(glsl(source + "void main() { f40(); }")), HasSubstr("once all calls are inlined"));
}

TEST(Refusal, StopsAnEndlessChainOfCalls) {
  std::string source = kData + "void f0() { ++data.v[0]; }";
  for (int i = 1; i <= 1100; ++i) source += "void f" + std::to_string(i) + "() { f" + std::to_string(i - 1) + "(); }";
  EXPECT_THAT(refusal(glsl(source + "void main() { f1100(); }")), HasSubstr("levels of nested control flow and calls"));
}

// Anything but a CompileError would end the test.
TEST(Refusal, SurvivesDamage) {
  const Spirv good = glsl(kData + R"(uint twice(uint x) { return x * 2; }
    void main() { for (uint i = 0; i < n; ++i) { switch (i) { case 1: data.v[i] = twice(i); default: break; } } })",
                          {.debug = DebugInfo::Full});
  std::minstd_rand random(1);
  int refused = 0;
  for (int trial = 0; trial < 400; ++trial) {
    Spirv bad = good;
    bad[random() % bad.size()] ^= 1U << random() % (trial % 2 == 0 ? 6 : 32);
    if (trial % 8 == 0) bad.resize(random() % bad.size());
    EXPECT_NE(disassemble(bad), "");
    try {
      check(bad);
      const ir::Function function = translate(bad, someOptions());
      Describer(bad).describe(function.resources.locations,
                              static_cast<LocationId>(function.resources.locations.size() - 1));
    } catch (const CompileError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 50);
}

TEST(Translation, AConstantArrayBecomesOneTable) {
  const ir::Function function = translate(glsl(kData + R"(const uint kPrimes[4] = {2, 3, 5, 7};
    void main() { uint changed[4] = kPrimes; changed[n] = 1; data.v[0] = kPrimes[n] + kPrimes[n + 1] + changed[1]; })"),
                                          someOptions());
  ASSERT_EQ(function.resources.tables.size(), 1);
  EXPECT_EQ(function.resources.tables[0][12], std::byte{7});
  EXPECT_EQ(accessesOf(function, ir::Op::Load, ir::Op::TableWindow).size(), 2);
}

TEST(Translation, OnlyTheFirstAccessOfACompositeChecksItsDeclaredAlignment) {
  const ir::Function function = translate(glsl(R"(
    layout(buffer_reference, buffer_reference_align = 16) buffer Matrix { mat3 m; };
    layout(push_constant) uniform Push { Matrix matrix; };
    void main() { matrix.m = mat3(1); })"),
                                          someOptions());
  std::vector<uint32_t> alignments;
  for (const ir::Node* store : accessesOf(function, ir::Op::Store, ir::Op::PointerWindow)) {
    EXPECT_EQ(store->operands.size(), ir::kDataOperand + 3);
    alignments.push_back(store->access.alignment);
  }
  EXPECT_THAT(alignments, testing::ElementsAre(16, 4, 4));
}

TEST(Translation, SwitchesAndSequencesStayFlat) {
  std::string cases;
  std::string sequence;
  for (int i = 0; i < 300; ++i) {
    cases += "case " + std::to_string(i) + ": ++data.v[0];" + (i % 100 == 99 ? "break;" : "");
    sequence += "if (data.v[1] == 7) return; for (uint i = 0; i < n; ++i) ++data.v[2];";
  }
  const Spirv module = glsl(kData + "void main() { switch (n) {" + cases + "}" + sequence + "}");
  EXPECT_LT(depthOf(translate(module, someOptions()).body()), 8);
}

TEST(Translation, OnlySubgroupOperationsFixTheSubgroupSize) {
  const auto sizeFor = [](const std::string& value) {
    return translate(glsl(kData + "void main() { data.v[0] = " + value + "; }"), someOptions()).resources.subgroupSize;
  };
  EXPECT_EQ(sizeFor("gl_LocalInvocationIndex"), 0);
  EXPECT_EQ(sizeFor("gl_SubgroupInvocationID"), 8);
  EXPECT_EQ(sizeFor("subgroupAdd(n)"), 8);
}

class Location : public testing::TestWithParam<tests::GlslOptions> {};
INSTANTIATE_TEST_SUITE_P(, Location,
                         testing::Values(tests::GlslOptions{DebugInfo::Lines}, tests::GlslOptions{DebugInfo::Full},
                                         tests::GlslOptions{.debug = DebugInfo::Lines, .spirvMinor = 0}));

TEST_P(Location, GivesTheLineAndTheCallsThatLedThere) {
  const auto location = whereItStores(glsl(kData + R"(
void put(uint i) {
  data.v[i] = 7;
}
void outer() {
  put(n);
}
void main() {
  outer();
})",
                                           GetParam()));
  ASSERT_TRUE(location.source);
  EXPECT_EQ(location.source->file, "shader.comp");
  EXPECT_EQ(location.source->line, 3);
  EXPECT_EQ(location.source->text, "  data.v[i] = 7;");
  EXPECT_EQ(location.function, "put");
  EXPECT_THAT(location.instruction, testing::MatchesRegex("OpStore %[0-9]+ %uint_7 Aligned 4"));
  ASSERT_EQ(location.callers.size(), 2);
  EXPECT_EQ(location.callers[0].function, "outer");
  EXPECT_EQ(location.callers[0].source.value().line, 6);
  EXPECT_EQ(location.callers[1].function, "main");
  EXPECT_EQ(location.callers[1].source.value().text, "  outer();");
}

TEST_P(Location, FollowsLineDirectivesInLongSources) {
  const std::string filler = GetParam().debug == DebugInfo::Lines ? std::string(300000, ' ') : "";
  const auto location = whereItStores(
      glsl(kData + "\n// preamble\n" + filler + "\n#line 1\nvoid main() {\r\n  data.v[0] = 7;\r\n}", GetParam()));
  EXPECT_EQ(location.source.value().line, 2);
  EXPECT_EQ(location.source.value().text, "  data.v[0] = 7;");
}

TEST_P(Location, ALoopHasItsOwnLine) {
  const Spirv module = glsl(kData + "void main() {\n  uint i = 0;\n  while (data.v[i] != 0)\n    ++i;\n}", GetParam());
  const ir::Function function = translate(module, someOptions());
  const LocationId loop = nodesOf(function, ir::Op::Loop).at(0)->location;
  EXPECT_EQ(Describer(module).describe(function.resources.locations, loop).source.value().line, 3);
}

TEST(Describe, RecoversCallsThatAnOptimiserInlined) {
  const Spirv module = tests::optimise(glsl(R"(#version 450
layout(binding = 0) buffer Data { uint v[]; };
void put(uint i) {
  v[i] = 7;
}
void main() {
  put(gl_WorkGroupID.x);
})",
                                            {.debug = DebugInfo::Full}));
  ASSERT_THAT(disassemble(module), testing::Not(HasSubstr("OpFunctionCall")));
  const ir::Function function = translate(module, someOptions());
  const LocationId store = accessesOf(function, ir::Op::Store, ir::Op::BufferWindow).at(0)->location;
  const auto location = Describer(module).describe(function.resources.locations, store);
  EXPECT_EQ(location.function, "put");
  EXPECT_EQ(location.source.value().line, 4);
  ASSERT_EQ(location.callers.size(), 1);
  EXPECT_EQ(location.callers[0].function, "main");
  EXPECT_EQ(location.callers[0].source.value().line, 7);
}

TEST(Describe, ReadsEveryRevisionOfTheDebugInformation) {
  for (const std::string_view revision : {"101", "102", "200"}) {
    Spirv module = glsl(kData + "void main() {\n  data.v[0] = 7;\n}", {.debug = DebugInfo::Full});
    const std::span bytes(reinterpret_cast<char*>(module.data()), module.size() * sizeof(uint32_t));
    const auto name = std::ranges::search(bytes, std::string_view("NonSemantic.Shader.DebugInfo."));
    ASSERT_FALSE(name.empty());
    std::ranges::copy(revision, name.end());
    EXPECT_EQ(whereItStores(module).source.value().text, "  data.v[0] = 7;") << revision;
  }
}

TEST(Describe, FallsBackOnTheInstruction) {
  const auto location = whereItStores(glsl(kData + "void main() { data.v[0] = 7; }", {.debug = DebugInfo::None}));
  EXPECT_FALSE(location.source);
  EXPECT_EQ(location.function, "main");
  EXPECT_THAT(location.instruction, HasSubstr("OpStore"));
}

TEST(Disassemble, CopesWithDebugInformationThatTheParserRejects) {
  EXPECT_THAT(disassemble(glsl(kData + "void main() { data.v[0] = 7; }", {.debug = DebugInfo::Full})),
              HasSubstr("%uint_7 Aligned 4"));
  EXPECT_THAT(disassemble(Spirv(8, 1)), HasSubstr("magic number"));
}

}  // namespace
}  // namespace scoria::compiler::spirv
