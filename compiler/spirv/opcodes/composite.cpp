// Instructions that move scalars around without changing them.
#include <algorithm>

#include "compiler/spirv/opcodes/families.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

void concatenate(Translator& translator, const Instruction& instruction) {
  const size_t size = Translator::valueSize(translator.resultType(instruction));
  Scalars scalars;
  scalars.reserve(size);
  for (size_t i = 0; i < instruction.size() && scalars.size() <= size; ++i) {
    std::ranges::copy(translator.operand(instruction, i).scalars, std::back_inserter(scalars));
  }
  translator.define(instruction, scalars);
}

// Follows the literal indices that come after the composite.
Object selectedPart(Object object, const Instruction& instruction, size_t firstIndex) {
  for (size_t i = firstIndex; i < instruction.size(); ++i) object = object.part(instruction.literal(i));
  return object;
}

void insertPart(Translator& translator, const Instruction& instruction) {
  const Object composite = translator.operand(instruction, 1);
  const Object replaced = selectedPart(composite, instruction, 2);
  const Object inserted = translator.operand(instruction, 0);
  const size_t first = replaced.scalars.data() - composite.scalars.data();
  translator.defineEach(instruction, [&](size_t i) {
    return i >= first && i < first + replaced.size() ? inserted[i - first] : composite[i];
  });
}

void shuffleVectors(Translator& translator, const Instruction& instruction) {
  constexpr uint32_t kUndefined = 0xFFFFFFFF;
  const Object a = translator.operand(instruction, 0);
  const Object b = translator.operand(instruction, 1);
  translator.defineEach(instruction, [&](size_t i) {
    const uint32_t index = instruction.literal(2 + i);
    return index == kUndefined ? a[0].like(0) : index < a.size() ? a[index] : b[index - a.size()];
  });
}

void extractDynamic(Translator& translator, const Instruction& instruction) {
  const Object vector = translator.operand(instruction, 0);
  const Expr index = translator.operand(instruction, 1)[0];
  Expr result = vector[0];
  for (size_t i = 1; i < vector.size(); ++i) result = select(eq(index, i), vector[i], result);
  translator.define(instruction, result);
}

void insertDynamic(Translator& translator, const Instruction& instruction) {
  const Object vector = translator.operand(instruction, 0);
  const Expr component = translator.operand(instruction, 1)[0];
  const Expr index = translator.operand(instruction, 2)[0];
  translator.defineEach(instruction, [&](size_t i) { return select(eq(index, i), component, vector[i]); });
}

void selectObjects(Translator& translator, const Instruction& instruction) {
  const Object condition = translator.operand(instruction, 0);
  const Object a = translator.operand(instruction, 1);
  const Object b = translator.operand(instruction, 2);
  if (condition.size() == 1 && condition[0].value()->isConstant()) {
    return translator.define(instruction, condition[0].value()->imm != 0 ? a : b);
  }
  translator.defineEach(instruction,
                        [&](size_t i) { return select(condition[condition.size() == 1 ? 0 : i], a[i], b[i]); });
}

}  // namespace

bool translateComposite(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case OpUndef: translator.define(instruction, translator.zero(translator.resultType(instruction))); break;
    case OpCopyObject:
    case OpCopyLogical:
    case OpExpectKHR: translator.define(instruction, translator.operand(instruction, 0)); break;
    case OpAssumeTrueKHR: break;  // checks must hold even where the assumption does not
    case OpCompositeConstruct:
    case OpSampledImage: concatenate(translator, instruction); break;
    case OpImage: {
      const Object sampled = translator.operand(instruction, 0);
      translator.defineEach(instruction, [&](size_t i) { return sampled[i]; });
      break;
    }
    case OpCompositeExtract:
      translator.define(instruction, selectedPart(translator.operand(instruction, 0), instruction, 1));
      break;
    case OpCompositeInsert: insertPart(translator, instruction); break;
    case OpVectorShuffle: shuffleVectors(translator, instruction); break;
    case OpVectorExtractDynamic: extractDynamic(translator, instruction); break;
    case OpVectorInsertDynamic: insertDynamic(translator, instruction); break;
    case OpSelect: selectObjects(translator, instruction); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
