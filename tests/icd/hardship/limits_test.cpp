// Shaders beyond the stated limits are refused by name, in little memory and time.
#include "tests/host/stack.hpp"
#include "tests/icd/hardship/hardship.hpp"

namespace scoria::tests {
namespace {

// What the driver says of a module, in a process that may use 10 seconds of CPU and map 512 MiB more.
// Sanitizers make each frame of the stack ten times as large.
std::string cappedRefusal(const Spirv& module, size_t stackBytes = size_t{kIsSanitized ? 64 : 4} << 20) {
  return runIsolated(300, [&] {
    Gpu gpu({.validate = false});
    if (!kIsSanitized) {
      capAddressSpace(uint64_t{512} << 20);
      const rlimit seconds{10, 10};
      setrlimit(RLIMIT_CPU, &seconds);
    }
    try {
      onStackOf(stackBytes, [&] { const Kernel kernel(gpu, module, {}); });
      return std::string("accepted");
    } catch (const VulkanError&) {
      return gpu.takeMessages().at(0).text;
    }
  });
}

std::string numbered(int count, const std::function<std::string(const std::string&, const std::string&)>& part) {
  std::string text;
  for (int i = 1; i <= count; ++i) text += part(std::to_string(i), std::to_string(i - 1)) + "\n";
  return text;
}

Spirv assembled(const std::string& declarations, const std::string& body) {
  return assemble(R"(OpCapability Shader
                     OpMemoryModel Logical GLSL450
                     OpEntryPoint GLCompute %main "main"
                     OpExecutionMode %main LocalSize 1 1 1
                     %void = OpTypeVoid
                     %action = OpTypeFunction %void
                     %bool = OpTypeBool
                     %maybe = OpSpecConstantTrue %bool
                     %t0 = OpTypeInt 32 0
                     %one = OpConstant %t0 1
                     )" +
                  declarations + "%main = OpFunction %void None %action\n%b0 = OpLabel\n" + body +
                  "OpReturn\nOpFunctionEnd");
}

const std::string kCounter = "layout(push_constant) uniform Push { Uints data; uint n; };";

TEST(Limits, ACallTreeThatDoubles40Times) {
  const std::string tree = numbered(
      40, [](auto& own, auto& below) { return "void f" + own + "() { f" + below + "(); f" + below + "(); }"; });
  EXPECT_THAT(cappedRefusal(glsl(kCounter + "void f0() { ++data.v[0]; }" + tree + "void main() { f40(); }")),
              testing::HasSubstr("limit of 2097152 instructions once all calls are inlined"));
}

TEST(Limits, ALocalArrayOf2Gib) {
  EXPECT_THAT(cappedRefusal(glsl(kCounter + "void main() { uint all[1 << 29]; all[n] = 1; data.v[0] = all[0]; }")),
              testing::HasSubstr("limit of 1048576 bytes of private and function variables"));
}

TEST(Limits, AConstantOf2Gib) {
  EXPECT_THAT(cappedRefusal(assembled(
                  "%many = OpConstant %t0 536870912\n%all = OpTypeArray %t0 %many\n%zeros = OpConstantNull %all\n",
                  "%copy = OpCompositeInsert %all %one %zeros 5\n")),
              testing::HasSubstr("limit of 262144 scalars in one value"));
}

TEST(Limits, AModuleOfMoreThan64Mib) {
  Spirv module = multiplyingShader();
  module.resize((64 << 20) / sizeof(uint32_t) + 1, 1 << 16);  // OpNop
  EXPECT_THAT(cappedRefusal(module), testing::HasSubstr("limit of 67108864 bytes in a module"));
}

TEST(Limits, TypesNested5000Deep) {
  const std::string types =
      numbered(5000, [](auto& own, auto& below) { return "%t" + own + " = OpTypeArray %t" + below + " %one"; });
  EXPECT_THAT(cappedRefusal(assembled(types, "")), testing::HasSubstr("limit of 255 levels of nested types"));
}

Spirv nestedBranches(int depth) {
  std::string body = numbered(depth, [](auto& own, auto& /*below*/) {
    return "OpSelectionMerge %m" + own + " None\nOpBranchConditional %maybe %b" + own + " %m" + own + "\n%b" + own +
           " = OpLabel";
  });
  for (int i = depth; i >= 1; --i)
    body += "OpBranch %m" + std::to_string(i) + "\n%m" + std::to_string(i) + " = OpLabel\n";
  return assembled("", body);
}

TEST(Limits, BranchesNested5000Deep) {
  EXPECT_THAT(cappedRefusal(nestedBranches(5000)), testing::HasSubstr("limit of 1024 levels of nested control flow"));
}

// As on a fibre of a job system.
TEST(Limits, DeepNestingNeedsLittleOfTheProgramsStack) {
  EXPECT_EQ(cappedRefusal(nestedBranches(kIsSanitized ? 300 : 1000), size_t{128} << 10), "accepted");
}

}  // namespace
}  // namespace scoria::tests
