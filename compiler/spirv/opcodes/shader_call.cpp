// The instructions with which the shaders of a ray tracing pipeline call each other.
#include "compiler/spirv/debug/annotator.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/stage/ray_shader.hpp"

namespace scoria::compiler::spirv {
namespace {

// The runtime reads each operand as a word.
Expr wordOperand(Translator& translator, const Instruction& instruction, size_t operand, size_t component = 0) {
  const Expr value = translator.operand(instruction, operand)[component];
  if (ir::bitWidth(value.type()) != 32) instruction.reject("is given an operand that does not have 32 bits");
  return value;
}

// The operands are in the order of TraceSlots.
void traceRay(Translator& translator, const Instruction& instruction) {
  constexpr size_t kOrigin = 6;
  constexpr size_t kDirection = 8;
  constexpr size_t kPayload = 10;
  RayShader& shader = RayShader::of(translator, instruction, {Stage::RayGeneration, Stage::ClosestHit, Stage::Miss});
  const Expr scene = translator.operand(instruction, 0)[0];
  if (scene.type() != ir::Type::I64) instruction.reject("is not given an acceleration structure");
  Scalars operands{scene};
  for (size_t operand = 1; operand < kPayload; ++operand) {
    for (size_t component = 0; component < (operand == kOrigin || operand == kDirection ? 3U : 1U); ++component)
      operands.push_back(wordOperand(translator, instruction, operand, component));
  }
  shader.call(ir::HostCall::Kind::Trace, operands, translator.pointer(instruction.id(kPayload)));
}

void executeCallable(Translator& translator, const Instruction& instruction) {
  RayShader::of(translator, instruction, {Stage::RayGeneration, Stage::ClosestHit, Stage::Miss, Stage::Callable})
      .call(ir::HostCall::Kind::Callable, std::array{wordOperand(translator, instruction, 0).value()},
            translator.pointer(instruction.id(1)));
}

void reportIntersection(Translator& translator, const Instruction& instruction) {
  RayShader& shader = RayShader::of(translator, instruction, {Stage::Intersection});
  translator.define(instruction, shader.reportIntersection(wordOperand(translator, instruction, 0),
                                                           wordOperand(translator, instruction, 1)));
}

}  // namespace

bool translateShaderCall(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const auto translate = op == spv::Op::OpTraceRayKHR             ? traceRay
                         : op == spv::Op::OpExecuteCallableKHR    ? executeCallable
                         : op == spv::Op::OpReportIntersectionKHR ? reportIntersection
                                                                  : nullptr;
  if (translate == nullptr) return false;
  if (Annotator* annotator = translator.annotator()) annotator->callShader(instruction);
  translate(translator, instruction);
  return true;
}

}  // namespace scoria::compiler::spirv
