// Instructions and shapes of control flow that glslang does not write.
#include <gmock/gmock.h>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

struct Pieces {
  std::string capabilities;
  std::string modes;
  std::string decorations;
  std::string globals;
  std::string code;  // from block %entry, where %x is the invocation's input, to a definition of %result
};

class Assembly : public DriverTest {
 protected:
  Assembly() { options.validate = false; }

  Words evaluate(const Pieces& pieces, const Words& inputs, std::vector<Binding> bindings = {}) {
    std::string constants;
    for (const int n : {0, 1, 2, 3, 4, 10, 100, 1000}) {
      constants += "%u" + std::to_string(n) + " = OpConstant %uint " + std::to_string(n) + "\n";
    }
    const Spirv module = assemble("OpCapability Shader\n" + pieces.capabilities + R"(
      %glsl = OpExtInstImport "GLSL.std.450"
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main" %index
      OpExecutionMode %main LocalSize )" +
                                      std::to_string(inputs.size()) + " 1 1\n" + pieces.modes + R"(
      OpDecorate %index BuiltIn LocalInvocationIndex
      OpDecorate %uints ArrayStride 4
      OpDecorate %block Block
      OpMemberDecorate %block 0 Offset 0
      OpDecorate %data DescriptorSet 0
      OpDecorate %data Binding 0
      )" + pieces.decorations + R"(
      %void = OpTypeVoid
      %signature = OpTypeFunction %void
      %bool = OpTypeBool
      %uint = OpTypeInt 32 0
      %float = OpTypeFloat 32
      %uints = OpTypeRuntimeArray %uint
      %block = OpTypeStruct %uints
      %blockPointer = OpTypePointer StorageBuffer %block
      %uintPointer = OpTypePointer StorageBuffer %uint
      %inputPointer = OpTypePointer Input %uint
      %data = OpVariable %blockPointer StorageBuffer
      %index = OpVariable %inputPointer Input
      )" + constants + pieces.globals +
                                      R"(
      %main = OpFunction %void None %signature
      %entry = OpLabel
      %i = OpLoad %uint %index
      %slot = OpAccessChain %uintPointer %data %u0 %i
      %x = OpLoad %uint %slot
      )" + pieces.code + "\nOpStore %slot %result\nOpReturn\nOpFunctionEnd",
                                  3);
    const Buffer data = buffer("data", inputs);
    bindings.insert(bindings.begin(), data);
    run(module, {.bindings = bindings});
    return data.read();
  }
};

const std::string kLargeArray = "%array = OpTypeArray %uint %u100\n%zeros = OpConstantNull %array\n";

TEST_F(Assembly, AnInsertionLeavesTheLargeValueThatItStartsFrom) {
  const Pieces pieces{.globals = kLargeArray, .code = R"(
    %a = OpCompositeInsert %array %x %zeros 0
    %b = OpCompositeInsert %array %u10 %a 1
    %early = OpCompositeExtract %uint %b 0
    %c = OpCompositeInsert %array %u100 %b 0
    %d = OpCompositeInsert %array %u1000 %c 1
    %kept = OpCompositeExtract %uint %c 1
    %changed = OpCompositeExtract %uint %d 1
    %sum = OpIAdd %uint %kept %changed
    %result = OpIAdd %uint %sum %early)"};
  EXPECT_EQ(evaluate(pieces, {1, 2}), (Words{1011, 1012}));
}

TEST_F(Assembly, LargePhisSwapAtOnce) {
  const Pieces pieces{.globals = kLargeArray, .code = R"(
    %tens = OpCompositeInsert %array %u10 %zeros 99
    OpBranch %header
    %header = OpLabel
    %a = OpPhi %array %zeros %entry %b %header
    %b = OpPhi %array %tens %entry %a %header
    %n = OpPhi %uint %u0 %entry %next %header
    %next = OpIAdd %uint %n %u1
    %again = OpULessThan %bool %n %x
    OpLoopMerge %end %header None
    OpBranchConditional %again %header %end
    %end = OpLabel
    %result = OpCompositeExtract %uint %a 99)"};
  EXPECT_EQ(evaluate(pieces, {0, 1, 2, 3}), (Words{0, 10, 0, 10}));
}

