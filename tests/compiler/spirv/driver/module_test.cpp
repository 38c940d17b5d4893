// Modules as current compilers write them, which the system's validation layer may not know.
#include <gmock/gmock.h>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

class CurrentModule : public DriverTest {
 protected:
  CurrentModule() { options.validate = false; }
};

// Neither the variable nor the parameter says whether it aliases, and the debug information refers forward, as it must
// for a type that points at itself.
Spirv storeThroughCall(const std::string& memoryOperands) {
  return assemble(R"(
    OpCapability Shader
    OpCapability PhysicalStorageBufferAddresses
    OpExtension "SPV_KHR_non_semantic_info"
    OpExtension "SPV_KHR_relaxed_extended_instruction"
    %debug = OpExtInstImport "NonSemantic.Shader.DebugInfo.100"
    OpMemoryModel PhysicalStorageBuffer64 GLSL450
    OpEntryPoint GLCompute %main "main" %push
    OpExecutionMode %main LocalSize 1 1 1
    %name = OpString "list.comp"
    OpDecorate %Push Block
    OpMemberDecorate %Push 0 Offset 0
    %void = OpTypeVoid
    %uint = OpTypeInt 32 0
    %u0 = OpConstant %uint 0
    %u9 = OpConstant %uint 9
    %Address = OpTypePointer PhysicalStorageBuffer %uint
    %Push = OpTypeStruct %Address
    %PushPointer = OpTypePointer PushConstant %Push
    %PushedAddress = OpTypePointer PushConstant %Address
    %LocalAddress = OpTypePointer Function %Address
    %mainSignature = OpTypeFunction %void
    %putSignature = OpTypeFunction %void %Address
    %push = OpVariable %PushPointer PushConstant
    %source = OpExtInst %void %debug DebugSource %name
    %link = OpExtInstWithForwardRefsKHR %void %debug DebugTypePointer %node %u0 %u0
    %node = OpExtInst %void %debug DebugTypeArray %link %u9
    %put = OpFunction %void None %putSignature
    %target = OpFunctionParameter %Address
    %putEntry = OpLabel
    %line = OpExtInst %void %debug DebugLine %source %u9 %u9 %u0 %u0
    OpStore %target %u9 )" +
                  memoryOperands + R"(
    OpReturn
    OpFunctionEnd
    %main = OpFunction %void None %mainSignature
    %entry = OpLabel
    %local = OpVariable %LocalAddress Function
    %member = OpAccessChain %PushedAddress %push %u0
    OpCopyMemory %local %member
    %address = OpLoad %Address %local
    %call = OpFunctionCall %void %put %address
    OpReturn
    OpFunctionEnd)");
}

TEST_F(CurrentModule, StoresWithAnyAlignmentOrNone) {
  for (const char* operands : {"Aligned 4", "Aligned 1", ""}) {
    const Buffer result = buffer("result", Words{0});
    run(storeThroughCall(operands), {.push = {result}});
    EXPECT_EQ(result.read(), Words{9}) << operands;
  }
}

TEST_F(CurrentModule, DebugInformationMayReferForward) {
  VkPhysicalDeviceShaderRelaxedExtendedInstructionFeaturesKHR feature{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_RELAXED_EXTENDED_INSTRUCTION_FEATURES_KHR, nullptr, VK_TRUE};
  options.extensions = {VK_KHR_SHADER_RELAXED_EXTENDED_INSTRUCTION_EXTENSION_NAME};
  options.extensionFeatures = &feature;
  run(storeThroughCall(""), {.push = {buffer("short", 2)}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["source/file"], "list.comp");
  EXPECT_EQ(fault["source/line"], "9");
}

}  // namespace
}  // namespace scoria::tests
