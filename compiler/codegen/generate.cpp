// The loops around a function's body: over a row of workgroups, over the stretches between barriers, and over
// subgroups.
#include "compiler/codegen/generate.hpp"

#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/instrument.hpp"
#include "host/float_mode.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

int64_t withSlack(uint64_t bytes) { return static_cast<int64_t>((bytes + kSlackBytes + 63) / 64 * 64); }

void planWorkspace(Emitter& emitter, bool pauses) {
  const Resources& resources = emitter.function.resources;
  Kernel& kernel = emitter.result.kernel;
  WorkspacePlan& plan = emitter.plan;
  std::vector<bool> used(resources.privateBytes.size());
  forEachNode(emitter.function.body(), [&](const Node* node) {
    if (node->op == Op::PrivateWindow) used[node->imm] = true;
  });
  uint64_t privateBytes = 0;
  for (size_t i = 0; i < used.size(); ++i) {
    plan.privateOffsets.push_back(static_cast<int64_t>(privateBytes));
    if (used[i]) privateBytes += (uint64_t{resources.privateBytes[i]} * emitter.lanes + 63) / 64 * 64;
  }
  plan.sharedOffset = sizeof(Frame);
  plan.privateOffset = plan.sharedOffset + withSlack(resources.sharedBytes);
  plan.privateStrideBytes = pauses ? static_cast<int64_t>(privateBytes) : 0;
  plan.savedOffset = plan.privateOffset + withSlack(privateBytes * (pauses ? kernel.layout.subgroups : 1));
  kernel.layout.workspaceBytes = static_cast<uint64_t>(plan.savedOffset);

  for (const auto& table : resources.tables) plan.tables.push_back(emitter.code.constantData(table, kSlackBytes));
}

void describeKernel(Emitter& emitter) {
  const Resources& resources = emitter.function.resources;
  Kernel& kernel = emitter.result.kernel;
  kernel.layout.workgroupSize = resources.workgroupSize;
  kernel.layout.lanes = emitter.lanes;
  kernel.layout.linkage = resources.linkage;
  kernel.layout.fences = resources.fences;
  kernel.layout.floatMode = (resources.flushDenormals ? host::ScopedFloatMode::kFlushDenormals : 0) |
                            (resources.roundToZero ? host::ScopedFloatMode::kRoundToZero : 0);
  kernel.calls = resources.calls;
  kernel.locations = resources.locations;
  kernel.imageHints = emitter.options.imageHints;
  kernel.debugMap = resources.debugMap;
}

// for (i = first; i != end; ++i), at least once.
template <class Body>
void countUp(Code& code, Val first, Operand end, Body body) {
  Val counter = code.variable(first);
  Label header = code.beginLoop();
  Val current = code.get(counter);
  body(current);
  Val next = code.add(current, 1);
  code.set(counter, next);
  Label done = code.label();
  code.branch(code.op(Op::Ne, next, end), header, done);
  code.endLoop();
  code.enter(done);
}

class WorkgroupLoops {
 public:
  explicit WorkgroupLoops(Emitter& emitter)
      : emitter_(emitter), code_(emitter.code), invocations_(invocationsOf(emitter.function.resources)) {
    subgroups_ = emitter.result.kernel.layout.subgroups = (invocations_ + emitter.lanes - 1) / emitter.lanes;
    emitter.hasSpareLanes = invocations_ % emitter.lanes != 0;
    forEachNode(emitter.function.body(), [&](const Node* node) { pauses_ = pauses_ || node->op == Op::Barrier; });
    pauses_ = pauses_ && subgroups_ > 1;
    planWorkspace(emitter, pauses_);
  }

  void emit() {
    const Resources& resources = emitter_.function.resources;
    Val first = code_.loadUnchanging({Type::I32}, emitter_.inFrame(offsetof(Frame, firstGroup)));
    countUp(code_, first, code_.loadUnchanging({Type::I32}, emitter_.inFrame(offsetof(Frame, groupEndX))), [&](Val x) {
      emitter_.groupX = x;
      code_.store(x, emitter_.inFrame(offsetof(Frame, groupX)));
      pollStop(emitter_, nullptr, 0);
      instrumentWorkgroup(emitter_);
      for (const auto& [offsetBytes, sizeBytes] : resources.zeroedShared) {
        code_.clear(emitter_.inFrame(emitter_.plan.sharedOffset + offsetBytes), sizeBytes);
      }
      if (pauses_) return emitRounds();
      forEachSubgroup([&] {
        if (!emitBody()) code_.enter(code_.label());
      });
    });
    code_.leave();
  }

 private:
  Val number(uint32_t value) { return code_.constant(Type::I32, value); }

  template <class Body>
  void forEachSubgroup(Body body) {
    const auto visit = [&](Val subgroup) {
      emitter_.subgroup = subgroup;
      code_.store(code_.mul(subgroup, emitter_.lanes), emitter_.inFrame(offsetof(Frame, firstLocalIndex)));
      body();
    };
    subgroups_ == 1 ? visit(number(0)) : countUp(code_, number(0), subgroups_, visit);
  }