TEST_F(Assembly, TheStepsOfARebuiltArrayStillHaveValues) {
  Pieces pieces{.globals = kLargeArray, .code = "%source = OpCompositeInsert %array %x %zeros 7\n"};
  std::string parts;
  for (int i = 0; i < 100; ++i) {
    parts += " %part" + std::to_string(i);
    pieces.code += "%part" + std::to_string(i) + " = OpCompositeExtract %uint %source " + std::to_string(i) + "\n";
  }
  pieces.code += "%copy = OpCompositeConstruct %array" + parts + R"(
    %again = OpCompositeExtract %uint %copy 7
    %result = OpIMul %uint %again %part7)";
  EXPECT_EQ(evaluate(pieces, {3, 4}), (Words{9, 16}));
}

TEST_F(Assembly, ArmsMayMeetBeforeTheMergeBlock) {
  const Pieces pieces{.code = R"(
    %small = OpULessThan %bool %x %u2
    OpSelectionMerge %merge None
    OpBranchConditional %small %left %right
    %left = OpLabel
    OpBranch %join
    %right = OpLabel
    OpBranch %join
    %join = OpLabel
    %base = OpPhi %uint %u10 %left %u100 %right
    %result = OpIAdd %uint %base %x
    OpBranch %merge
    %merge = OpLabel)"};
  EXPECT_EQ(evaluate(pieces, {0, 1, 2, 3}), (Words{10, 11, 102, 103}));
}

TEST_F(Assembly, PhisFollowAFallThroughIntoAndOutOfTheDefault) {
  const Pieces pieces{.code = R"(
    OpSelectionMerge %merge None
    OpSwitch %x %default 4 %merge 1 %first 2 %last
    %first = OpLabel
    OpBranch %default
    %default = OpLabel
    %a = OpPhi %uint %u0 %entry %u1 %first
    %b = OpIAdd %uint %a %u10
    OpBranch %last
    %last = OpLabel
    %c = OpPhi %uint %u2 %entry %b %default
    %d = OpIAdd %uint %c %u100
    OpBranch %merge
    %merge = OpLabel
    %result = OpPhi %uint %u1000 %entry %d %last)"};
  EXPECT_EQ(evaluate(pieces, {0, 1, 2, 4, 5}), (Words{110, 111, 102, 1000, 110}));
}

TEST_F(Assembly, ALoopMayBeOneBlockAndItsValuesOutliveIt) {
  const Pieces pieces{.code = R"(
    OpBranch %loop
    %loop = OpLabel
    %power = OpPhi %uint %u1 %entry %result %loop
    %result = OpIMul %uint %power %u3
    %again = OpULessThan %bool %result %x
    OpLoopMerge %merge %loop None
    OpBranchConditional %again %loop %merge
    %merge = OpLabel)"};
  EXPECT_EQ(evaluate(pieces, {0, 4, 100}), (Words{3, 9, 243}));
}

TEST_F(Assembly, UnreachableEndsOnlyItsOwnInvocation) {
  const Pieces pieces{.code = R"(
    %two = OpIEqual %bool %x %u2
    OpSelectionMerge %merge None
    OpBranchConditional %two %never %merge
    %never = OpLabel
    OpUnreachable
    %merge = OpLabel
    %result = OpIAdd %uint %x %u10)"};
  EXPECT_EQ(evaluate(pieces, {1, 2, 3}), (Words{11, 2, 13}));
}

TEST_F(Assembly, IntegerDotProductsSaturate) {
  const auto dot = [&](const std::string& code, const Words& inputs) {
    return evaluate({.capabilities = R"(OpCapability DotProduct
                                        OpCapability DotProductInput4x8BitPacked
                                        OpExtension "SPV_KHR_integer_dot_product")",
                     .globals = "%factors = OpConstant %uint 0xFF000002\n%large = OpConstant %uint 0x7FFFFFFE",
                     .code = "%result = " + code + " PackedVectorFormat4x8Bit"},
                    inputs);
  };
  EXPECT_EQ(dot("OpSDot %uint %x %factors", {0x03000005, 0xFF}), (Words{7, 0xFFFFFFFE}));
  EXPECT_EQ(dot("OpUDot %uint %x %factors", {0x03000005, 0xFF}), (Words{775, 510}));
  EXPECT_EQ(dot("OpSUDot %uint %x %factors", {0xFF000000}), (Words{0xFFFFFF01}));
  EXPECT_EQ(dot("OpSDotAccSat %uint %x %factors %large", {5, 0xFF}), (Words{0x7FFFFFFF, 0x7FFFFFFC}));
  EXPECT_EQ(dot("OpUDotAccSat %uint %x %factors %x", {0xFFFFFF00, 1}), (Words{0xFFFFFFFF, 3}));
}

