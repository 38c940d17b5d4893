// SPIR-V in the styles of compilers other than glslang: DXC, Slang and clspv.
#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {
namespace {

// The parts of a module for four invocations. `body` starts in the entry block, after its variables, with the
// invocation's index in %i, and in %a and %b the two 64-bit push constants.
struct Assembly {
  std::string interface;
  std::string decorations;
  std::string types;
  std::string variables;
  std::string body;
  std::string functions;

  Spirv module() const {
    return assemble(R"(
        OpCapability Shader
        OpCapability Int64
        OpCapability PhysicalStorageBufferAddresses
        OpCapability VariablePointers
        OpExtension "SPV_KHR_physical_storage_buffer"
        OpMemoryModel PhysicalStorageBuffer64 GLSL450
        OpEntryPoint GLCompute %main "main" %index %push )" +
                    interface + R"(
        OpExecutionMode %main LocalSize 4 1 1
        OpDecorate %index BuiltIn LocalInvocationIndex
        OpDecorate %Push Block
        OpMemberDecorate %Push 0 Offset 0
        OpMemberDecorate %Push 1 Offset 8
        OpDecorate %uint_p ArrayStride 4
        )" + decorations +
                    R"(
        %void = OpTypeVoid
        %Main = OpTypeFunction %void
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %ulong = OpTypeInt 64 0
        %u0 = OpConstant %uint 0
        %u1 = OpConstant %uint 1
        %u2 = OpConstant %uint 2
        %u4 = OpConstant %uint 4
        %uint_p = OpTypePointer PhysicalStorageBuffer %uint
        %Push = OpTypeStruct %ulong %ulong
        %Push_p = OpTypePointer PushConstant %Push
        %input_p = OpTypePointer Input %uint
        %push = OpVariable %Push_p PushConstant
        %index = OpVariable %input_p Input
        )" + types + R"(
        %main = OpFunction %void None %Main
        %entry = OpLabel
        )" + variables +
                    R"(
        %i = OpLoad %uint %index
        %arguments = OpLoad %Push %push
        %a = OpCompositeExtract %ulong %arguments 0
        %b = OpCompositeExtract %ulong %arguments 1
        )" + body + R"(
        OpReturn
        OpFunctionEnd
        )" + functions);
  }
};

}  // namespace

SCORIA_SHADER_SUITE(Idiom, eachCpuLevel());

// vk::RawBufferLoad and vk::RawBufferStore: integer arithmetic, then a bit cast to a pointer to a scalar or vector.
TEST_P(Idiom, DxcCastsAnIntegerForEachAccess) {
  const Assembly assembly{.types = R"(%uint2 = OpTypeVector %uint 2
                                      %uint2_p = OpTypePointer PhysicalStorageBuffer %uint2)",
                          .body = R"(%bytes = OpIMul %uint %i %u4
                                     %offset = OpUConvert %ulong %bytes
                                     %from_address = OpIAdd %ulong %a %offset
                                     %from = OpBitcast %uint2_p %from_address
                                     %pair = OpLoad %uint2 %from Aligned 4
                                     %x = OpCompositeExtract %uint %pair 0
                                     %y = OpCompositeExtract %uint %pair 1
                                     %product = OpIMul %uint %x %y
                                     %to_address = OpIAdd %ulong %b %offset
                                     %to = OpBitcast %uint_p %to_address
                                     OpStore %to %product Aligned 4)"};
  const Buffer results = buffer("results", Words(4));
  run(assembly.module(), {.push = {buffer("data", Words{1, 2, 3, 4, 5}), results}});
  EXPECT_EQ(results.read(), (Words{2, 6, 12, 20}));
}

