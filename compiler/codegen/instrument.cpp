#include "compiler/codegen/instrument.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "abi/hooks.hpp"
#include "compiler/image/operation.hpp"
#include "compiler/ir/access.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

using Members = std::span<const analysis::AccessGroup::Member>;

Val hookAddress(Emitter& emitter, Hook hook) {
  const size_t member = offsetof(Frame, hooks) + static_cast<size_t>(hook) * sizeof(HookFunction);
  return emitter.code.load({Type::I64}, emitter.inFrame(member));
}

void callHook(Emitter& emitter, Hook hook, Operand site, Val laneMask, Val host, Val hostOffset) {
  Code& code = emitter.code;
  code.call(hookAddress(emitter, hook),
            std::array{code.argument(), site.value ? site.value : code.constant(Type::I32, site.number), laneMask, host,
                       hostOffset});
}

Site watchedSiteOf(const Node* access) {
  return {.op = access->op,
          .window = access->operands[kWindowOperand]->op,
          .type = componentType(access),
          .components = static_cast<uint8_t>(componentsOf(access).size()),
          .access = access->access,
          .location = access->location};
}

// As in LaneAccesses. It is a vector if the lanes have windows of their own.
Val hostOffsetsOf(Emitter& emitter, const Node* access) {
  const Node* windowNode = access->operands[kWindowOperand];
  const Window& window = emitter.windows.at(windowNode);
  return windowNode->op == Op::SharedWindow ? window.origin : emitter.code.op(Op::Sub, window.origin, window.base);
}

void callCheckValue(Emitter& emitter, const Node* access, const LaneAddresses& addresses) {
  Code& code = emitter.code;
  Site site = watchedSiteOf(access);
  Val host = code.i64(0);
  if (addresses.kind == LaneAddresses::Kind::Linear) {
    host = emitter.addressOf(addresses.places.place);
    site.laneStrideBytes = addresses.strideBytes;
  } else {
    site.indexType = Type::I64;
    emitter.putInSlot(kIndexSlot, Type::I64, addressVector(emitter, addresses));
  }
  Val hostOffsets = hostOffsetsOf(emitter, access);
  site.baseInSlot = Code::countOf(hostOffsets) > 1;
  if (site.baseInSlot) emitter.putInSlot(kBaseSlot, Type::I64, hostOffsets);
  callHook(emitter, Hook::CheckValue, emitter.addSite(site), code.bitsOf(emitter.mask), host,
           code.extract(hostOffsets, 0));
}

bool checksOrder(const analysis::AccessGroup::Member& member) {
  return member.node->access.checksOrder && member.repeats == nullptr;
}

// The leading members that one entry can stand for, such as the parts of a structure or the taps of an unrolled
// filter. `sizeBytes` becomes what a lane accesses with all of them.
Members adjacentOf(Members members, uint32_t& sizeBytes) {
  const Node* first = members[0].node;
  sizeBytes = accessBytes(first);
  size_t count = 1;
  for (; count < members.size() && checksOrder(members[count]); ++count) {
    const Node* next = members[count].node;
    const auto start = static_cast<uint64_t>(members[count].constantBytes - members[0].constantBytes);
    const bool joins = first->op == Op::Load ? start <= sizeBytes : start == sizeBytes;
    if (!joins || next->location != first->location || start + accessBytes(next) > UINT8_MAX) break;
    sizeBytes = std::max<uint32_t>(sizeBytes, start + accessBytes(next));
  }
  return members.first(count);
}

void logValues(Emitter& emitter, Members stores, Place place, uint32_t sizeBytes) {
  const LaneAddresses inLog{.places = {place}, .strideBytes = sizeBytes};
  for (const auto& member : stores) {
    std::vector<Val> components;
    for (const Node* data : componentsOf(member.node)) {
      components.push_back(emitter.toStored(data->type, emitter.operand(data)));
    }
    storeLanes(emitter, inLog + (member.constantBytes - stores[0].constantBytes), components);
  }
}

// `addresses` are those of the first member.
void logAccesses(Emitter& emitter, Members members, const LaneAddresses& addresses, uint32_t sizeBytes) {
  Code& code = emitter.code;
  const Site site = watchedSiteOf(members[0].node);
  const bool isLinear = addresses.kind == LaneAddresses::Kind::Linear && std::abs(addresses.strideBytes) <= INT16_MAX;
  const AccessForm form{keyOf(site), static_cast<int16_t>(isLinear ? addresses.strideBytes : 0),
                        static_cast<uint8_t>(sizeBytes),
                        static_cast<uint8_t>((site.window == Op::SharedWindow ? AccessForm::kShared : 0) |
                                             (isLinear ? 0 : AccessForm::kListed))};
  const uint32_t lengthBytes = LogEntry::lengthOf(form, emitter.lanes);

  const auto inLog = [&](size_t member) { return emitter.inFrame(offsetof(Frame, log) + member); };
  Val entry = code.load({Type::I64}, inLog(offsetof(AccessLog, next)));
  const auto put = [&](size_t member, Val value) { code.store(value, {entry, static_cast<int64_t>(member)}); };
  put(offsetof(LogEntry, site),
      code.i64(emitter.addSite(site) | int64_t{lengthBytes} << 8 * offsetof(LogEntry, lengthBytes)));
  put(offsetof(LogEntry, firstLocal), code.load({Type::I16}, emitter.inFrame(offsetof(Frame, firstLocalIndex))));
  put(offsetof(LogEntry, form), code.i64(std::bit_cast<int64_t>(form)));
  put(offsetof(LogEntry, lanes), code.bitsOf(emitter.mask));
  put(offsetof(LogEntry, hostOffset), code.extract(hostOffsetsOf(emitter, members[0].node), 0));
  if (isLinear) {
    put(offsetof(LogEntry, host), emitter.addressOf(addresses.places.place));
  } else {
    put(sizeof(LogEntry), code.splat(addressVector(emitter, addresses), emitter.lanes));
  }
  const bool stores = site.op == Op::Store;
  if (stores) logValues(emitter, members, {entry, LogEntry::valuesOffsetOf(form, emitter.lanes)}, sizeBytes);

  Val next = code.add(entry, lengthBytes);
  code.store(next, inLog(offsetof(AccessLog, next)));
  const bool storesToBuffer = stores && site.window != Op::SharedWindow;
  Val limit =
      code.load({Type::I64}, inLog(storesToBuffer ? offsetof(AccessLog, endForStores) : offsetof(AccessLog, end)));
  emitter.rarely(code.op(Op::ULt, limit, next),
                 [&] { callHook(emitter, Hook::Logged, 0U, code.i64(0), entry, code.i64(0)); });
}

