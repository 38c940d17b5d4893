// The effects through which vertex and fragment shaders exchange whole vectors with the rasteriser.
#include "compiler/codegen/emitter.hpp"
#include "abi/frame.hpp"

namespace scoria::compiler::codegen {
namespace {

void markHelpers(Emitter& emitter, const ir::Node* node) {
  Code& code = emitter.code;
  const Place place = emitter.inFrame(offsetof(Frame, helperLanes));
  Val lanes = code.bitsOf(code.both(emitter.mask, emitter.operand(node->operands[0])));
  code.store(node->imm != 0 ? code.either(lanes, code.load({ir::Type::I64}, place)) : lanes, place);
}

}  // namespace

void emitBatchEffect(Emitter& emitter, const ir::Node* node) {
  if (node->op == ir::Op::Helpers) return markHelpers(emitter, node);
  Code& code = emitter.code;
  const Place place{emitter.held(node->operands[0]), static_cast<int64_t>(node->imm)};
  if (node->op == ir::Op::LoadLanes) {
    return emitter.define(node->results[0], code.load({node->results[0]->type, emitter.lanes}, place));
  }
  // The memory is the thread's own, so a blend can stand in for a masked store.
  Val values = emitter.vector(node->operands[1]);
  Val lanes = code.both(emitter.mask, emitter.operand(node->operands[2]));
  code.store(code.select(lanes, values, code.load(Code::formOf(values), place)), place);
}

}  // namespace scoria::compiler::codegen
