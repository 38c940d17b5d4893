#include "compiler/spirv/globals.hpp"

#include <algorithm>
#include <array>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/stage/graphics_shader.hpp"
#include "compiler/spirv/storage/variables.hpp"

namespace scoria::compiler::spirv {
namespace {

using WorkgroupSize = std::array<uint64_t, 3>;

void defineScalarConstant(Translator& translator, const Instruction& instruction, uint64_t bits) {
  if (const auto specId = translator.module().decoration(instruction.result(), spv::Decoration::SpecId)) {
    const auto& values = translator.options().specialization;
    if (const auto found = values.find(*specId); found != values.end()) bits = found->second;
  }
  const ir::Type type = translator.resultType(instruction).scalar;
  ir::Builder& builder = translator.builder();
  translator.define(instruction, type == ir::Type::Bool ? builder.boolean(bits != 0) : builder.constant(type, bits));
}

// Translates a constant as the ordinary instruction `op`, which the builder then folds.
void evaluateAs(Translator& translator, const Instruction& instruction, spv::Op op) {
  std::vector<uint32_t> words{static_cast<uint32_t>(op), static_cast<uint32_t>(instruction.resultType()),
                              static_cast<uint32_t>(instruction.result())};
  words.insert(words.end(), instruction.operands().begin(), instruction.operands().end());
  if (!translatePure(translator, Instruction(words, instruction.offsetWords()))) {
    rejectUnsupported(translator.module(), instruction);
  }
}

void declareGlobal(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpConstantTrue:
    case spv::Op::OpSpecConstantTrue: return defineScalarConstant(translator, instruction, 1);
    case spv::Op::OpConstantFalse:
    case spv::Op::OpSpecConstantFalse: return defineScalarConstant(translator, instruction, 0);
    case spv::Op::OpConstant:
    case spv::Op::OpSpecConstant:
      return defineScalarConstant(translator, instruction, instruction.wideLiteral(0, instruction.size()));
    case spv::Op::OpConstantComposite:
    case spv::Op::OpSpecConstantComposite: return evaluateAs(translator, instruction, spv::Op::OpCompositeConstruct);
    case spv::Op::OpSpecConstantOp:
      return evaluateAs(translator, instruction.dropOperands(1), instruction.as<spv::Op>(0));
    default: declareType(translator, instruction);
  }
}

void applyMode(Translator& translator, const Instruction& instruction) {
  switch (instruction.as<spv::ExecutionMode>(1)) {
    case spv::ExecutionMode::DenormFlushToZero: translator.resources().flushDenormals = true; break;
    case spv::ExecutionMode::RoundingModeRTZ: translator.resources().roundToZero = true; break;
    // These are read elsewhere, or say what all code does anyway.
    case spv::ExecutionMode::LocalSize:
    case spv::ExecutionMode::LocalSizeId:
    case spv::ExecutionMode::OriginUpperLeft:
    case spv::ExecutionMode::EarlyFragmentTests:
    case spv::ExecutionMode::DepthReplacing:
    case spv::ExecutionMode::DepthGreater:
    case spv::ExecutionMode::DepthLess:
    case spv::ExecutionMode::DepthUnchanged:
    case spv::ExecutionMode::FPFastMathDefault:
    case spv::ExecutionMode::DenormPreserve:
    case spv::ExecutionMode::SignedZeroInfNanPreserve:
    case spv::ExecutionMode::RoundingModeRTE:
    case spv::ExecutionMode::SubgroupUniformControlFlowKHR: break;
    default: rejectUnsupported(translator.module(), instruction);
  }
}

void applySizeMode(Translator& translator, const Instruction& instruction, WorkgroupSize& size) {
  const auto mode = instruction.as<spv::ExecutionMode>(1);
  for (size_t axis = 0; axis < size.size(); ++axis) {
    if (mode == spv::ExecutionMode::LocalSize) size[axis] = instruction.literal(2 + axis);
    if (mode == spv::ExecutionMode::LocalSizeId) size[axis] = translator.constant(instruction.id(2 + axis));
  }
}

// The mode is for one width, but keeping to it at every width is never wrong.
void applyFastMathDefault(Translator& translator, const Instruction& instruction) {
  if (instruction.as<spv::ExecutionMode>(1) != spv::ExecutionMode::FPFastMathDefault) return;
  translator.limitFastMath(static_cast<uint32_t>(translator.constant(instruction.id(3))));
}

bool isOwnMode(Translator& translator, const Instruction& instruction) {
  const bool isMode = instruction.op() == spv::Op::OpExecutionMode || instruction.op() == spv::Op::OpExecutionModeId;
  return isMode && instruction.id(0) == translator.entryPoint().id(1);
}

// A constant that is decorated WorkgroupSize overrides the execution mode.
void applySizeConstant(Translator& translator, const Instruction& instruction, WorkgroupSize& size) {
  if (instruction.op() != spv::Op::OpConstantComposite && instruction.op() != spv::Op::OpSpecConstantComposite) return;
  const auto builtin = translator.module().decoration(instruction.result(), spv::Decoration::BuiltIn);
  if (builtin != static_cast<uint32_t>(spv::BuiltIn::WorkgroupSize)) return;
  for (size_t axis = 0; axis < size.size(); ++axis) size[axis] = translator.constant(instruction.id(axis));
}

void setWorkgroupSize(Translator& translator, const WorkgroupSize& size) {
  uint64_t invocations = 1;
  for (size_t axis = 0; axis < size.size(); ++axis) {
    invocations *= std::min<uint64_t>(size[axis], kMaxWorkgroupInvocations + 1);
    translator.resources().workgroupSize[axis] = static_cast<uint32_t>(size[axis]);
  }
  if (invocations == 0 || invocations > kMaxWorkgroupInvocations) {
    throw CompileError("the workgroup size is " + std::to_string(size[0]) + "x" + std::to_string(size[1]) + "x" +
                       std::to_string(size[2]) + ", but a workgroup must have 1 to " +
                       std::to_string(kMaxWorkgroupInvocations) + " invocations");
  }
}

}  // namespace

void translateGlobals(Translator& translator) {
  const auto globals = translator.module().globals();
  for (const Instruction& instruction : globals) {
    if (isOwnMode(translator, instruction)) applyMode(translator, instruction);
    declareGlobal(translator, instruction);
    translator.enforceOperationLimit();
  }

  WorkgroupSize size{};
  for (const Instruction& instruction : globals) {
    if (isOwnMode(translator, instruction)) {
      applySizeMode(translator, instruction, size);
      applyFastMathDefault(translator, instruction);
    }
    applySizeConstant(translator, instruction, size);
  }
  if (translator.options().stage == Stage::Compute) setWorkgroupSize(translator, size);
  translator.setGraphicsShader(GraphicsShader::create(translator));
  translator.variables().initializeGlobals();
}

}  // namespace scoria::compiler::spirv
