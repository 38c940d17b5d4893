// Which invalid modules are translated all the same, and which are not safe to.
#include "compiler/spirv/reader/validation.hpp"

#include <gmock/gmock.h>

#include <thread>

#include "compiler/spirv/front_end.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::compiler::spirv {
namespace {

struct Parts {
  std::string decorations;
  std::string globals;
  std::string code;  // in which %address points at a uint
  Stage stage = Stage::Compute;
};

// In SPIR-V 1.3, an entry point need not list the variables that it uses.
tests::Spirv moduleOf(const Parts& parts) {
  const std::string entryPoint = parts.stage == Stage::Compute
                                     ? "OpEntryPoint GLCompute %main \"main\"\nOpExecutionMode %main LocalSize 1 1 1\n"
                                     : "OpEntryPoint Vertex %main \"main\"\n";
  return tests::assemble(R"(
    OpCapability Shader
    OpCapability Int64
    OpCapability PhysicalStorageBufferAddresses
    OpCapability VulkanMemoryModel
    OpExtension "SPV_KHR_physical_storage_buffer"
    OpExtension "SPV_KHR_vulkan_memory_model"
    OpMemoryModel PhysicalStorageBuffer64 Vulkan
    )" + entryPoint + parts.decorations +
                             R"(
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %ulong = OpTypeInt 64 0
    %Address = OpTypePointer PhysicalStorageBuffer %uint
    %zero = OpConstant %uint 0
    %workgroup = OpConstant %uint 2
    %number = OpConstant %ulong 4096
    )" + parts.globals + R"(
    %main = OpFunction %void None %signature
    %entry = OpLabel
    %address = OpConvertUToPtr %Address %number
    )" + parts.code + "\nOpReturn\nOpFunctionEnd",
                         3);
}

std::string verdictOf(const Parts& parts) {
  try {
    const tests::Spirv module = moduleOf(parts);
    check(module);
    translate(module, {.stage = parts.stage, .subgroupSize = 8});
  } catch (const CompileError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Validation, AnyAlignmentOrNoneWillDo) {
  for (const std::string operands : {"", "None", "Volatile", "Aligned 0", "Aligned 1", "Aligned 12",
                                     "MakePointerAvailable|NonPrivatePointer %workgroup"}) {
    EXPECT_EQ(verdictOf({.code = "OpStore %address %zero " + operands}), "accepted") << operands;
  }
  EXPECT_EQ(verdictOf({.code = "%x = OpLoad %uint %address\nOpCopyMemory %address %address"}), "accepted");
  EXPECT_THAT(verdictOf({.code = "OpStore %address %number"}), testing::HasSubstr("invalid SPIR-V: OpStore"));
}

TEST(Validation, APrecisionMayBeGivenTwice) {
  EXPECT_EQ(verdictOf({.decorations = "OpDecorate %x RelaxedPrecision\nOpDecorate %x RelaxedPrecision",
                       .code = "%x = OpLoad %uint %address"}),
            "accepted");
}

TEST(Validation, AnyMemorySemanticsWillDo) {
  for (const std::string bits : {"0", "0x40", "0x8", "0x10", "0x4C"}) {
    EXPECT_EQ(verdictOf({.globals = "%bits = OpConstant %uint " + bits, .code = R"(
                %x = OpAtomicLoad %uint %address %workgroup %bits
                %y = OpAtomicCompareExchange %uint %address %workgroup %zero %bits %x %x
                OpMemoryBarrier %workgroup %bits
                OpControlBarrier %workgroup %workgroup %bits)"}),
              "accepted")
        << bits;
  }
  EXPECT_THAT(verdictOf({.code = "OpMemoryBarrier %workgroup %number"}), testing::HasSubstr("invalid SPIR-V"));
}

TEST(Validation, ALayoutMayBeMisalignedOrWhereNoneBelongs) {
  EXPECT_EQ(verdictOf({.decorations = R"(
                OpDecorate %Pair Block
                OpMemberDecorate %Pair 0 Offset 0
                OpMemberDecorate %Pair 1 Offset 2)",
                       .globals = R"(
                %Pair = OpTypeStruct %uint %uint
                %Pushed = OpTypePointer PushConstant %Pair
                %Shared = OpTypePointer Workgroup %Pair
                %pushed = OpVariable %Pushed PushConstant
                %shared = OpVariable %Shared Workgroup)",
                       .code = "OpCopyMemory %shared %pushed"}),
            "accepted");
}

