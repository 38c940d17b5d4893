#include "compiler/spirv/stage/survey.hpp"

#include <algorithm>

#include "compiler/spirv/reader/declarations.hpp"

namespace scoria::compiler::spirv {
namespace {

bool pointsIntoBuffer(const Module& module, Id pointer) {
  const std::optional<spv::StorageClass> storage = storageOf(module, pointer);
  return storage == spv::StorageClass::StorageBuffer || storage == spv::StorageClass::Uniform ||
         storage == spv::StorageClass::PhysicalStorageBuffer;
}

bool hasSideEffect(const Module& module, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op == spv::Op::OpStore || op == spv::Op::OpCopyMemory || op == spv::Op::OpCopyMemorySized) {
    return pointsIntoBuffer(module, instruction.id(0));
  }
  if (op == spv::Op::OpExtInst && module.instructionSet(instruction.id(0)) == InstructionSet::Glsl) {
    return instruction.size() == 4 && pointsIntoBuffer(module, instruction.id(3));  // Modf and Frexp
  }
  if (op == spv::Op::OpExtInst) return module.instructionSet(instruction.id(0)) == InstructionSet::DebugPrintf;
  return (op > spv::Op::OpAtomicLoad && op <= spv::Op::OpAtomicXor) || op == spv::Op::OpAtomicFAddEXT ||
         op == spv::Op::OpAtomicFMinEXT || op == spv::Op::OpAtomicFMaxEXT || op == spv::Op::OpImageWrite;
}

bool involvesHelpers(spv::Op op) {
  constexpr std::array kOps{spv::Op::OpImageSampleImplicitLod,
                            spv::Op::OpImageSampleDrefImplicitLod,
                            spv::Op::OpImageSampleProjImplicitLod,
                            spv::Op::OpImageSampleProjDrefImplicitLod,
                            spv::Op::OpImageQueryLod,
                            spv::Op::OpGroupNonUniformQuadBroadcast,
                            spv::Op::OpGroupNonUniformQuadSwap,
                            spv::Op::OpDemoteToHelperInvocation};
  return (op >= spv::Op::OpDPdx && op <= spv::Op::OpFwidthCoarse) || std::ranges::count(kOps, op) != 0;
}

}  // namespace

stages::FragmentTraits surveyFragmentShader(const Module& module, const Instruction& entryPoint) {
  stages::FragmentTraits traits;
  for (const Instruction& instruction : module.instructions()) {
    const spv::Op op = instruction.op();
    traits.forcesEarlyTests |= op == spv::Op::OpExecutionMode && instruction.id(0) == entryPoint.id(1) &&
                               instruction.as<spv::ExecutionMode>(1) == spv::ExecutionMode::EarlyFragmentTests;
    traits.hasSideEffects |= hasSideEffect(module, instruction);
    traits.dropsSamples |=
        op == spv::Op::OpKill || op == spv::Op::OpTerminateInvocation || op == spv::Op::OpDemoteToHelperInvocation;
    traits.needsHelpers |= involvesHelpers(op);
  }
  return traits;
}

bool usesSubgroups(const Module& module) {
  return std::ranges::any_of(module.globals(), [](const Instruction& instruction) {
    using enum spv::Capability;
    if (instruction.op() != spv::Op::OpCapability) return false;
    const auto capability = instruction.as<spv::Capability>(0);
    return (capability >= GroupNonUniform && capability <= GroupNonUniformQuad) ||
           capability == GroupNonUniformRotateKHR || capability == SubgroupBallotKHR || capability == SubgroupVoteKHR;
  });
}

bool hasCapability(const Module& module, spv::Capability capability) {
  return std::ranges::any_of(module.globals(), [&](const Instruction& instruction) {
    return instruction.op() == spv::Op::OpCapability && instruction.as<spv::Capability>(0) == capability;
  });
}

bool hasInvariantOutput(const Module& module) {
  return std::ranges::any_of(module.globals(), [](const Instruction& instruction) {
    const bool isOfMember = instruction.op() == spv::Op::OpMemberDecorate;
    return (isOfMember || instruction.op() == spv::Op::OpDecorate) &&
           instruction.as<spv::Decoration>(isOfMember ? 2 : 1) == spv::Decoration::Invariant;
  });
}

}  // namespace scoria::compiler::spirv
