// Atomics, one lane after another. Lanes that share an address are combined first where the operation allows it.
#include "compiler/codegen/lane_memory.hpp"
#include "compiler/ir/evaluate.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

constexpr uint32_t kUnrolledLanes = 16;

class AtomicEmitter {
 public:
  AtomicEmitter(Emitter& emitter, const LaneAddresses& addresses, const Node* node)
      : emitter_(emitter),
        code_(emitter.code),
        addresses_(addresses),
        op_(node->access.atomic),
        type_(node->results[0]->type),
        releases_(node->access.release),
        values_(emitter.operand(node->operands[kDataOperand])),
        comparators_(emitter.operand(node->operands[kDataOperand + 1])) {}

  Val emit() {
    const Place place = addresses_.places.place;
    if (addresses_.isUniform() && op_ == AtomicOp::Load) return applyAt(place, nullptr, nullptr);
    if (addresses_.isUniform() && op_ >= AtomicOp::Add && isInteger(type_)) {
      const Op op = operationOf(op_);
      Val total = reduceLanes(emitter_, {op}, type_, values_);
      const auto apply = [&](Val /*changes*/) { return applyAt(place, total, nullptr); };
      Val old = settles() ? unlessUnchanged(code_.constant(Type::Bool, 1), total, apply) : apply(nullptr);
      return code_.op(op, old, scanLanes(emitter_, op, type_, values_, false));
    }
    if (settles() && addresses_.kind != LaneAddresses::Kind::Linear) {
      return unlessUnchanged(emitter_.mask, values_, [&](Val changes) { return emitLoop(changes); });
    }
    const bool unrolls = emitter_.allLanesActive() && emitter_.lanes <= kUnrolledLanes && !emitter_.isTerse;
    return unrolls ? emitUnrolled() : emitLoop(emitter_.mask);
  }

 private:
  // Minima, maxima and flags soon stop changing their memory. One that changes nothing is only a load, which needs no
  // lock and leaves the line in the other cores' caches, unless it must also publish earlier stores.
  bool settles() const {
    const bool idempotent = op_ >= AtomicOp::And && op_ <= AtomicOp::SMax && op_ != AtomicOp::Xor;
    return idempotent && !releases_ && !addresses_.isOwn && byteSize(type_) >= 4;
  }

  // Gives the old values, and leaves to `apply` those of the `active` lanes in which `values` would change them.
  template <class Apply>
  Val unlessUnchanged(Val active, Val values, Apply apply) {
    code_.fence();
    Val seen = loadLanes(emitter_, addresses_, {type_})[0];
    Val changes = code_.both(active, code_.op(Op::Ne, code_.op(operationOf(op_), seen, values), seen));
    Val old = code_.variable(seen);
    Label write = code_.label();
    Label done = code_.label();
    code_.branch(code_.any(changes), write, done);
    code_.enter(write);
    code_.set(old, code_.select(changes, apply(changes), seen));
    code_.jump(done);
    code_.enter(done);
    code_.fence();
    return code_.get(old);
  }

  // One thread runs a whole workgroup, so its own memory needs no lock.
  Val applyAt(Place place, Val value, Val comparator) {
    if (!addresses_.isOwn) return code_.atomic(op_, type_, place, value, comparator);
    Val old = code_.load({type_}, place);
    if (op_ == AtomicOp::Load) return old;
    if (op_ == AtomicOp::CompareExchange) value = code_.select(code_.op(Op::Eq, old, comparator), value, old);
    code_.store(op_ >= AtomicOp::Add ? combine(code_, operationOf(op_), type_, old, value) : value, place);
    return old;
  }

  Val emitUnrolled() {
    const std::vector<Place> places = placesOfLanes(emitter_, addresses_, offsetof(Frame, discard), true);
    Val results = code_.zero({type_, emitter_.lanes});
    for (uint32_t lane = 0; lane < emitter_.lanes; ++lane) {
      Val old = applyAt(places[lane], code_.extract(values_, lane), code_.extract(comparators_, lane));
      results = code_.insert(results, old, lane);
    }
    return results;
  }

  Val emitLoop(Val lanes) {
    emitter_.putInSlot(kIndexSlot, Type::I64, addressVector(emitter_, addresses_));
    emitter_.putInSlot(kDataSlot, type_, values_);
    if (op_ == AtomicOp::CompareExchange) emitter_.putInSlot(kDataSlot + 1, type_, comparators_);
    emitter_.forEachLane(lanes, [&](auto inSlot) {
      Val old =
          applyAt({code_.load({Type::I64}, inSlot(kIndexSlot, Type::I64))},
                  code_.load({type_}, inSlot(kDataSlot, type_)), code_.load({type_}, inSlot(kDataSlot + 1, type_)));
      code_.store(old, inSlot(kDataSlot, type_));
    });
    return emitter_.takeFromSlot(kDataSlot, {type_, emitter_.lanes});
  }

  Emitter& emitter_;
  Code& code_;
  const LaneAddresses& addresses_;
  AtomicOp op_;
  Type type_;
  bool releases_;
  Val values_;
  Val comparators_;
};

}  // namespace

Val atomicLanes(Emitter& emitter, const LaneAddresses& addresses, const Node* atomic) {
  return AtomicEmitter(emitter, addresses, atomic).emit();
}

}  // namespace scoria::compiler::codegen