TEST_F(Assembly, VariablePointersIntoSharedMemoryStayInTheirVariable) {
  const Pieces pieces{.capabilities = "OpCapability VariablePointers",
                      .decorations = "OpDecorate %element ArrayStride 4",
                      .globals = R"(
    %array = OpTypeArray %uint %u4
    %arrayPointer = OpTypePointer Workgroup %array
    %element = OpTypePointer Workgroup %uint
    %a = OpVariable %arrayPointer Workgroup
    %b = OpVariable %arrayPointer Workgroup)",
                      .code = R"(
    %inA = OpAccessChain %element %a %u1
    %inB = OpAccessChain %element %b %u0
    %first = OpULessThan %bool %i %u2
    %chosen = OpSelect %element %first %inA %inB
    %moved = OpPtrAccessChain %element %chosen %x
    OpStore %moved %u100
    %result = OpLoad %uint %moved)"};
  EXPECT_EQ(evaluate(pieces, {2, 3, 3}), (Words{100, 0, 100}));
  EXPECT_THAT(takeFaults(),
              testing::AllOf(testing::SizeIs(2), testing::Each(testing::Field(&Fault::kind, "out-of-bounds"))));
}

TEST_F(Assembly, VariablePointersChooseBetweenArraysOfDescriptors) {
  const auto holding = [&](const Words& values) {
    std::vector<VkDescriptorBufferInfo> infos;
    for (const uint32_t value : values) infos.push_back({buffer("one", Words{value}).handle, 0, VK_WHOLE_SIZE});
    return Binding(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, infos);
  };
  const Pieces pieces{.capabilities = "OpCapability VariablePointers",
                      .decorations = R"(
    OpDecorate %a DescriptorSet 0
    OpDecorate %a Binding 1
    OpDecorate %b DescriptorSet 0
    OpDecorate %b Binding 2)",
                      .globals = R"(
    %blocks = OpTypeArray %block %u2
    %blocksPointer = OpTypePointer StorageBuffer %blocks
    %a = OpVariable %blocksPointer StorageBuffer
    %b = OpVariable %blocksPointer StorageBuffer)",
                      .code = R"(
    %first = OpULessThan %bool %i %u2
    %chosen = OpSelect %blocksPointer %first %a %b
    %element = OpAccessChain %uintPointer %chosen %x %u0 %u0
    %result = OpLoad %uint %element)"};
  EXPECT_EQ(evaluate(pieces, {1, 0, 0, 1}, {holding({10, 11}), holding({20, 21})}), (Words{11, 10, 20, 21}));
}

TEST_F(Assembly, LongArraysAreInitialisedAndCopiedWhole) {
  const Pieces pieces{.globals = R"(
    %array = OpTypeArray %uint %u1000
    %arrayPointer = OpTypePointer Private %array
    %element = OpTypePointer Private %uint
    %zeros = OpConstantNull %array
    %a = OpVariable %arrayPointer Private %zeros
    %b = OpVariable %arrayPointer Private)",
                      .code = R"(
    %inA = OpAccessChain %element %a %x
    %inB = OpAccessChain %element %b %x
    %untouched = OpAccessChain %element %b %u10
    OpStore %inA %x
    OpStore %untouched %u100
    OpCopyMemory %b %a
    %copied = OpLoad %uint %inB
    %zero = OpLoad %uint %untouched
    %result = OpIAdd %uint %copied %zero)"};
  EXPECT_EQ(evaluate(pieces, {0, 7, 999}), (Words{0, 7, 999}));
}

TEST_F(Assembly, SpecialisationOperationsSizeArrays) {
  const Pieces pieces{.globals = R"(
    %pair = OpTypeVector %uint 2
    %given = OpSpecConstant %uint 3
    %both = OpSpecConstantComposite %pair %given %u4
    %squares = OpSpecConstantOp %pair IMul %both %both
    %nine = OpSpecConstantOp %uint CompositeExtract %squares 0
    %array = OpTypeArray %uint %nine
    %arrayPointer = OpTypePointer Private %array
    %element = OpTypePointer Private %uint
    %a = OpVariable %arrayPointer Private)",
                      .code = R"(
    %inA = OpAccessChain %element %a %x
    OpStore %inA %nine
    %result = OpLoad %uint %inA)"};
  EXPECT_EQ(evaluate(pieces, {8, 9}), (Words{9, 0}));
  EXPECT_EQ(takeFaults().size(), 2);
}

