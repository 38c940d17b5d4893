// SPV_KHR_untyped_pointers, which the system's glslang may not know, and the fast-math modes.
#include <gmock/gmock.h>

#include <bit>
#include <numeric>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

struct UntypedShader {
  std::string interface;  // further variables of the entry point
  std::string decorations;
  std::string globals;
  std::string code;  // %in and %out are untyped variables over blocks of words; %n is the push constant
};

class UntypedPointers : public DriverTest {
 protected:
  UntypedPointers() { options.validate = false; }

  static Spirv moduleOf(const UntypedShader& shader) {
    std::string constants;
    for (const int n : {0, 1, 2, 3, 4, 7, 8, 100}) {
      constants += "%u" + std::to_string(n) + " = OpConstant %uint " + std::to_string(n) + "\n";
    }
    return assemble(R"(
      OpCapability Shader
      OpCapability Int8
      OpCapability Int64
      OpCapability StorageBuffer8BitAccess
      OpCapability VariablePointers
      OpCapability PhysicalStorageBufferAddresses
      OpCapability WorkgroupMemoryExplicitLayoutKHR
      OpCapability UntypedPointersKHR
      OpCapability FloatControls2
      OpExtension "SPV_KHR_workgroup_memory_explicit_layout"
      OpExtension "SPV_KHR_untyped_pointers"
      OpExtension "SPV_KHR_float_controls2"
      %glsl = OpExtInstImport "GLSL.std.450"
      OpMemoryModel PhysicalStorageBuffer64 GLSL450
      OpEntryPoint GLCompute %main "main" %in %out %push )" +
                    shader.interface + R"(
      OpExecutionMode %main LocalSize 1 1 1
      )" + shader.decorations +
                    R"(
      OpDecorate %words ArrayStride 4
      OpDecorate %bytes ArrayStride 1
      OpDecorate %Block Block
      OpMemberDecorate %Block 0 Offset 0
      OpDecorate %Word Block
      OpMemberDecorate %Word 0 Offset 0
      OpDecorate %in DescriptorSet 0
      OpDecorate %in Binding 0
      OpDecorate %out DescriptorSet 0
      OpDecorate %out Binding 1
      OpDecorate %Buffer ArrayStride 8
      %void = OpTypeVoid
      %signature = OpTypeFunction %void
      %bool = OpTypeBool
      %uchar = OpTypeInt 8 0
      %uint = OpTypeInt 32 0
      %ulong = OpTypeInt 64 0
      %float = OpTypeFloat 32
      %uvec2 = OpTypeVector %uint 2
      %words = OpTypeRuntimeArray %uint
      %bytes = OpTypeRuntimeArray %uchar
      %Block = OpTypeStruct %words
      %Word = OpTypeStruct %uint
      %Buffer = OpTypeUntypedPointerKHR StorageBuffer
      %Push = OpTypeUntypedPointerKHR PushConstant
      %Shared = OpTypeUntypedPointerKHR Workgroup
      %Address = OpTypeUntypedPointerKHR PhysicalStorageBuffer
      %in = OpUntypedVariableKHR %Buffer StorageBuffer %Block
      %out = OpUntypedVariableKHR %Buffer StorageBuffer %Block
      %push = OpUntypedVariableKHR %Push PushConstant %Word
      )" + constants +
                    shader.globals + R"(
      %main = OpFunction %void None %signature
      %entry = OpLabel
      )" + (shader.code.starts_with("%local") ? shader.code : "%n = OpLoad %uint %push\n" + shader.code) +
                    "\nOpReturn\nOpFunctionEnd");
  }

  Words evaluate(const UntypedShader& shader, const Words& input, size_t outputWords, uint32_t n = 0) {
    const Buffer out = buffer("out", outputWords * sizeof(uint32_t));
    run(moduleOf(shader), {.push = {n}, .bindings = {buffer("in", input), out}});
    return out.read();
  }
};

TEST_F(UntypedPointers, AnAccessChoosesItsOwnType) {
  EXPECT_EQ(evaluate({.code = R"(
    %at = OpUntypedAccessChainKHR %Buffer %bytes %in %u4
    %pair = OpLoad %uvec2 %at
    OpStore %out %pair
    %length = OpUntypedArrayLengthKHR %uint %Block %in 0
    %third = OpUntypedPtrAccessChainKHR %Buffer %uint %out %u1
    OpStore %third %length
    %old = OpAtomicIAdd %uint %third %u1 %u0 %u100
    %distance = OpPtrDiff %uint %third %out
    %fourth = OpUntypedInBoundsAccessChainKHR %Buffer %Block %out %u0 %u3
    OpStore %fourth %distance)"},
                     {1, 2, 3}, 4),
            (Words{2, 3, 103, 8}));
}

