#include "compiler/spirv/strict/uniformity.hpp"

#include "compiler/ir/taint.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/stage/fragment_shader.hpp"
#include "compiler/spirv/stage/survey.hpp"
#include "compiler/spirv/storage/descriptors.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

constexpr uint32_t kLongestMarkedChain = 16;

// Vulkan asks for the mark on the operand itself, but compilers put it anywhere from the index on, and drivers look
// there too. What comes through a call or a variable is given the benefit of the doubt.
bool isMarkedNonUniform(const Module& module, Id id, uint32_t depth = 0) {
  if (module.has(id, spv::Decoration::NonUniform)) return true;
  const Instruction& whole = module.definition(id);
  const bool startsWithType = whole.op() == OpUntypedAccessChainKHR || whole.op() == OpUntypedInBoundsAccessChainKHR;
  const Instruction definition = whole.dropOperands(startsWithType ? 1 : 0);
  const auto isInOperands = [&](size_t count) {
    for (size_t i = 0; i < count; ++i) {
      const Id operand = definition.id(i);
      if (i == 0 || definition.op() == OpSampledImage ? isMarkedNonUniform(module, operand, depth + 1)
                                                      : module.has(operand, spv::Decoration::NonUniform))
        return true;
    }
    return false;
  };
  switch (depth < kLongestMarkedChain ? definition.op() : OpNop) {
    case OpAccessChain:
    case OpInBoundsAccessChain:
    case OpUntypedAccessChainKHR:
    case OpUntypedInBoundsAccessChainKHR:
    case OpPtrAccessChain:
    case OpSampledImage: return isInOperands(definition.size());
    case OpLoad:
    case OpCopyObject:
    case OpImage:
    case OpImageTexelPointer: return isInOperands(1);
    case OpVariable:
    case OpUntypedVariableKHR:

      if (module.has(id, spv::Decoration::Binding)) return false;
      [[fallthrough]];
    default: return hasCapability(module, spv::Capability::ShaderNonUniform);
  }
}

// The numbers that tell one of an operand's descriptors from another.
std::vector<Expr> choicesOf(Translator& translator, Id id) {
  const Instruction& definition = translator.module().definition(id);
  if (definition.op() == OpVariable || isLeftOut(translator, definition)) return {};
  if (definition.op() == OpImageTexelPointer) return choicesOf(translator, definition.id(0));
  const Object object = translator.object(id);
  if (object.type->kind == Type::Kind::Image) return {imageReference(object).offset};
  if (object.type->kind == Type::Kind::SampledImage)
    return {imageReference(object).offset, samplerReference(object).offset};
  if (object.pointer == nullptr || !object.pointer->descriptors) return {};
  return {translator.expr(object.pointer->descriptors->element)};
}

void checkOperand(Translator& translator, Id id) {
  std::vector<Expr> choices = choicesOf(translator, id);
  std::erase_if(choices, [](Expr choice) { return choice.value()->isConstant(); });
  if (choices.empty() || isMarkedNonUniform(translator.module(), id)) return;
  translator.observeSubgroupSize();
  ir::Builder& builder = translator.builder();
  builder.beginIf(~isHelperInvocation(translator));
  for (const Expr choice : choices) {
    const Expr differs = ne(choice, builder.effect(ir::Op::First, choice.type(), std::array{choice.value()}));
    ir::reportTaint(builder, ir::taintWhere(builder, differs, TaintSource::NonUniformIndex));
  }
  builder.endIf();
}

// Loading an image from its array only makes a reference to it.
size_t resourceOperandsOf(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op == OpLoad) return innermost(translator.resultType(instruction)).isOpaque() ? 0 : 1;
  if (op == OpCopyMemory || op == OpCopyMemorySized) return 2;
  const bool usesImage = op >= OpImageSampleImplicitLod && op <= OpImageQuerySamples && op != OpImage;
  const bool isAtomic = (op >= OpAtomicLoad && op <= OpAtomicXor) || op == OpAtomicFAddEXT || op == OpAtomicFMinEXT ||
                        op == OpAtomicFMaxEXT;
  return op == OpStore || op == OpArrayLength || usesImage || isAtomic ? 1 : 0;
}

}  // namespace

void checkDescriptorUniformity(Translator& translator, const Instruction& instruction) {
  for (size_t i = 0; i < resourceOperandsOf(translator, instruction); ++i) checkOperand(translator, instruction.id(i));
}

}  // namespace scoria::compiler::spirv