TEST(Validation, ACapabilityForAWidthMayBeMissing) {
  EXPECT_EQ(
      verdictOf({.globals = "%byte = OpTypeInt 8 0", .code = "%x = OpUConvert %byte %zero\n%y = OpIAdd %byte %x %x"}),
      "accepted");
}

TEST(Validation, AShaderCannotForgeAHandle) {
  const std::string types = "%Sampler = OpTypeSampler\n%Logical = OpTypePointer Workgroup %uint\n";
  for (const std::string member : {"%Sampler", "%Logical"}) {
    const std::string holder = types + "%Holder = OpTypeStruct " + member;
    EXPECT_THAT(verdictOf({.globals = holder + "\n%P = OpTypePointer Workgroup %Holder\n%v = OpVariable %P Workgroup"}),
                testing::HasSubstr("cannot be kept in this memory: %"));
    EXPECT_THAT(verdictOf({.globals = holder + "\n%P = OpTypePointer PhysicalStorageBuffer %Holder"}),
                testing::HasSubstr("cannot be kept in this memory"));
    EXPECT_THAT(verdictOf({.globals = holder + "\n%P = OpTypePointer UniformConstant %Holder\n"
                                               "%v = OpVariable %P UniformConstant"}),
                testing::HasSubstr("must be an image or a sampler"));
  }
}

TEST(Validation, OnlyABufferHoldsAnArrayWithoutALength) {
  for (const std::string storage : {"Input", "Output", "Private", "Workgroup"}) {
    std::string globals = "%Array = OpTypeRuntimeArray %uint\n%Holder = OpTypeStruct %uint %Array\n";
    globals += "%P = OpTypePointer " + storage + " %Holder\n";
    globals += "%v = OpVariable %P " + storage;
    EXPECT_THAT(verdictOf({.globals = globals}), testing::HasSubstr("must have a length")) << storage;
  }
}

TEST(Validation, OnlyAComputeShaderHasAWorkgroup) {
  const std::string shared = "%P = OpTypePointer Workgroup %uint\n%v = OpVariable %P Workgroup";
  EXPECT_EQ(verdictOf({.globals = shared, .code = "OpStore %v %zero"}), "accepted");
  EXPECT_THAT(verdictOf({.globals = shared + " %workgroup"}), testing::HasSubstr("can only be initialised to zero"));
  EXPECT_THAT(verdictOf({.globals = shared, .code = "OpStore %v %zero", .stage = Stage::Vertex}),
              testing::HasSubstr("shared memory outside a compute shader"));
  EXPECT_THAT(verdictOf({.code = "OpControlBarrier %workgroup %workgroup %zero", .stage = Stage::Vertex}),
              testing::HasSubstr("waits for a workgroup outside a compute shader"));
}

TEST(Validation, RecursionIsRefused) {
  EXPECT_THAT(verdictOf({.code = R"(
                %first = OpFunctionCall %void %again
                OpReturn
                OpFunctionEnd
                %again = OpFunction %void None %signature
                %body = OpLabel
                %next = OpFunctionCall %void %again)"}),
              testing::HasSubstr("nested control flow and calls"));
}

TEST(Validation, AModuleThatPassesIsCheckedOnce) {
  const Parts good{.globals = "%unique = OpConstant %uint 271828"};
  const uint64_t before = validatorRunCount();
  {
    std::vector<std::jthread> threads(4);
    for (std::jthread& thread : threads) thread = std::jthread([&] { EXPECT_EQ(verdictOf(good), "accepted"); });
  }
  EXPECT_EQ(validatorRunCount(), before + 1);

  const Parts bad{.code = "%x = OpFAdd %uint %zero %zero"};
  EXPECT_THAT(verdictOf(bad), testing::HasSubstr("Expected floating"));
  EXPECT_THAT(verdictOf(bad), testing::HasSubstr("Expected floating"));
}

}  // namespace
}  // namespace scoria::compiler::spirv