TEST_F(UntypedPointers, AChosenPointerKeepsItsBuffersRange) {
  const UntypedShader shader{.code = R"(
    %isZero = OpIEqual %bool %n %u0
    %chosen = OpSelect %Buffer %isZero %in %out
    %wide = OpLoad %uvec2 %chosen
    %second = OpCompositeExtract %uint %wide 1
    OpStore %out %second)"};
  EXPECT_EQ(evaluate(shader, {5, 6}, 1, 0), Words{6});
  EXPECT_EQ(evaluate(shader, {5, 6}, 1, 1), Words{0});
  EXPECT_EQ(onlyFault().buffer, "out");
}

TEST_F(UntypedPointers, AddressesAreCheckedAsEver) {
  const Buffer data = buffer("data", Words{7, 8});
  const auto loadAt = [&](VkDeviceAddress address) {
    return evaluate({.code = R"(
      %address = OpLoad %Address %in
      %x = OpLoad %uint %address Aligned 4
      OpStore %out %x)"},
                    {static_cast<uint32_t>(address), static_cast<uint32_t>(address >> 32)}, 1)[0];
  };
  EXPECT_EQ(loadAt(data.address + 4), 8);
  EXPECT_EQ(loadAt(data.address + 8), 0);
  EXPECT_EQ(onlyFault().kind, "out-of-bounds");
  loadAt(data.address + 1);
  EXPECT_EQ(onlyFault().kind, "misaligned");
}

TEST_F(UntypedPointers, SharedBlocksAliasOnlyIfTheySayAndCannotBeLeft) {
  const UntypedShader shader{.interface = "%a %b %apart",
                             .decorations = "OpDecorate %a Aliased\nOpDecorate %b Aliased",
                             .globals = R"(%apart = OpUntypedVariableKHR %Shared Workgroup %Word
                                           %a = OpUntypedVariableKHR %Shared Workgroup %Word
                                           %b = OpUntypedVariableKHR %Shared Workgroup %Word)",
                             .code = R"(
    OpStore %apart %u7
    OpStore %a %u1
    %at = OpUntypedAccessChainKHR %Shared %words %b %n
    OpStore %at %u2
    %x = OpLoad %uint %a
    %y = OpLoad %uint %apart
    %both = OpCompositeConstruct %uvec2 %x %y
    OpStore %out %both)"};
  EXPECT_EQ(evaluate(shader, {0}, 2, 0), (Words{2, 7}));
  EXPECT_EQ(evaluate(shader, {0}, 2, 2), (Words{1, 7}));
  EXPECT_EQ(onlyFault().kind, "out-of-bounds");
}

TEST_F(UntypedPointers, ALargeValueMovesBetweenLayouts) {
  Words input(200);
  std::iota(input.begin(), input.end(), 0);
  Words evens(100);
  for (uint32_t i = 0; i < evens.size(); ++i) evens[i] = 2 * i;
  EXPECT_EQ(evaluate({.decorations = "OpDecorate %spread ArrayStride 8\nOpDecorate %close ArrayStride 4",
                      .globals = "%spread = OpTypeArray %uint %u100\n%close = OpTypeArray %uint %u100",
                      .code = "%all = OpLoad %spread %in\n%same = OpCopyLogical %close %all\nOpStore %out %same"},
                     input, 100),
            evens);
}

TEST_F(UntypedPointers, CopiesAnyNumberOfBytesAtAnyAlignment) {
  std::array<uint8_t, 48> bytes{};
  std::iota(bytes.begin(), bytes.end(), 1);
  const auto words = std::bit_cast<std::array<uint32_t, 12>>(bytes);
  for (const auto& [offset, size] : {std::pair{4U, 0U}, {4U, 43U}, {3U, 21U}}) {
    const Words out = evaluate({.code = "%at = OpUntypedAccessChainKHR %Buffer %bytes %in %u" + std::to_string(offset) +
                                        "\nOpCopyMemorySized %out %at %n"},
                               {words.begin(), words.end()}, words.size(), size);
    Words expected(words.size());
    std::memcpy(expected.data(), &bytes[offset], size);
    EXPECT_EQ(out, expected) << size;
  }
}

