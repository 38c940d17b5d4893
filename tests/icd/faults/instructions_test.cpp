// Faults in the pointer instructions that DXC, Slang and clspv write, and glslang does not.
#include "tests/icd/faults/fault_test.hpp"

namespace scoria::tests {
namespace {

class Instructions : public FaultTest {
 protected:
  // `body` has the pointers %a and %b, each to two words, and the invocation %i, of which there are eight.
  void runBody(const std::string& body, uint64_t a, uint64_t b) {
    run(assemble(R"(OpCapability Shader
                    OpCapability Int64
                    OpCapability PhysicalStorageBufferAddresses
                    OpMemoryModel PhysicalStorageBuffer64 GLSL450
                    OpEntryPoint GLCompute %main "main" %push %index
                    OpExecutionMode %main LocalSize 8 1 1
            %file = OpString "kernel.slang"
                    OpDecorate %index BuiltIn LocalInvocationIndex
                    OpDecorate %pair ArrayStride 4
                    OpDecorate %toPair ArrayStride 8
                    OpDecorate %Push Block
                    OpMemberDecorate %Push 0 Offset 0
                    OpMemberDecorate %Push 1 Offset 8
            %void = OpTypeVoid
        %function = OpTypeFunction %void
            %bool = OpTypeBool
            %uint = OpTypeInt 32 0
            %long = OpTypeInt 64 1
             %one = OpConstant %uint 1
             %two = OpConstant %uint 2
             %far = OpConstant %long 0x100000000
        %backward = OpConstant %long -1
            %pair = OpTypeArray %uint %two
          %toPair = OpTypePointer PhysicalStorageBuffer %pair
          %toUint = OpTypePointer PhysicalStorageBuffer %uint
            %Push = OpTypeStruct %long %long
          %toPush = OpTypePointer PushConstant %Push
         %toInput = OpTypePointer Input %uint
            %push = OpVariable %toPush PushConstant
           %index = OpVariable %toInput Input
            %main = OpFunction %void None %function
           %entry = OpLabel
               %i = OpLoad %uint %index
            %both = OpLoad %Push %push
           %first = OpCompositeExtract %long %both 0
          %second = OpCompositeExtract %long %both 1
               %a = OpConvertUToPtr %toPair %first
               %b = OpConvertUToPtr %toPair %second
                    OpLine %file 7 0
                    )" +
                 body + "\nOpReturn\nOpFunctionEnd"),
        {.push = {a, b}});
  }

  std::string blame() {
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.line, 7U);
    return fault.kind + " " + fault.access + " " + fault.buffer + "@" + fault["buffer/offset"];
  }

  static std::string storeAtElement(const std::string& element) {
    return "%p = OpPtrAccessChain %toUint %a " + element + " %one\n OpStore %p %two Aligned 4";
  }

  const std::string copyElements = R"(%from = OpPtrAccessChain %toPair %a %i
                                      %to = OpPtrAccessChain %toPair %b %i
                                      OpCopyMemory %to %from Aligned 4)";
};

TEST_F(Instructions, PtrAccessChainPastTheEnd) {
  const Buffer a = buffer("a", 20);
  runBody(storeAtElement("%i"), a.address, 0);
  EXPECT_EQ(blame(), "out-of-bounds store a@20");
  EXPECT_EQ(a.read(), (Words{0, 2, 0, 2, 0}));
}

TEST_F(Instructions, PtrAccessChainWithWideElements) {
  const Buffer a = buffer("a", 8);
  runBody(storeAtElement("%far"), a.address, 0);
  EXPECT_EQ(blame(), "out-of-bounds store a@34359738372");
  runBody(storeAtElement("%backward"), a.address, 0);
  EXPECT_EQ(blame(), "out-of-bounds store a@-4");
  EXPECT_EQ(a.read(), (Words{0, 0}));
}

TEST_F(Instructions, CopyFromPastTheEndCopiesZeros) {
  const Buffer b = buffer("b", Words(16, 9));
  runBody(copyElements, buffer("a", Words(14, 5)).address, b.address);
  EXPECT_EQ(blame(), "out-of-bounds load a@56");
  EXPECT_EQ(b.data()[13], 5U);
  EXPECT_EQ(b.data()[15], 0U);
}

TEST_F(Instructions, CopyToPastTheEnd) {
  runBody(copyElements, buffer("a", 64).address, buffer("b", 56).address);
  EXPECT_EQ(blame(), "out-of-bounds store b@56");
}

TEST_F(Instructions, SelectedInteriorPointerToAScalar) {
  const Buffer stale = buffer("stale", 8);
  gpu().destroy(stale);
  runBody(R"(%isTwo = OpIEqual %bool %i %two
             %inA = OpAccessChain %toUint %a %one
             %inB = OpAccessChain %toUint %b %one
             %p = OpSelect %toUint %isTwo %inB %inA
             OpStore %p %i Aligned 4)",
          buffer("a", 8).address, stale.address);
  EXPECT_EQ(blame(), "use-after-free store stale@4");
}

}  // namespace
}  // namespace scoria::tests
