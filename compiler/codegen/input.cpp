// Values that come from the frame and the dispatch.
#include "abi/batch.hpp"
#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

Val builtinValue(Emitter& emitter, Builtin which) {
  Code& code = emitter.code;
  const auto member = [&](Place vector, Builtin first) {
    vector.offsetBytes += 4 * (static_cast<int64_t>(which) - static_cast<int64_t>(first));
    return code.loadUnchanging({Type::I32}, vector);
  };
  switch (which) {
    case Builtin::RowStart:
    case Builtin::GroupX: return emitter.groupX;
    case Builtin::GroupY:
    case Builtin::GroupZ: return member(emitter.inFrame(offsetof(Frame, firstGroup)), Builtin::GroupX);
    case Builtin::LocalIndex: return code.mul(emitter.subgroup, emitter.lanes);
    case Builtin::SubgroupId: return emitter.subgroup;
    case Builtin::Lane: return code.constant(Type::I32, 0);
    default: return member(emitter.inDispatch(offsetof(Dispatch, groupCount)), Builtin::GroupCountX);
  }
}

Val descriptorWord(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  const Window set = setWindow(emitter, node->imm);
  Val offset = emitter.operand(node->operands[0]);
  Val inside = code.op(Op::ULt, offset, code.subtractOrZero(set.spanBytes, byteSize(node->type) - 1));
  Val zeros = emitter.addressOf(emitter.inFrame(offsetof(Frame, zeros)));
  Val address = code.select(inside, code.add(set.origin, offset), zeros);
  if (Code::countOf(address) == 1) return code.loadUnchanging({node->type}, {address});
  return code.gather(node->type, {{address}}, code.constant(Type::Bool, 1));
}

// A quad's lanes fill 16 bytes, so each quad loads as many, and picks its word with a shuffle that stays within them.
// The three words beside it then need no loads of their own. The pointers are multiples of 16.
Val peekQuads(Emitter& emitter, const Node* node) {
  constexpr uint32_t kQuadBytes = graphics::kQuadLanes * sizeof(uint32_t);
  Code& code = emitter.code;
  std::vector<Val> quads;
  std::vector<int> lanes;
  for (uint32_t quad = 0; quad < emitter.lanes / graphics::kQuadLanes; ++quad) {
    Val pointer = emitter.loadAddress({emitter.held(node->operands[0]), quad * int64_t{sizeof(void*)}});
    quads.push_back(code.loadUnchanging({node->type, graphics::kQuadLanes},
                                        {pointer, static_cast<int64_t>(node->imm - node->imm % kQuadBytes)}));
    lanes.insert(lanes.end(), graphics::kQuadLanes,
                 static_cast<int>((quad * kQuadBytes + node->imm % kQuadBytes) / sizeof(uint32_t)));
  }
  Val all = code.concatenate(quads);
  return code.shuffle(all, all, lanes);
}

}  // namespace

void emitInput(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  const auto read = [&](Place place) {
    const Form form{Emitter::storedType(node->type), emitter.formOf(node).count};
    emitter.define(node, emitter.fromStored(node->type, code.loadUnchanging(form, place)));
  };
  const auto imm = static_cast<int64_t>(node->imm);
  switch (node->op) {
    case Op::Builtin: return emitter.define(node, builtinValue(emitter, static_cast<Builtin>(node->imm)));
    case Op::Descriptor: return emitter.define(node, descriptorWord(emitter, node));
    case Op::PushConstant: return read(emitter.inDispatch(offsetof(Dispatch, pushConstants) + node->imm));
    case Op::UnsetPushes: return read(emitter.inDispatch(offsetof(Dispatch, unsetPushWords)));
    case Op::Peek: return read({emitter.held(node->operands[0]), imm});
    case Op::PeekQuads: return emitter.define(node, peekQuads(emitter, node));
    case Op::ParameterItem: {
      Val words = code.loadUnchanging({Type::I32, 16}, {code.argument(1), imm});
      return emitter.define(node, code.permute(words, emitter.operand(node->operands[0])));
    }
    case Op::Parameter: return read({code.argument(1), imm});
    default: return read(emitter.inFrame(slotOffset(kArgumentSlot + node->imm)));
  }
}

}  // namespace scoria::compiler::codegen
