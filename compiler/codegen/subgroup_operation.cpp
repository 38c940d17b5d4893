// Operations across lanes. A subgroup is one vector.
#include <limits>

#include "compiler/codegen/emitter.hpp"
#include "compiler/ir/evaluate.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

constexpr uint32_t kMostLanesShuffledInRegisters = 16;

uint64_t identityOf(Op op, Type type) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  switch (op) {
    case Op::Mul: return 1;
    case Op::And:
    case Op::UMin: return allOnes(type);
    case Op::SMin: return allOnes(type) / 2;
    case Op::SMax: return allOnes(type) / 2 + 1;
    case Op::FMul: return floatBits(type, 1);
    case Op::FMin: return floatBits(type, kInfinity);
    case Op::FMax: return floatBits(type, -kInfinity);
    default: return 0;
  }
}

Val identities(Emitter& emitter, Op op, Type type) {
  return emitter.code.splat(emitter.code.constant(type, identityOf(op, type)), emitter.lanes);
}

template <class Source>
Val permuted(Code& code, Val a, Val b, Source sourceOf) {
  std::vector<int> lanes;
  for (uint32_t lane = 0; lane < Code::countOf(a); ++lane) lanes.push_back(static_cast<int>(sourceOf(lane)));
  return code.shuffle(a, b, lanes);
}

Val shuffled(Emitter& emitter, Val values, Val lanes) {
  Code& code = emitter.code;
  if (Code::countOf(values) == 1 || Code::countOf(lanes) == 1) return code.extract(values, lanes);
  if (const auto known = Code::knownLanes(lanes)) return code.shuffle(values, values, *known);
  if (emitter.lanes > kMostLanesShuffledInRegisters) {
    const Type type = Code::formOf(values).type;
    const Place scratch = emitter.inFrame(slotOffset(kDataSlot));
    code.store(values, scratch);
    return code.gather(type, {scratch, lanes, byteSize(type)}, code.constant(Type::Bool, 1));
  }
  Val result = values;
  for (uint32_t lane = 0; lane < emitter.lanes; ++lane) {
    result = code.insert(result, code.extract(values, code.extract(lanes, lane)), lane);
  }
  return result;
}

// Bool values travel between lanes as integers.
Val acrossLanes(Emitter& emitter, const Node* node, Val values) {
  Code& code = emitter.code;
  const Type type = Emitter::storedType(node->type);
  const Reduction reduction = Reduction::unpack(node->imm);
  switch (node->op) {
    case Op::First: return code.extract(values, code.both(emitter.firstActiveLane(), emitter.lanes - 1));
    case Op::Shuffle:
      return shuffled(emitter, values, code.both(emitter.operand(node->operands[1]), emitter.lanes - 1));
    case Op::Reduce: return reduceLanes(emitter, reduction, type, values);
    default: return scanLanes(emitter, reduction.op, type, values, node->op == Op::InclusiveScan);
  }
}

}  // namespace

Val reduceLanes(Emitter& emitter, Reduction reduction, Type type, Val values) {
  Code& code = emitter.code;
  values = code.select(emitter.mask, values, identities(emitter, reduction.op, type));
  if (reduction.clusterSize != 0 && reduction.clusterSize < emitter.lanes) {
    for (uint32_t step = 1; step < reduction.clusterSize; step *= 2) {
      Val partners = permuted(code, values, values, [&](uint32_t lane) { return lane ^ step; });
      values = combine(code, reduction.op, type, values, partners);
    }
    return values;
  }
  for (uint32_t half = emitter.lanes / 2; half > 1; half /= 2) {
    values = combine(code, reduction.op, type, code.slice(values, 0, half), code.slice(values, half, half));
  }
  return combine(code, reduction.op, type, code.extract(values, 0), code.extract(values, 1));
}

Val scanLanes(Emitter& emitter, Op op, Type type, Val values, bool inclusive) {
  Code& code = emitter.code;
  Val identity = identities(emitter, op, type);
  const auto shifted = [&](Val vector, uint32_t by) {
    return permuted(code, vector, identity,
                    [&](uint32_t lane) { return lane >= by ? lane - by : emitter.lanes + lane; });
  };
  values = code.select(emitter.mask, values, identity);
  for (uint32_t step = 1; step < emitter.lanes; step *= 2)
    values = combine(code, op, type, shifted(values, step), values);
  return inclusive ? values : shifted(values, 1);
}

void emitSubgroupOperation(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  Val values = emitter.operand(node->operands[0]);
  if (node->op == Op::Ballot) return emitter.define(node, code.bitsOf(code.both(emitter.mask, values)));
  emitter.define(node,
                 emitter.fromStored(node->type, acrossLanes(emitter, node, emitter.toStored(node->type, values))));
}

}  // namespace scoria::compiler::codegen
