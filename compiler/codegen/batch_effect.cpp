// The effects through which vertex and fragment shaders exchange whole vectors with the rasteriser.
#include "abi/batch.hpp"
#include "abi/frame.hpp"
#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {
namespace {

void markHelpers(Emitter& emitter, const ir::Node* node) {
  Code& code = emitter.code;
  const Place place = emitter.inFrame(offsetof(Frame, helperLanes));
  Val lanes = code.bitsOf(code.both(emitter.mask, emitter.operand(node->operands[0])));
  code.store(node->imm != 0 ? code.either(lanes, code.load({ir::Type::I64}, place)) : lanes, place);
}

// Of each quad of the vector, in the plane.
std::vector<Place> placesOfQuads(Emitter& emitter, const ir::Node* node, ir::Type type) {
  Code& code = emitter.code;
  std::vector<Place> places;
  for (uint32_t quad = 0; quad < emitter.lanes / graphics::kQuadLanes; ++quad) {
    Val word = code.loadUnchanging({ir::Type::I32},
                                   {emitter.held(node->operands.back()), quad * int64_t{sizeof(graphics::Quad)}});
    Val place = code.convert(ir::Op::ZExt, ir::Type::I64, code.op(ir::Op::LShr, word, graphics::kQuadPlaceShift));
    places.push_back(
        {code.add(emitter.held(node->operands[0]), code.mul(place, graphics::kQuadLanes * ir::byteSize(type))),
         static_cast<int64_t>(node->imm)});
  }
  return places;
}

void emitLoadQuads(Emitter& emitter, const ir::Node* node) {
  const ir::Type type = node->results[0]->type;
  std::vector<Val> quads;
  for (const Place& place : placesOfQuads(emitter, node, type))
    quads.push_back(emitter.code.load({type, graphics::kQuadLanes}, place));
  emitter.define(node->results[0], emitter.code.concatenate(quads));
}

// The memory is the thread's own, so a blend can stand in for a masked store.
void blendInto(Code& code, Place place, Val values, Val lanes) {
  code.store(code.select(lanes, values, code.load(Code::formOf(values), place)), place);
}

Val storingLanes(Emitter& emitter, const ir::Node* node) {
  return emitter.code.both(emitter.mask, emitter.operand(node->operands[2]));
}

// One after the other, since two primitives may each have a part of the same quad.
void emitStoreQuads(Emitter& emitter, const ir::Node* node) {
  Code& code = emitter.code;
  Val values = emitter.vector(node->operands[1]);
  Val lanes = storingLanes(emitter, node);
  uint32_t first = 0;
  for (const Place& place : placesOfQuads(emitter, node, node->operands[1]->type)) {
    blendInto(code, place, code.slice(values, first, graphics::kQuadLanes),
              code.slice(lanes, first, graphics::kQuadLanes));
    first += graphics::kQuadLanes;
  }
}

}  // namespace

void emitBatchEffect(Emitter& emitter, const ir::Node* node) {
  if (node->op == ir::Op::Helpers) return markHelpers(emitter, node);
  if (node->op == ir::Op::LoadQuads) return emitLoadQuads(emitter, node);
  if (node->op == ir::Op::StoreQuads) return emitStoreQuads(emitter, node);
  Code& code = emitter.code;
  const Place place{emitter.held(node->operands[0]), static_cast<int64_t>(node->imm)};
  if (node->op == ir::Op::LoadLanes) {
    return emitter.define(node->results[0], code.load({node->results[0]->type, emitter.lanes}, place));
  }
  if (node->operands.size() == 2) return code.store(emitter.vector(node->operands[1]), place);
  blendInto(code, place, emitter.vector(node->operands[1]), storingLanes(emitter, node));
}

}  // namespace scoria::compiler::codegen
