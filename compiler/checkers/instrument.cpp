#include "compiler/checkers/instrument.hpp"

#include "compiler/checkers/hooks.hpp"
#include "compiler/ir/access.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::compiler::checkers {
namespace {

using namespace ir;
using codegen::Emitter;
using codegen::LaneAddresses;
using runtime::Site;

void callHook(Emitter& emitter, Hook hook, Operand site, Val laneMask, Val host, Val hostOffset) {
  Code& code = emitter.code;
  const size_t member = offsetof(runtime::Frame, hooks) + static_cast<size_t>(hook) * sizeof(HookFunction);
  code.call(code.load({Type::I64}, emitter.inFrame(member)),
            std::array{code.argument(), site.value ? site.value : code.constant(Type::I32, site.number), laneMask, host,
                       hostOffset});
}

void callAccessHook(Emitter& emitter, Hook hook, const Node* access, const LaneAddresses& addresses,
                    std::span<const Val> data) {
  Code& code = emitter.code;
  const Node* windowNode = access->operands[kWindowOperand];
  Site site{.op = access->op,
            .window = windowNode->op,
            .type = componentType(access),
            .components = static_cast<uint8_t>(componentsOf(access).size()),
            .access = access->access,
            .location = access->location};
  for (uint32_t i = 0; i < data.size(); ++i) emitter.putInSlot(runtime::kDataSlot + i, site.type, data[i]);

  Val host = code.i64(0);
  if (addresses.kind == LaneAddresses::Kind::Linear) {
    host = emitter.addressOf(addresses.places.place);
    site.laneStrideBytes = addresses.strideBytes;
  } else {
    site.indexType = Type::I64;
    emitter.putInSlot(runtime::kIndexSlot, Type::I64, addressVector(emitter, addresses));
  }
  const codegen::Window& window = emitter.windows.at(windowNode);
  Val hostOffset = site.window == Op::SharedWindow ? window.origin : code.op(Op::Sub, window.origin, window.base);
  site.baseInSlot = Code::countOf(hostOffset) > 1;
  if (site.baseInSlot) emitter.putInSlot(runtime::kBaseSlot, Type::I64, std::exchange(hostOffset, code.i64(0)));
  callHook(emitter, hook, emitter.addSite(site), code.bitsOf(emitter.mask), host, hostOffset);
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
  const bool fills = emitter.options.checks.uninit && resources.sharedBytes != 0 && !resources.zeroShared;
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

void instrumentBeforeAccess(Emitter& emitter, const Node* access, const LaneAddresses& addresses) {
  if (!access->access.checksOrder) return;
  std::vector<Val> data;
  if (access->op == Op::Store) {
    for (const Node* component : componentsOf(access)) data.push_back(emitter.operand(component));
  }
  callAccessHook(emitter, Hook::CheckOrder, access, addresses, data);
}

void instrumentAfterAccess(Emitter& emitter, const Node* access, const LaneAddresses& addresses,
                           std::span<const Val> results) {
  const uint32_t components = access->access.checkedComponents;
  if (components == 0) return;
  Code& code = emitter.code;
  const auto check = [&] {
    callAccessHook(emitter, Hook::CheckValue, access, addresses, results.first(access->op == Op::Atomic ? 1 : 0));
  };
  const Type type = componentType(access);
  if (bitWidth(type) < 32) return check();

  Val suspect = code.constant(Type::Bool, 0);
  for (size_t i = 0; i < results.size(); ++i) {
    if ((components >> i & 1) != 0) suspect = code.either(suspect, looksUnset(code, type, results[i]));
  }
  emitter.rarely(Code::countOf(suspect) == 1 ? suspect : code.any(code.both(suspect, emitter.mask)), check);
}

}  // namespace scoria::compiler::checkers