// Whether a word, or the upper half of a wider value, begins as those of unset memory do.
Val looksUnset(Code& code, Type type, Val value) {
  const Type bitsType = integerType(bitWidth(type));
  const uint32_t shift = bitWidth(type) - 32;
  Val bits = type == bitsType ? value : code.convert(Op::Bitcast, bitsType, value);
  return code.op(Op::Eq, code.both(bits, uint64_t{memory::kUnsetPrefixMask} << shift),
                 uint64_t{memory::kUnsetPrefix} << shift);
}

}  // namespace

void instrumentWorkgroup(Emitter& emitter) {
  constexpr uint32_t kLineBytes = 64;
  const Resources& resources = emitter.function.resources;
  const bool fills = emitter.options.checks.uninit && resources.sharedBytes != 0;
  if (!fills && !emitter.options.checks.race) return;
  Code& code = emitter.code;
  // Some of the slack is filled too, since memory::isUnsetAround looks past the byte that it is given.
  const uint32_t unsetBytes = fills ? (resources.sharedBytes / kLineBytes + 2) * kLineBytes : 0;
  callHook(emitter, Hook::BeginWorkgroup, 0U, code.i64(0),
           emitter.addressOf(emitter.inFrame(emitter.plan.sharedOffset)), code.i64(unsetBytes));
}

void instrumentFence(Emitter& emitter, const Node* node) {
  if (!node->access.checksOrder) return;
  Code& code = emitter.code;
  callHook(emitter, Hook::Fence, emitter.addSite({.access = node->access}), code.bitsOf(emitter.mask), code.i64(0),
           code.i64(0));
}

void instrumentOpenBarrier(Emitter& emitter, Val site) {
  if (!emitter.options.checks.race) return;
  Val zero = emitter.code.i64(0);
  callHook(emitter, Hook::OpenBarrier, site, zero, zero, zero);
}

size_t instrumentBeforeAccesses(Emitter& emitter, Members members, const LaneAddresses& addresses) {
  if (!checksOrder(members[0])) return 1;
  uint32_t sizeBytes = 0;
  members = adjacentOf(members, sizeBytes);
  const auto log = [&] { logAccesses(emitter, members, addresses + members[0].constantBytes, sizeBytes); };
  if (emitter.options.stage != Stage::Fragment) {
    log();
    return members.size();
  }
  Code& code = emitter.code;
  Val withHelpers = std::exchange(emitter.mask, emitter.withoutHelpers(emitter.mask));
  Label some = code.label();
  Label done = code.label();
  code.branch(code.any(emitter.mask), some, done, Odds::Likely);
  code.enter(some);
  log();
  code.jump(done);
  code.enter(done);
  emitter.mask = withHelpers;
  return members.size();
}

void instrumentImageCall(Emitter& emitter, const Node* call, Val lanes, Val binding) {
  using enum image::Operation::Kind;
  const auto operation = image::Operation::of(emitter.function.resources.calls[call->imm]);
  if (!emitter.options.checks.race || !operation.touchesTexels()) return;
  const Site site{.op = operation.kind == Write    ? Op::Store
                        : operation.kind == Atomic ? Op::Atomic
                                                   : Op::Load,
                  .window = Op::BufferWindow,
                  .components = 0,  // the size is the view's
                  .access = call->access,
                  .location = call->location};
  callHook(emitter, Hook::Texels, emitter.addSite(site), emitter.code.bitsOf(lanes), binding, emitter.code.i64(0));
}

void instrumentAfterAccess(Emitter& emitter, const Node* access, const LaneAddresses& addresses,
                           std::span<const Val> results) {
  const uint32_t components = access->access.checkedComponents;
  if (components == 0) return;
  Code& code = emitter.code;
  const auto check = [&] {
    if (access->op == Op::Atomic) emitter.putInSlot(kDataSlot, componentType(access), results[0]);
    callCheckValue(emitter, access, addresses);
  };
  const Type type = componentType(access);
  if (bitWidth(type) < 32) return check();

  Val suspect = code.constant(Type::Bool, 0);
  for (size_t i = 0; i < results.size(); ++i) {
    if ((components >> i & 1) != 0) suspect = code.either(suspect, looksUnset(code, type, results[i]));
  }
  emitter.rarely(Code::countOf(suspect) == 1 ? suspect : code.any(code.both(suspect, emitter.mask)), check);
}

}  // namespace scoria::compiler::codegen