  bool emitBody() {
    emitter_.entryMask = code_.splat(code_.constant(Type::Bool, 1), emitter_.lanes);
    if (emitter_.hasSpareLanes) {
      Val remaining = code_.op(Op::Sub, number(invocations_), code_.mul(emitter_.subgroup, emitter_.lanes));
      emitter_.entryMask = code_.op(Op::SLt, code_.series({Type::I32, emitter_.lanes}, 1), remaining);
    }
    emitter_.mask = emitter_.entryMask;
    return emitControlFlow(emitter_);
  }

  // A round runs each subgroup that waits at the open barrier up to its next one. Zero stands for both the start of
  // the shader and its end.
  void emitRounds() {
    Val open = code_.variable(number(0));
    Label round = code_.beginLoop();
    Val current = code_.get(open);
    instrumentOpenBarrier(emitter_, current);
    Val inAny = code_.variable(number(0));
    Val inAll = code_.variable(number(~0U));
    forEachSubgroup([&] {
      const Place place = barrierPlace(emitter_);
      Label suspended = code_.label();
      Val resumeAt = code_.select(code_.op(Op::Eq, code_.load({Type::I32}, place), current), current, ~0U);
      code_.resume(resumeAt, emitter_.subgroup, emitter_.inFrame(emitter_.plan.savedOffset), suspended);
      if (emitBody()) {
        code_.store(number(0), place);
        code_.jump(suspended);
      }
      code_.enter(suspended);
      Val reached = code_.load({Type::I32}, place);
      code_.set(inAny, code_.either(code_.get(inAny), reached));
      code_.set(inAll, code_.both(code_.get(inAll), reached));
    });
    code_.set(open, code_.get(inAny));
    emitter_.rarely(code_.op(Op::Ne, code_.get(inAny), code_.get(inAll)), [&] {
      emitter_.callRuntime(emitter_.addSite({.kind = Site::Kind::ChooseBarrier}),
                           code_.zero({Type::Bool, emitter_.lanes}));
      code_.set(open, emitter_.takeFromSlot(kResultSlot, {Type::I32}));
    });
    Label done = code_.label();
    code_.branch(code_.op(Op::Ne, code_.get(open), 0), round, done);
    code_.endLoop();
    code_.enter(done);
  }

  Emitter& emitter_;
  Code& code_;
  uint32_t invocations_;
  uint32_t subgroups_ = 1;
  bool pauses_ = false;
};

// The outer loop goes along x a vector at a time, and the inner one down the rows of the workgroups there.
void emitRowLoops(Emitter& emitter) {
  Code& code = emitter.code;
  const auto [width, height, depth] = emitter.function.resources.workgroupSize;
  emitter.hasSpareLanes = emitter.result.runsByRows = true;

  planWorkspace(emitter, false);
  const auto xOf = [&](size_t member) {
    return code.mul(code.loadUnchanging({Type::I32}, emitter.inFrame(member)), width);
  };
  Val start = xOf(offsetof(Frame, firstGroup));
  Val length = code.op(Op::Sub, xOf(offsetof(Frame, groupEndX)), start);
  Val vectors = code.op(Op::UDiv, code.add(length, emitter.lanes - 1), emitter.lanes);
  countUp(code, code.constant(Type::I32, 0), vectors, [&](Val vector) {
    Val passed = code.mul(vector, emitter.lanes);
    emitter.groupX = code.add(start, passed);
    code.store(emitter.groupX, emitter.inFrame(offsetof(Frame, groupX)));
    pollStop(emitter, nullptr, 0);
    emitter.entryMask = code.op(Op::SLt, code.series({Type::I32, emitter.lanes}, 1), code.op(Op::Sub, length, passed));
    countUp(code, code.constant(Type::I32, 0), height * depth, [&](Val row) {
      emitter.subgroup = row;
      code.store(code.mul(row, width), emitter.inFrame(offsetof(Frame, firstLocalIndex)));
      emitter.mask = emitter.entryMask;
      if (!emitControlFlow(emitter)) code.enter(code.label());
    });
  });
  code.leave();
}

// The caller's third argument says which lanes run.
void emitOneVector(Emitter& emitter) {
  Code& code = emitter.code;
  planWorkspace(emitter, false);
  emitter.subgroup = code.constant(Type::I32, 0);
  emitter.groupX = code.loadUnchanging({Type::I32}, emitter.inFrame(offsetof(Frame, groupX)));
  emitter.entryMask = emitter.maskFromBits(code.argument(2));
  emitter.mask = emitter.entryMask;
  instrumentWorkgroup(emitter);
  if (emitControlFlow(emitter)) code.leave();
}

}  // namespace

Generated generateShader(const Function& function, const Options& options, uint32_t lanes, Code& code) {
  Emitter emitter(function, options, lanes, code);
  describeKernel(emitter);
  if (isRayStage(options.stage)) {
    emitOneVector(emitter);
  } else {
    function.resources.runsByRows ? emitRowLoops(emitter) : WorkgroupLoops(emitter).emit();
  }
  return std::move(emitter.result);
}

Generated generateRoutine(const Function& function, const Options& options, Code& code) {
  Emitter emitter(function, options, options.subgroupSize, code);
  describeKernel(emitter);
  emitOneVector(emitter);
  if (emitter.result.kernel.sites.size() > 1) throw CompileError("internal error: a routine calls the runtime");
  return std::move(emitter.result);
}

}  // namespace scoria::compiler::codegen
