// Instructions that make large arrays and structures, or take them apart.
#include <array>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/storage/aggregates.hpp"
#include "compiler/spirv/storage/transfer.hpp"

namespace scoria::compiler::spirv {
namespace {

void constructInMemory(Translator& translator, const Instruction& instruction) {
  const Pointer whole = translator.aggregates().temporary(instruction.result(), translator.resultType(instruction));
  for (uint32_t i = 0; i < instruction.size(); ++i) {
    storeValue(translator, partPointer(translator.builder(), whole, std::array{i}), translator.operand(instruction, i));
    translator.enforceOperationLimit();
  }
  translator.define(instruction, translator.aggregates().valueAt(whole));
}

void insertInMemory(Translator& translator, const Instruction& instruction) {
  Aggregates& aggregates = translator.aggregates();
  const Object before = translator.operand(instruction, 1);
  const bool inPlace = before.place && aggregates.copies().insertsInPlace(instruction);
  const Pointer whole =
      inPlace ? *before.place : aggregates.temporary(instruction.result(), translator.resultType(instruction));
  if (!inPlace) storeValue(translator, whole, before);
  storeValue(translator, partPointer(translator.builder(), whole, instruction.operands().subspan(2)),
             translator.operand(instruction, 0));
  translator.define(instruction, aggregates.valueAt(whole));
}

void selectInMemory(Translator& translator, const Instruction& instruction) {
  const Expr condition = translator.operand(instruction, 0)[0];
  const Object a = translator.operand(instruction, 1);
  const Object b = translator.operand(instruction, 2);
  const Pointer chosen = translator.aggregates().temporary(instruction.result(), translator.resultType(instruction));
  ir::Builder& builder = translator.builder();
  builder.beginIf(condition);
  storeValue(translator, chosen, a);
  builder.beginElse();
  storeValue(translator, chosen, b);
  builder.endIf();
  translator.define(instruction, translator.aggregates().valueAt(chosen));
}

}  // namespace

bool isLeftOut(Translator& translator, const Instruction& instruction) {
  const Rebuilds& rebuilds = translator.aggregates().copies().rebuilds();
  return instruction.op() != spv::Op::OpAccessChain && rebuilds.isStep(instruction) &&
         !rebuilds.wholeStore(instruction);
}

bool usesAggregateInMemory(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpCompositeExtract:
      return translator.resultType(translator.module().definition(instruction.id(0))).isLarge();
    case spv::Op::OpCompositeConstruct:
    case spv::Op::OpCompositeInsert:
    case spv::Op::OpSelect: return translator.resultType(instruction).isLarge();
    default: return false;
  }
}

bool translateAggregate(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpCompositeExtract: {
      const Object whole = translator.operand(instruction, 0);
      translator.define(instruction, translator.aggregates().part(whole, instruction.operands().subspan(1)));
      break;
    }
    case spv::Op::OpCompositeConstruct: constructInMemory(translator, instruction); break;
    case spv::Op::OpCompositeInsert: insertInMemory(translator, instruction); break;
    case spv::Op::OpSelect: selectInMemory(translator, instruction); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
