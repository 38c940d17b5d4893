#include "compiler/codegen/instrument.hpp"

#include <algorithm>
#include <bit>

#include "abi/hooks.hpp"
#include "abi/stamp.hpp"
#include "compiler/checkers/footprint.hpp"
#include "compiler/ir/access.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using checkers::FootprintMember;

using Members = std::span<const analysis::AccessGroup::Member>;

Val hookAddress(Emitter& emitter, Hook hook) {
  const size_t member = offsetof(Frame, hooks) + static_cast<size_t>(hook) * sizeof(HookFunction);
  return emitter.code.load({Type::I64}, emitter.inFrame(member));
}

void callHook(Emitter& emitter, Val hook, Operand site, Val laneMask, Val host, Val hostOffset, AccessForm form = {}) {
  Code& code = emitter.code;
  code.call(hook, std::array{code.argument(), site.value ? site.value : code.constant(Type::I32, site.number), laneMask,
                             host, hostOffset, code.i64(std::bit_cast<int64_t>(form))});
}

void callHook(Emitter& emitter, Hook hook, Operand site, Val laneMask, Val host, Val hostOffset) {
  callHook(emitter, hookAddress(emitter, hook), site, laneMask, host, hostOffset);
}

// Hands an access's addresses to a hook.
class AccessCall {
 public:
  AccessCall(Emitter& emitter, const Node* access, const LaneAddresses& addresses, bool isListed)
      : emitter_(emitter), host_(emitter.code.i64(0)) {
    const Node* windowNode = access->operands[kWindowOperand];
    common_.window = windowNode->op;
    if (isListed) {
      common_.indexType = Type::I64;
      emitter.putInSlot(kIndexSlot, Type::I64, addressVector(emitter, addresses));
    } else {
      host_ = emitter.addressOf(addresses.places.place);
      common_.laneStrideBytes = addresses.strideBytes;
    }
    const Window& window = emitter.windows.at(windowNode);
    hostOffset_ =
        common_.window == Op::SharedWindow ? window.origin : emitter.code.op(Op::Sub, window.origin, window.base);
    common_.baseInSlot = Code::countOf(hostOffset_) > 1;
    if (common_.baseInSlot) emitter.putInSlot(kBaseSlot, Type::I64, hostOffset_);
  }

  Site siteOf(const Node* access) const {
    Site site = common_;
    site.op = access->op;
    site.type = componentType(access);
    site.components = static_cast<uint8_t>(componentsOf(access).size());
    site.access = access->access;
    site.location = access->location;
    return site;
  }

  void make(Val hook, uint32_t site, AccessForm form = {}) const {
    Code& code = emitter_.code;
    callHook(emitter_, hook, site, code.bitsOf(emitter_.mask), host_, code.extract(hostOffset_, 0), form);
  }

 private:
  Emitter& emitter_;
  Site common_;
  Val host_;
  Val hostOffset_ = nullptr;
};

bool checksOrder(const analysis::AccessGroup::Member& member) {
  return member.node->access.checksOrder && member.repeats == nullptr;
}

uint32_t siteStampOf(const Node* access, size_t site) {
  return static_cast<uint32_t>(makeStamp(0, site, access->op == Op::Atomic, 0));
}

// For members whose sites will be the next to be added.
std::optional<uint32_t> footprintOf(Emitter& emitter, Members members, const LaneAddresses& addresses) {
  const Op op = members[0].node->op;
  if (addresses.kind != LaneAddresses::Kind::Linear || op == Op::Atomic) return std::nullopt;
  Kernel& kernel = emitter.result.kernel;
  std::vector<FootprintMember> parts;
  for (const auto& member : members) {
    parts.push_back({member.constantBytes - members[0].constantBytes, accessBytes(member.node),
                     siteStampOf(member.node, kernel.sites.size() + parts.size())});
  }
  return checkers::addFootprint(parts, addresses.strideBytes, emitter.lanes, op == Op::Store, kernel.tables);
}

// The leading members whose lanes interleave.
Members interleavedOf(const Emitter& emitter, Members members, const LaneAddresses& addresses) {
  const auto end = std::ranges::find_if_not(members.subspan(1), [&](const auto& member) {
    return checksOrder(member) &&
           std::abs(member.constantBytes - members[0].constantBytes) < addresses.strideBytes * emitter.lanes;
  });
  return {members.begin(), end};
}

