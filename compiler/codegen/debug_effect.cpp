// Marks and notes: the stores to each invocation's record, and the call that lets a debugger follow one invocation.
#include "compiler/codegen/emitter.hpp"
#include "compiler/interface/debug_map.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

void storeInRecords(Emitter& emitter, uint64_t offsetBytes, Val value, Val lanes) {
  Code& code = emitter.code;
  const uint64_t subgroupBytes = emitter.function.resources.debugMap->recordBytes() * emitter.lanes;
  Val part = code.mul(code.convert(Op::ZExt, Type::I64, emitter.subgroup), subgroupBytes);
  const Place place{code.add(emitter.loadAddress(emitter.inFrame(offsetof(Frame, debugRecords))), part),
                    static_cast<int64_t>(offsetBytes * emitter.lanes)};
  Val values = code.splat(value, emitter.lanes);
  code.store(code.select(lanes, values, code.load(Code::formOf(values), place)), place);
}

void emitMark(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  const auto mark = static_cast<uint32_t>(node->imm);
  storeInRecords(emitter, mark == debug::kEndMark ? debug::kEndedOffset : debug::kMarkOffset,
                 code.constant(Type::I32, mark), emitter.mask);
  Val followed = code.load({Type::I32}, emitter.inFrame(offsetof(Frame, followedIndex)));
  Val lane = code.op(Op::Sub, followed, code.mul(emitter.subgroup, emitter.lanes));
  emitter.rarely(code.op(Op::ULt, lane, emitter.lanes), [&] {
    emitter.callRuntime(emitter.addSite({.kind = Site::Kind::Mark, .index = mark}), emitter.mask);
  });
}

void emitNote(Emitter& emitter, const Node* node) {
  const Node* offset = node->operands[0];
  const Node* valid = node->operands[1];
  const Node* value = node->operands[2];
  Val lanes = emitter.code.both(emitter.mask, emitter.operand(valid));
  if (offset->isConstant() &&
      offset->imm <= emitter.function.resources.debugMap->recordBytes() - byteSize(value->type)) {
    return storeInRecords(emitter, offset->imm, emitter.operand(value), lanes);
  }
  emitter.putInSlot(kIndexSlot, Type::I64, emitter.operand(offset));
  emitter.putInSlot(kDataSlot, value->type, emitter.operand(value));
  emitter.callRuntime(emitter.addSite({.kind = Site::Kind::Note, .type = value->type}), lanes);
}

}  // namespace

void emitDebugEffect(Emitter& emitter, const Node* node) {
  node->op == Op::Mark ? emitMark(emitter, node) : emitNote(emitter, node);
}

}  // namespace scoria::compiler::codegen
