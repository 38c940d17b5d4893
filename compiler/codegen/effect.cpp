// Effects other than accesses: barriers, and the work that is handed to the runtime.
#include "abi/ray_query.hpp"
#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/instrument.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

// The subgroup notes where it waits, and gives way to the next one.
void emitBarrier(Emitter& emitter, const Node* node, uint32_t branchDepth) {
  Code& code = emitter.code;
  const uint32_t site =
      emitter.addSite({.kind = Site::Kind::Barrier, .location = node->location, .index = branchDepth});
  if (emitter.options.checks.barrier && emitter.mask != emitter.entryMask) {
    Val absent = code.both(emitter.entryMask, code.complement(emitter.mask));
    emitter.rarely(code.any(absent), [&] { emitter.callRuntime(site, absent); });
  }
  code.fence();
  if (emitter.result.kernel.layout.subgroups == 1)
    return instrumentOpenBarrier(emitter, code.constant(Type::I32, site));
  code.store(code.constant(Type::I32, site), barrierPlace(emitter));
  code.pause(site);
}

void emitHostCall(Emitter& emitter, const Node* node) {
  if (node->operands.size() > kMaxCallOperands) {
    throw CompileError("a call has more than " + std::to_string(kMaxCallOperands) + " scalar arguments");
  }
  for (uint32_t i = 0; i < node->operands.size(); ++i) {
    emitter.putInSlot(i, node->operands[i]->type, emitter.operand(node->operands[i]));
  }
  const Site site{.kind = Site::Kind::Call, .location = node->location, .index = static_cast<uint32_t>(node->imm)};
  emitter.callRuntime(emitter.addSite(site), emitter.mask);
}

void emitRayQuery(Emitter& emitter, const Node* node) {
  static_assert(kQueryOffsetSlot == kOffsetOperand - 1 && kQueryValidSlot == kValidOperand - 1 &&
                kQueryDataSlot == kDataOperand - 1);
  for (uint32_t i = kOffsetOperand; i < node->operands.size(); ++i) {
    emitter.putInSlot(i - 1, node->operands[i]->type, emitter.operand(node->operands[i]));
  }
  const Window& window = emitter.windows.at(node->operands[kWindowOperand]);
  const Site site{.kind = Site::Kind::RayQuery, .location = node->location, .index = static_cast<uint32_t>(node->imm)};
  emitter.callRuntime(emitter.addSite(site), emitter.mask, {window.base, emitter.code.i64(0), window.rangeBytes});
  for (const Node* result : node->results) {
    emitter.define(result, emitter.takeFromSlot(kQueryDataSlot + result->imm, emitter.formOf(result)));
  }
}

void emitCount(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  Val lanes = code.bitsOf(code.both(emitter.mask, emitter.operand(node->operands[0])));
  if (emitter.options.stage == Stage::Fragment) {
    lanes = code.both(lanes, code.complement(code.load({Type::I64}, emitter.inFrame(offsetof(Frame, helperLanes)))));
  }
  const Increment increment = Increment::unpack(node->imm);
  const Place counter{emitter.loadAddress(emitter.inFrame(offsetof(Frame, lineCounts))),
                      static_cast<int64_t>(increment.counter * sizeof(uint64_t))};
  code.store(code.add(code.load({Type::I64}, counter), code.mul(code.op(Op::PopCount, lanes), increment.times)),
             counter);
}

void emitReport(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  Val taint = emitter.operand(node->operands[0]);
  Val isTainted = code.op(Op::Ne, taint, 0);
  const auto lanes = [&] { return code.both(emitter.mask, isTainted); };
  emitter.rarely(Code::countOf(isTainted) == 1 ? isTainted : code.any(lanes()), [&] {
    emitter.putInSlot(0, Type::I32, taint);
    emitter.callRuntime(emitter.addSite({.kind = Site::Kind::Taint}), lanes());
  });
}

}  // namespace

Place barrierPlace(Emitter& emitter) {
  Code& code = emitter.code;
  Val offset = code.mul(code.convert(Op::ZExt, Type::I64, emitter.subgroup), sizeof(uint32_t));
  return {code.add(code.argument(), offset), offsetof(Frame, barriers)};
}

void emitEffect(Emitter& emitter, const Node* node, uint32_t branchDepth) {
  instrumentFence(emitter, node);
  switch (node->op) {
    case Op::Barrier: return emitBarrier(emitter, node, branchDepth);
    case Op::Call:
      switch (emitter.function.resources.calls[node->imm].kind) {
        case HostCall::Kind::Image: return emitImageCall(emitter, node);
        case HostCall::Kind::Colors: return emitColorCall(emitter, node);
        default: return emitHostCall(emitter, node);
      }
    case Op::RayQuery: return emitRayQuery(emitter, node);
    case Op::Output:
      return emitter.putInSlot(kResultSlot + node->imm, node->operands[0]->type, emitter.operand(node->operands[0]));
    case Op::LoadLanes:
    case Op::StoreLanes:
    case Op::LoadQuads:
    case Op::StoreQuads:
    case Op::Helpers: return emitBatchEffect(emitter, node);
    case Op::Report: return emitReport(emitter, node);
    case Op::Mark:
    case Op::Note: return emitDebugEffect(emitter, node);
    case Op::Count: return emitCount(emitter, node);
    case Op::Clock:
      emitter.callRuntime(emitter.addSite({.kind = Site::Kind::Clock}), emitter.mask);
      return emitter.define(node, emitter.takeFromSlot(kResultSlot, {Type::I64}));
    default: return emitter.code.fence();
  }
}

void pollStop(Emitter& emitter, const Node* loop, uint32_t loopDepth) {
  if (!emitter.options.stoppable) return;
  Code& code = emitter.code;
  Val flag =
      code.atomic(AtomicOp::Load, Type::I32, {emitter.loadAddress(emitter.inDispatch(offsetof(Dispatch, stop)))});
  Label stopping = code.label();
  Label running = code.label();
  code.branch(code.op(Op::Ne, flag, 0), stopping, running, Odds::Unlikely);
  code.enter(stopping);
  if (loop) {
    const Site site{.kind = Site::Kind::Stopped, .location = loop->location, .index = loopDepth};
    emitter.callRuntime(emitter.addSite(site), emitter.mask);
    Label stopped = code.label();
    code.branch(code.op(Op::Ne, emitter.takeFromSlot(kResultSlot, {Type::I32}), 0), stopped, running);
    code.enter(stopped);
  }
  code.leave();
  code.enter(running);
}

}  // namespace scoria::compiler::codegen