// An inlined function's returns become jumps out of a switch that has only a default.
TEST_P(Idiom, DxcLeavesASwitchWithoutCasesFromNestedBranches) {
  const Assembly assembly{.types = "%undefined = OpUndef %uint", .body = R"(OpSelectionMerge %done None
                                     OpSwitch %u0 %start
                            %start = OpLabel
                            %small = OpULessThan %bool %i %u2
                                     OpSelectionMerge %joined None
                                     OpBranchConditional %small %inner %joined
                            %inner = OpLabel
                             %zero = OpIEqual %bool %i %u0
                                     OpBranchConditional %zero %done %joined
                           %joined = OpLabel
                            %maybe = OpPhi %uint %undefined %start %u2 %inner
                           %chosen = OpSelect %uint %small %maybe %i
                          %doubled = OpIMul %uint %chosen %u4
                                     OpBranch %done
                             %done = OpLabel
                           %result = OpPhi %uint %u1 %inner %doubled %joined
                             %base = OpConvertUToPtr %uint_p %a
                               %to = OpPtrAccessChain %uint_p %base %i
                                     OpStore %to %result Aligned 4)"};
  const Buffer results = buffer("results", Words(4));
  run(assembly.module(), {.push = {results, uint64_t{0}}});
  EXPECT_EQ(results.read(), (Words{1, 8, 8, 12}));
}

// `for (p = a; p != a + i; ++p) sum += *p`, with the pointer in a phi.
TEST_P(Idiom, SlangStepsAPointerThroughALoop) {
  const Assembly assembly{.body = R"(%begin = OpConvertUToPtr %uint_p %a
                                       %end = OpPtrAccessChain %uint_p %begin %i
                               %end_address = OpConvertPtrToU %ulong %end
                                              OpBranch %head
                                      %head = OpLabel
                                         %p = OpPhi %uint_p %begin %entry %next %step
                                       %sum = OpPhi %uint %u0 %entry %more %step
                                   %address = OpConvertPtrToU %ulong %p
                                  %finished = OpIEqual %bool %address %end_address
                                              OpLoopMerge %done %step None
                                              OpBranchConditional %finished %done %step
                                      %step = OpLabel
                                     %value = OpLoad %uint %p Aligned 4
                                      %more = OpIAdd %uint %sum %value
                                      %next = OpPtrAccessChain %uint_p %p %u1
                                              OpBranch %head
                                      %done = OpLabel
                                   %results = OpConvertUToPtr %uint_p %b
                                        %to = OpPtrAccessChain %uint_p %results %i
                                              OpStore %to %sum Aligned 4)"};
  const Buffer results = buffer("results", Words(4));
  run(assembly.module(), {.push = {buffer("data", Words{1, 10, 100}), results}});
  EXPECT_EQ(results.read(), (Words{0, 1, 11, 111}));
}

// `nodes[i] = *nodes[i].next`, through a local, for a recursive type that is no Block, with the stride on its pointer.
TEST_P(Idiom, SlangCopiesRecursiveStructures) {
  const Assembly assembly{.decorations = R"(OpDecorate %Node_p ArrayStride 24
                                            OpMemberDecorate %Node 0 Offset 0
                                            OpMemberDecorate %Node 1 Offset 8
                                            OpDecorate %held AliasedPointer)",
                          .types = R"(OpTypeForwardPointer %Node_p PhysicalStorageBuffer
                                      %Node = OpTypeStruct %Node_p %ulong
                                      %Node_p = OpTypePointer PhysicalStorageBuffer %Node
                                      %link_p = OpTypePointer PhysicalStorageBuffer %Node_p
                                      %local_p = OpTypePointer Function %Node_p)",
                          .variables = "%held = OpVariable %local_p Function",
                          .body = R"(%nodes = OpConvertUToPtr %Node_p %a
                                     %mine = OpPtrAccessChain %Node_p %nodes %i
                                     %link = OpAccessChain %link_p %mine %u0
                                     OpCopyMemory %held %link Aligned 8
                                     %next = OpLoad %Node_p %held
                                     OpCopyMemory %mine %next Aligned 8)"};
  const Buffer leaves = buffer("leaves", std::vector<uint64_t>{0, 50, 7, 60});
  const uint64_t first = leaves.address;
  const uint64_t second = leaves.address + 16;
  const Buffer nodes = buffer("nodes", std::vector<uint64_t>{first, 0, 1, second, 0, 2, second, 0, 3, first, 0});
  run(assembly.module(), {.push = {nodes, uint64_t{0}}});
  EXPECT_THAT(nodes.read<uint64_t>(), testing::ElementsAre(0, 50, 1, 7, 60, 2, 7, 60, 3, 0, 50));
}