TEST_F(UntypedPointers, ACopyOfAWildSizeEndsAtItsTarget) {
  EXPECT_EQ(evaluate({.code = "OpCopyMemorySized %out %in %n"}, Words(64, 5), 4, UINT32_MAX), Words(4, 5));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.buffer, "out");
  EXPECT_EQ(fault.access, "store");
}

TEST_F(UntypedPointers, ASizedCopyMayMoveUnsetBytesButALoadMayNot) {
  options.settings["SCORIA_CHECKS"] = "all";
  const std::string unset = "%unset = OpUntypedVariableKHR %Shared Workgroup %Word";
  evaluate({.interface = "%unset", .globals = unset, .code = "OpCopyMemorySized %out %unset %u4"}, {0}, 1);
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  evaluate({.interface = "%unset", .globals = unset, .code = "%x = OpLoad %uint %unset\nOpStore %out %x"}, {0}, 1);
  EXPECT_EQ(onlyFault().kind, "uninitialized-read");
}

TEST_F(UntypedPointers, CopiesThroughALocalVariable) {
  EXPECT_EQ(
      evaluate({.globals = "%Local = OpTypePointer Function %uvec2", .code = R"(%local = OpVariable %Local Function
    OpCopyMemorySized %local %in %u8
    OpCopyMemory %out %local)"},
               {4, 5}, 2),
      (Words{4, 5}));
}

TEST_F(UntypedPointers, NoHandleCanBeMadeOfBytes) {
  const std::string pointers = "%Local = OpTypePointer Function %Buffer\n%u32 = OpConstant %uint 32";
  const std::vector<UntypedShader> forgeries{
      {.code = "%forged = OpLoad %Shared %in\nOpStore %forged %u1"},
      {.globals = "%Sampler = OpTypeSampler", .code = "%forged = OpLoad %Sampler %in"},
      {.globals = pointers, .code = "%local = OpVariable %Local Function\nOpCopyMemory %local %in"},
      {.globals = pointers, .code = "%local = OpVariable %Local Function\nOpCopyMemorySized %local %in %u32"},
      {.globals = "%Own = OpTypeUntypedPointerKHR Function",
       .code = "%local = OpUntypedVariableKHR %Own Function %uint"}};
  for (const UntypedShader& shader : forgeries) {
    EXPECT_THAT(refusal([&] { evaluate(shader, {0}, 1); }), testing::HasSubstr("SPIR-V: ")) << shader.code;
  }
}

TEST_F(UntypedPointers, RunUnderTheDebugger) {
  options.settings["SCORIA_DEBUG"] = "1";
  EXPECT_EQ(
      evaluate({.code = "%at = OpUntypedAccessChainKHR %Buffer %words %in %n\n%x = OpLoad %uint %at\nOpStore %out %x"},
               {1, 2}, 1, 1),
      Words{2});
}

// The square of 1 + 2^-12 needs one bit more than a float has, which only a fused operation keeps.
TEST_F(UntypedPointers, FastMathModesCanForbidFusing) {
  const std::string code = R"(
    %x = OpLoad %float %in
    %square = OpFMul %float %x %x
    %rest = OpFSub %float %square %one
    OpStore %out %rest)";
  for (const char* mode :
       {"OpDecorate %rest FPFastMathMode NotNaN", "OpExecutionModeId %main FPFastMathDefault %float %u7"}) {
    EXPECT_EQ(evaluate({.decorations = mode, .globals = "%one = OpConstant %float 1", .code = code},
                       {std::bit_cast<uint32_t>(1 + 0x1p-12F)}, 1),
              Words{std::bit_cast<uint32_t>(0x1p-11F)})
        << mode;
  }
}

TEST_F(UntypedPointers, FastMathModesCanOrderTheZeros) {
  constexpr uint32_t kMinusZero = 0x80000000;
  const UntypedShader shader{.decorations = "OpExecutionModeId %main FPFastMathDefault %float %u3",
                             .globals = "%vec2 = OpTypeVector %float 2",
                             .code = R"(
    %zeros = OpLoad %vec2 %in
    %swapped = OpVectorShuffle %vec2 %zeros %zeros 1 0
    %least = OpExtInst %vec2 %glsl FMin %zeros %swapped
    %most = OpExtInst %vec2 %glsl NMax %zeros %swapped
    OpStore %out %least
    %rest = OpUntypedAccessChainKHR %Buffer %words %out %u2
    OpStore %rest %most)"};
  EXPECT_EQ(evaluate(shader, {0, kMinusZero}, 4), (Words{kMinusZero, kMinusZero, 0, 0}));
}

}  // namespace
}  // namespace scoria::tests