Pattern patternOf(const Site& site, bool hasFootprint) {
  if (hasFootprint) return site.followers == 0 && isRow(site) ? Pattern::Row : Pattern::Footprint;
  if (site.op == Op::Atomic && (site.access.atomic == AtomicOp::Load || site.access.release)) return Pattern::Any;
  if (site.indexType != Type::Void) return Pattern::Listed;
  return site.op == Op::Load && site.laneStrideBytes == 0 && std::has_single_bit(site.components) ? Pattern::Uniform
                                                                                                  : Pattern::Any;
}

// There is one member unless they have a footprint.
void checkOrder(Emitter& emitter, Members members, const LaneAddresses& addresses, std::optional<uint32_t> footprint) {
  Code& code = emitter.code;
  const Node* access = members[0].node;
  const bool staysLinear =
      footprint || addresses.isUniform() ||
      (addresses.kind == LaneAddresses::Kind::Linear && addresses.strideBytes == accessBytes(access));
  const AccessCall call(emitter, access, addresses + members[0].constantBytes, !staysLinear);
  const auto number = static_cast<uint32_t>(emitter.result.kernel.sites.size());
  uint32_t slot = kDataSlot;
  for (const auto& member : members) {
    Site site = call.siteOf(member.node);
    site.followers = static_cast<uint8_t>(&members.back() - &member);
    site.constantBytes = member.constantBytes - members[0].constantBytes;
    site.index = footprint.value_or(0);
    emitter.addSite(site);
    if (site.op != Op::Store) continue;
    for (const Node* data : componentsOf(member.node)) emitter.putInSlot(slot++, site.type, emitter.operand(data));
  }

  const Site& site = emitter.result.kernel.sites[number];
  const Pattern pattern = patternOf(site, footprint.has_value());
  Val hook = hookAddress(emitter, orderHook(site.accessKind(), pattern));
  if (footprint && !emitter.allLanesActive()) {
    hook = code.select(code.any(code.complement(emitter.mask)),
                       hookAddress(emitter, orderHook(site.accessKind(), Pattern::Any)), hook);
  }
  const auto shiftOf = [](uint32_t bytes) { return static_cast<uint8_t>(std::countr_zero(bytes)); };
  const uint32_t sizeBytes = accessBytes(access);
  call.make(hook, number,
            {siteStampOf(access, number),
             {shiftOf(pattern == Pattern::Row ? sizeBytes * emitter.lanes : sizeBytes), shiftOf(sizeBytes)},
             static_cast<uint8_t>(sizeBytes),
             site.window == Op::SharedWindow});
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
  if (emitter.options.stage != Stage::Compute || (!fills && !emitter.options.checks.race)) return;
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
  members = interleavedOf(emitter, members, addresses);
  std::optional<uint32_t> footprint = footprintOf(emitter, members, addresses);
  if (!footprint && members.size() > 1) {
    members = members.first(1);
    footprint = footprintOf(emitter, members, addresses);
  }
  if (emitter.options.stage != Stage::Fragment) {
    checkOrder(emitter, members, addresses, footprint);
    return members.size();
  }
  Code& code = emitter.code;
  Val withHelpers = std::exchange(emitter.mask, emitter.withoutHelpers(emitter.mask));
  Label some = code.label();
  Label done = code.label();
  code.branch(code.any(emitter.mask), some, done, Odds::Likely);
  code.enter(some);
  checkOrder(emitter, members, addresses, footprint);
  code.jump(done);
  code.enter(done);
  emitter.mask = withHelpers;
  return members.size();
}

void instrumentAfterAccess(Emitter& emitter, const Node* access, const LaneAddresses& addresses,
                           std::span<const Val> results) {
  const uint32_t components = access->access.checkedComponents;
  if (components == 0) return;
  Code& code = emitter.code;
  const auto check = [&] {
    if (access->op == Op::Atomic) emitter.putInSlot(kDataSlot, componentType(access), results[0]);
    const AccessCall call(emitter, access, addresses, addresses.kind != LaneAddresses::Kind::Linear);
    call.make(hookAddress(emitter, Hook::CheckValue), emitter.addSite(call.siteOf(access)));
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