TEST_F(Assembly, QuantisingFlushesWhatAHalfCannotHoldAsNormal) {
  const Pieces pieces{.code = R"(
    %f = OpBitcast %float %x
    %q = OpQuantizeToF16 %float %f
    %result = OpBitcast %uint %q)"};
  EXPECT_EQ(evaluate(pieces, {0x3F800001, 0xB7000000, 0x48000000}), (Words{0x3F800000, 0x80000000, 0x7F800000}));
}

// Invalid, but glslang 11 writes it, as in ggml's rope shaders.
TEST_F(Assembly, AConversionToTheSameTypeIsACopy) {
  const Pieces pieces{.code = R"(
    %u = OpUConvert %uint %x
    %s = OpSConvert %uint %u
    %f = OpBitcast %float %s
    %same = OpFConvert %float %f
    %result = OpBitcast %uint %same)"};
  EXPECT_EQ(evaluate(pieces, {0x3F800001, 0xC2F6E979}), (Words{0x3F800001, 0xC2F6E979}));
}

// Each case takes %a and %b from %x, which holds one float or two halves, and defines %r.
class FloatModes : public Assembly {
 protected:
  uint32_t compute(const std::string& mode, int bits, const std::string& operation, uint32_t input) {
    const std::string unpack = bits == 32 ? "%a = OpBitcast %float %x\n" : R"(%both = OpBitcast %halves %x
                                               %a = OpCompositeExtract %half %both 0
                                               %b = OpCompositeExtract %half %both 1
                                               )";
    const std::string pack = bits == 32
                                 ? "\n%result = OpBitcast %uint %r"
                                 : "\n%pair = OpCompositeConstruct %halves %r %zero\n%result = OpBitcast %uint %pair";
    return evaluate(
        {.capabilities = "OpCapability Float16\nOpCapability " + mode + "\nOpExtension \"SPV_KHR_float_controls\"",
         .modes = "OpExecutionMode %main " + mode + " " + std::to_string(bits),
         .globals = "%half = OpTypeFloat 16\n%halves = OpTypeVector %half 2\n%zero = OpConstant %half 0",
         .code = unpack + "%r = " + operation + pack},
        {input})[0];
  }
};

TEST_F(FloatModes, DenormalsAreFlushedOrKept) {
  EXPECT_EQ(compute("DenormPreserve", 32, "OpFAdd %float %a %a", 3), 6);
  EXPECT_EQ(compute("DenormFlushToZero", 32, "OpFAdd %float %a %a", 3), 0);
  EXPECT_EQ(compute("DenormFlushToZero", 32, "OpFNegate %float %a", 3), 0x80000000);
  EXPECT_EQ(compute("DenormPreserve", 16, "OpFMul %half %a %b", 0x38000400), 0x0200);
  EXPECT_EQ(compute("DenormFlushToZero", 16, "OpFMul %half %a %b", 0x38000400), 0);
}

TEST_F(FloatModes, ResultsRoundToNearestOrTowardZero) {
  EXPECT_EQ(compute("RoundingModeRTE", 32, "OpConvertUToF %float %x", 0xFFFFFFFF), 0x4F800000);
  EXPECT_EQ(compute("RoundingModeRTZ", 32, "OpConvertUToF %float %x", 0xFFFFFFFF), 0x4F7FFFFF);
  EXPECT_EQ(compute("RoundingModeRTE", 16, "OpFAdd %half %a %b", 0x3F006800), 0x6801);  // 2048 + 1.75
  EXPECT_EQ(compute("RoundingModeRTZ", 16, "OpFAdd %half %a %b", 0x3F006800), 0x6800);
  EXPECT_EQ(compute("RoundingModeRTZ", 16, "OpConvertUToF %half %x", 100000), 0x7BFF);
}

TEST_F(Assembly, RotationsWrapInTheSubgroupOrTheCluster) {
  options.settings = {{"SCORIA_SUBGROUP_SIZE", "8"}};
  const auto rotated = [&](const std::string& cluster) {
    return evaluate({.capabilities = "OpCapability GroupNonUniformRotateKHR\nOpExtension \"SPV_KHR_subgroup_rotate\"",
                     .code = "%result = OpGroupNonUniformRotateKHR %uint %u3 %x %u3 " + cluster},
                    {0, 1, 2, 3, 4, 5, 6, 7});
  };
  EXPECT_EQ(rotated(""), (Words{3, 4, 5, 6, 7, 0, 1, 2}));
  EXPECT_EQ(rotated("%u4"), (Words{3, 0, 1, 2, 7, 4, 5, 6}));
}

}  // namespace
}  // namespace scoria::tests