// A function takes and returns pointers, and steps back by a 64-bit index.
TEST_P(Idiom, ClspvPassesPointersToFunctions) {
  const Assembly assembly{.decorations = "OpDecorate %pointer Aliased",
                          .types = "%Before = OpTypeFunction %uint_p %uint_p %ulong",
                          .body = R"(%ends_a = OpConvertUToPtr %uint_p %a
                                     %ends_b = OpConvertUToPtr %uint_p %b
                                     %low = OpULessThan %bool %i %u2
                                     %end = OpSelect %uint_p %low %ends_a %ends_b
                                     %count = OpIAdd %uint %i %u1
                                     %wide = OpUConvert %ulong %count
                                     %to = OpFunctionCall %uint_p %before %end %wide
                                     %old = OpAtomicIAdd %uint %to %u1 %u0 %count)",
                          .functions = R"(%before = OpFunction %uint_p None %Before
                                          %pointer = OpFunctionParameter %uint_p
                                          %distance = OpFunctionParameter %ulong
                                          %label = OpLabel
                                          %back = OpSNegate %ulong %distance
                                          %moved = OpPtrAccessChain %uint_p %pointer %back
                                          OpReturnValue %moved
                                          OpFunctionEnd)"};
  const Buffer a = buffer("a", Words(2, 10));
  const Buffer b = buffer("b", Words(4, 20));
  run(assembly.module(), {.push = {a.address + a.sizeBytes, b.address + b.sizeBytes}});
  EXPECT_EQ(a.read(), (Words{12, 11}));
  EXPECT_EQ(b.read(), (Words{24, 23, 20, 20}));
}

// Without physical addresses, `global` and `local` pointers are variable pointers.
TEST_P(Idiom, ClspvSelectsBetweenLogicalPointers) {
  const Assembly assembly{.interface = "%even %odd %left %right",
                          .decorations = R"(OpDecorate %Array ArrayStride 4
                                            OpDecorate %global_p ArrayStride 4
                                            OpDecorate %Buffer Block
                                            OpMemberDecorate %Buffer 0 Offset 0
                                            OpDecorate %even DescriptorSet 0
                                            OpDecorate %even Binding 0
                                            OpDecorate %odd DescriptorSet 0
                                            OpDecorate %odd Binding 1)",
                          .types = R"(%Array = OpTypeRuntimeArray %uint
                                      %Buffer = OpTypeStruct %Array
                                      %Buffer_p = OpTypePointer StorageBuffer %Buffer
                                      %global_p = OpTypePointer StorageBuffer %uint
                                      %Tile = OpTypeArray %uint %u4
                                      %Tile_p = OpTypePointer Workgroup %Tile
                                      %local_p = OpTypePointer Workgroup %uint
                                      %even = OpVariable %Buffer_p StorageBuffer
                                      %odd = OpVariable %Buffer_p StorageBuffer
                                      %left = OpVariable %Tile_p Workgroup
                                      %right = OpVariable %Tile_p Workgroup)",
                          .body = R"(%in_left = OpAccessChain %local_p %left %i
                                     %in_right = OpAccessChain %local_p %right %i
                                     OpStore %in_left %u1
                                     OpStore %in_right %u4
                                     %low = OpULessThan %bool %i %u2
                                     %from = OpSelect %local_p %low %in_left %in_right
                                     %value = OpLoad %uint %from
                                     %bit = OpBitwiseAnd %uint %i %u1
                                     %is_odd = OpIEqual %bool %bit %u1
                                     %in_even = OpAccessChain %global_p %even %u0 %u0
                                     %in_odd = OpAccessChain %global_p %odd %u0 %u1
                                     %base = OpSelect %global_p %is_odd %in_odd %in_even
                                     %half = OpUDiv %uint %i %u2
                                     %to = OpPtrAccessChain %global_p %base %half
                                     OpStore %to %value)"};
  const Buffer even = buffer("even", Words(2));
  const Buffer odd = buffer("odd", Words(3));
  run(assembly.module(), {.push = {uint64_t{0}, uint64_t{0}}, .bindings = {even, odd}});
  EXPECT_EQ(even.read(), (Words{1, 4}));
  EXPECT_EQ(odd.read(), (Words{0, 1, 4}));
}

}  // namespace scoria::tests
