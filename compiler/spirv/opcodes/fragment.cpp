// The instructions that only a fragment shader has: derivatives, helper invocations, and interpolation at a point.
#include <spirv/unified1/GLSL.std.450.h>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/stage/fragment_shader.hpp"

namespace scoria::compiler::spirv {
namespace {

// The nine instructions are x, y and width, first plain, then fine, then coarse.
void defineDerivative(Translator& translator, const Instruction& instruction) {
  const uint32_t number = static_cast<uint32_t>(instruction.op()) - static_cast<uint32_t>(spv::Op::OpDPdx);
  const Object value = translator.operand(instruction, 0);
  translator.defineEach(instruction, [&](size_t i) {
    const auto along = [&](uint32_t axis) { return stages::derivative(value[i], axis, number / 3 == 2); };
    return (number % 3 == 2 ? abs(along(0)) + abs(along(1)) : along(number % 3)).value();
  });
}

void defineInterpolation(Translator& translator, const Instruction& call, uint32_t function) {
  FragmentShader& shader = FragmentShader::of(translator, call);
  const stages::Fragments& fragments = shader.fragments();
  stages::Point point = fragments.centroid();
  if (function == GLSLstd450InterpolateAtSample) point = fragments.positionOfSample(translator.operand(call, 1)[0]);
  for (uint32_t axis = 0; function == GLSLstd450InterpolateAtOffset && axis < 2; ++axis) {
    point[axis] = translator.operand(call, 1)[axis].convert(ir::Op::FConvert, ir::Type::F32) + 0.5;
  }
  translator.define(call, shader.interpolateAt(translator.pointer(call.id(0)), point));
}

bool isInterpolation(const Module& module, const Instruction& instruction) {
  return instruction.op() == spv::Op::OpExtInst && module.instructionSet(instruction.id(0)) == InstructionSet::Glsl &&
         instruction.literal(1) >= GLSLstd450InterpolateAtCentroid &&
         instruction.literal(1) <= GLSLstd450InterpolateAtOffset;
}

}  // namespace

bool translateFragment(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op >= spv::Op::OpDPdx && op <= spv::Op::OpFwidthCoarse) {
    defineDerivative(translator, instruction);
  } else if (op == spv::Op::OpDemoteToHelperInvocation) {
    FragmentShader::of(translator, instruction).demote();
  } else if (op == spv::Op::OpIsHelperInvocationEXT) {
    translator.define(instruction, FragmentShader::of(translator, instruction).isHelper());
  } else if (isInterpolation(translator.module(), instruction)) {
    defineInterpolation(translator, instruction.dropOperands(2), instruction.literal(1));
  } else {
    return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
