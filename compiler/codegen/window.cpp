#include "compiler/codegen/window.hpp"

#include <optional>
#include <ranges>

#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/transpose.hpp"
#include "memory/table_entry.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using analysis::Shape;
using memory::TableEntry;

constexpr size_t kWindowsSearched = 8;

struct Entry {
  Val end = nullptr;
  Val hostOffset = nullptr;
  Val begin = nullptr;  // only for a uniform address
};

// High bits are dropped from the index. An address that has them is still beyond the end of whatever it finds.
Entry readEntry(Emitter& emitter, Val address) {
  Code& code = emitter.code;
  Val table = emitter.loadAddress(emitter.inDispatch(offsetof(Dispatch, table)));
  Val granule = code.resize(code.op(Op::LShr, address, memory::kGranuleShift), Type::I32);
  Val offsets = code.mul(code.both(granule, memory::kTableEntries - 2), sizeof(TableEntry));
  const auto entryOf = [&](uint32_t lane) {
    return code.add(table, code.convert(Op::ZExt, Type::I64, code.extract(offsets, lane)));
  };
  if (Code::countOf(address) == 1) {
    // The other members are read through a pointer that depends on `end`, which keeps them after it.
    Val end = emitter.loadAddress({entryOf(0), offsetof(TableEntry, end)});
    Val live =
        code.select(code.op(Op::Ne, end, 0), entryOf(0), emitter.addressOf(emitter.inFrame(offsetof(Frame, zeros))));
    return {end, emitter.loadAddress({live, offsetof(TableEntry, hostOffset)}),
            emitter.loadAddress({live, offsetof(TableEntry, begin)})};
  }
  if (emitter.isTerse && code.capabilities().hasGather) {
    Val ends = code.gather(Type::I64, {{table, offsetof(TableEntry, end)}, offsets}, code.constant(Type::Bool, 1));
    return {ends,
            code.gather(Type::I64, {{table, offsetof(TableEntry, hostOffset)}, offsets}, code.op(Op::Ne, ends, 0))};
  }
  static_assert(offsetof(TableEntry, end) == 0 && offsetof(TableEntry, hostOffset) == 8);
  std::vector<Val> pairs;
  for (uint32_t lane = 0; lane < emitter.lanes; ++lane)
    pairs.push_back(code.loadUnchanging({Type::I64, 2}, {entryOf(lane)}));
  const std::vector<Val> members = columnsOf(code, pairs);
  return {members[0], members[1]};
}

// Where the table leaves the bounds to the runtime, asks it for those of the region or the run of pages that the
// address is in. Whatever it answers lies inside one live resource, and does not begin above the address.
// Quick code does without: its accesses to such a buffer all go to the runtime, until that makes the shader hot.
Entry narrowed(Emitter& emitter, const Entry& entry, Val address, Val range) {
  if (emitter.options.tier == Tier::Quick) return entry;
  Code& code = emitter.code;
  const uint32_t count = Code::countOf(address);
  Val isDivided = code.op(Op::Eq, entry.end, memory::kDividedEnd);
  std::vector<Val> members{entry.end, entry.hostOffset};
  if (count == 1) members.push_back(entry.begin);
  members = code.revise(count == 1 ? isDivided : code.any(isDivided), emitter.inFrame(offsetof(Frame, service)),
                        std::array{code.argument(), code.constant(Type::I32, kBoundsSite), code.i64(count)},
                        std::array{address, count == 1 ? code.extract(range, 0) : code.splat(range, count)}, members);
  return {members[0], members[1], count == 1 ? members[2] : nullptr};
}

// `range` is that of the descriptor, and zero for a pointer.
Entry lookUp(Emitter& emitter, Val address, Val range) {
  return narrowed(emitter, readEntry(emitter, address), address, range);
}

// Lanes that follow pointers round a loop tend to stay in their buffers for a while.
Entry lookUpUnlessSame(Emitter& emitter, Val addresses) {
  Code& code = emitter.code;
  Val granules = code.resize(code.op(Op::LShr, addresses, memory::kGranuleShift), Type::I32);
  Val known = code.memo(code.zero({Type::I32, emitter.lanes}));  // granule zero is empty
  const Entry last{code.memo(code.zero({Type::I64, emitter.lanes})), code.memo(code.zero({Type::I64, emitter.lanes}))};
  Label changed = code.label();
  Label ready = code.label();
  code.branch(emitter.inAllActiveLanes(code.op(Op::Eq, granules, code.get(known))), ready, changed);
  code.enter(changed);
  const Entry whole = readEntry(emitter, addresses);
  const Entry found = narrowed(emitter, whole, addresses, code.i64(0));
  // Narrowed bounds do not serve the rest of their granule. An address that matches all ones is beyond every end.
  code.set(known, code.select(code.op(Op::Ne, whole.end, memory::kDividedEnd), granules, -1));
  code.set(last.end, found.end);
  code.set(last.hostOffset, found.hostOffset);
  code.jump(ready);
  code.enter(ready);
  return {code.get(last.end), code.get(last.hostOffset)};
}

// A uniform address in the buffer that all lanes' pointers most likely share. Null if they have no reason to.
Val anchorOf(Emitter& emitter, Value pointer) {
  const Shape shape = emitter.shape(pointer);
  if (const Node* origin = analysis::uniformOrigin(pointer, emitter.divergence)) return emitter.held(origin);
  const bool computed =
      shape.isLinear() || shape.kind == Shape::Kind::Regular || (shape.hasStride() && shape.stride != 0);
  return computed ? emitter.code.extract(emitter.held(pointer), 0) : nullptr;
}

