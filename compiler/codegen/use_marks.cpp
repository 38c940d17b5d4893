#include "compiler/codegen/use_marks.hpp"

#include "abi/uses.hpp"

namespace scoria::compiler::codegen {

using namespace ir;

void markUse(Emitter& emitter, const analysis::AccessGroup& group) {
  if (!emitter.options.checks.lifetime) return;
  Val start = emitter.windows.at(group.first()->operands[kWindowOperand]).start;
  if (start == nullptr) return;
  Code& code = emitter.code;
  Val granules =
      code.both(code.resize(code.op(Op::LShr, start, memory::kGranuleShift), Type::I32), memory::kTableEntries - 2);
  const auto member = [&](size_t offsetBytes) {
    return emitter.loadAddress(emitter.inDispatch(offsetof(Dispatch, uses) + offsetBytes));
  };
  Val step = member(offsetof(Uses, step));
  const auto addressOfMark = [&](Val granule) {
    return code.add(member(offsetof(Uses, marks)),
                    code.mul(code.convert(Op::ZExt, Type::I64, granule), sizeof(uint64_t)));
  };
  const auto isBehind = [&](Val mark) { return code.op(Op::ULt, code.load({Type::I64}, {mark}), step); };
  const auto raiseIf = [&](Val condition, Val mark) {
    code.store(step, {code.select(condition, mark, emitter.addressOf(emitter.inFrame(offsetof(Frame, discard))))});
  };

  if (Code::countOf(granules) == 1) {
    Val mark = addressOfMark(granules);
    return emitter.rarely(isBehind(mark), [&] { raiseIf(code.any(emitter.withoutHelpers(emitter.mask)), mark); });
  }
  // Lanes tend to stay in their buffers. Granule zero has none.
  Val marked = code.memo(code.zero({Type::I32, emitter.lanes}));
  Val before = code.get(marked);
  Val moved = code.both(emitter.withoutHelpers(emitter.mask), code.op(Op::Ne, granules, before));
  emitter.rarely(code.any(moved), [&] {
    code.set(marked, code.select(moved, granules, before));
    emitter.putInSlot(kIndexSlot, Type::I32, granules);
    emitter.forEachLane(moved, [&](const auto& placeOf) {
      Val mark = addressOfMark(code.load({Type::I32}, placeOf(kIndexSlot, Type::I32)));
      raiseIf(isBehind(mark), mark);
    });
  });
}

}  // namespace scoria::compiler::codegen