// A pointer that is a little beyond one whose window is at hand is most likely in the same buffer.
std::optional<Window> windowBeside(Emitter& emitter, Value pointer) {
  constexpr uint64_t kFarthestBytes = 4096;
  const auto split = [](Value sum) {
    const bool isNear = sum->op == Op::Add && sum->operands[1]->isConstant() && sum->operands[1]->imm < kFarthestBytes;
    return isNear ? std::pair(sum->operands[0], sum->operands[1]->imm) : std::pair(sum, uint64_t{0});
  };
  const auto [start, offsetBytes] = split(pointer);
  for (const Node* node : emitter.pointerWindows | std::views::reverse | std::views::take(kWindowsSearched)) {
    const auto [otherStart, otherBytes] = split(node->operands[0]);
    Window window = emitter.windows.at(node);
    if (otherStart != start || otherBytes > offsetBytes || Code::known(window.biasBytes) != 0) continue;
    window.origin = emitter.code.add(window.origin, offsetBytes - otherBytes);
    window.spanBytes = emitter.code.subtractOrZero(window.spanBytes, offsetBytes - otherBytes);
    window.base = emitter.held(pointer);
    window.isGuess = true;
    return window;
  }
  return std::nullopt;
}

Window pointerWindow(Emitter& emitter, Value pointer) {
  Code& code = emitter.code;

  Val base = emitter.held(pointer);
  Val anchor = anchorOf(emitter, pointer);
  if (const auto beside = anchor ? std::nullopt : windowBeside(emitter, pointer)) return *beside;

  // A guessed route would read lane zero's entry, which is kept up to date only while that lane is active.
  const bool walks = pointer->op == Op::Result && pointer->target->op == Op::Loop && !anchor &&
                     emitter.shape(pointer).kind == Shape::Kind::Varying;
  const Entry entry = walks ? lookUpUnlessSame(emitter, base) : lookUp(emitter, anchor ? anchor : base, code.i64(0));
  Val start = anchor ? entry.begin : base;
  return {.origin = code.add(base, entry.hostOffset),
          .biasBytes = anchor ? code.op(Op::Sub, base, start) : code.i64(0),
          .spanBytes = code.subtractOrZero(entry.end, start),
          .base = base,
          .start = start,
          .baseStrideBytes = emitter.shape(pointer).isLinear() ? emitter.shape(pointer).stride : 0,
          .isGuess = anchor && !emitter.shape(pointer).isUniform()};
}

Window bufferWindow(Emitter& emitter, Val base, Val range) {
  Code& code = emitter.code;
  const Entry entry = lookUp(emitter, base, range);
  return {code.add(base, entry.hostOffset),
          code.i64(0),
          code.op(Op::UMin, code.subtractOrZero(entry.end, base), range),
          base,
          range,
          base};
}

Window hostWindow(Code& code, Val start, Val bytes, bool hasSlack) {
  return {.origin = start,
          .biasBytes = code.i64(0),
          .spanBytes = bytes,
          .base = start,
          .rangeBytes = bytes,
          .hasSlack = hasSlack};
}

}  // namespace

Window setWindow(Emitter& emitter, uint64_t slot) {
  const size_t view = offsetof(Dispatch, sets) + slot * sizeof(SetView);
  return hostWindow(emitter.code, emitter.loadAddress(emitter.inDispatch(view + offsetof(SetView, data))),
                    emitter.loadAddress(emitter.inDispatch(view + offsetof(SetView, sizeBytes))), false);
}

Val privateAddress(Emitter& emitter, uint64_t window) {
  if (emitter.isInCallee) return emitter.passedArrays.at(window);
  Code& code = emitter.code;
  const WorkspacePlan& plan = emitter.plan;
  Val part = code.mul(code.convert(Op::ZExt, Type::I64, emitter.subgroup), plan.privateStrideBytes);
  return code.add(code.add(code.argument(), part), plan.privateOffset + plan.privateOffsets[window]);
}

Window resolveWindow(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  const Resources& resources = emitter.function.resources;
  const WorkspacePlan& plan = emitter.plan;
  const auto own = [&](Place place, size_t bytes, bool hasSlack = true) {
    return hostWindow(code, emitter.addressOf(place), code.constant(Type::I64, bytes), hasSlack);
  };
  switch (node->op) {
    case Op::PointerWindow: return pointerWindow(emitter, node->operands[0]);
    case Op::BufferWindow:
      return bufferWindow(emitter, emitter.operand(node->operands[0]), emitter.operand(node->operands[1]));
    case Op::HostWindow:
      return hostWindow(code, emitter.held(node->operands[0]), emitter.held(node->operands[1]), false);
    case Op::SetWindow: return setWindow(emitter, node->imm);
    case Op::PushWindow:
      return own(emitter.inDispatch(offsetof(Dispatch, pushConstants)), kMaxPushConstantBytes, false);
    case Op::SharedWindow: return own(emitter.inFrame(plan.sharedOffset), resources.sharedBytes);
    case Op::TableWindow: return own({plan.tables[node->imm]}, resources.tables[node->imm].size());
    default: return own({privateAddress(emitter, node->imm)}, resources.privateBytes[node->imm]);
  }
}

}  // namespace scoria::compiler::codegen
