#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

using ir::Type;

Emitter::Emitter(const ir::Function& source, const Options& settings, uint32_t laneCount, Code& target)
    : function(source),
      options(settings),
      lanes(laneCount),
      code(target),
      divergence(source, laneCount),
      accessGroups(source, divergence),
      isTerse(settings.tier == Tier::Quick),
      values_(source.nodeCount()) {}

Val Emitter::held(const ir::Node* node) {
  return node->isConstant() ? code.constant(node->type, node->imm) : values_[node->id];
}

Val Emitter::vector(const ir::Node* node) {
  Val all = code.splat(held(node), lanes);
  const analysis::Shape found = shape(node);
  return found.isLinear() && found.stride != 0 ? code.add(all, code.series({node->type, lanes}, found.stride)) : all;
}

Val Emitter::inAllActiveLanes(Val condition) {
  if (Code::countOf(condition) == 1) return condition;
  return code.complement(code.any(code.both(mask, code.complement(condition))));
}

Val Emitter::maskFromBits(Val bits) {
  const Type type = lanes > 32 ? Type::I64 : Type::I32;
  Val laneBits = code.op(ir::Op::Shl, code.constant(type, 1), code.series({type, lanes}, 1));
  return code.op(ir::Op::Eq, code.both(laneBits, code.resize(bits, type)), laneBits);
}

Val Emitter::withoutHelpers(Val laneMask) {
  if (options.stage != Stage::Fragment) return laneMask;
  return code.both(laneMask,
                   code.complement(maskFromBits(code.load({Type::I64}, inFrame(offsetof(Frame, helperLanes))))));
}

std::vector<Val> Emitter::choose(Val condition, Odds odds, const Choice& yes, const Choice& no) {
  if (const auto known = Code::known(condition)) return *known != 0 ? yes() : no();
  const std::array starts{code.label(), code.label()};
  Label done = code.label();
  code.branch(condition, starts[0], starts[1], odds);
  std::array<std::vector<Val>, 2> results;
  std::array<Label, 2> ends{};
  for (size_t arm = 0; arm < 2; ++arm) {
    code.enter(starts[arm]);
    results[arm] = arm == 0 ? yes() : no();
    ends[arm] = code.here();
    code.jump(done);
  }
  code.enter(done);
  for (size_t i = 0; i < results[0].size(); ++i)
    results[0][i] = code.phi(std::array{results[0][i], results[1][i]}, ends);
  return results[0];
}

Place Emitter::inDispatch(size_t offsetBytes) {
  return {loadAddress(inFrame(offsetof(Frame, dispatch))), static_cast<int64_t>(offsetBytes)};
}

void Emitter::putInSlot(uint32_t slot, Type type, Val value) {
  code.store(code.splat(toStored(type, value), lanes), inFrame(slotOffset(slot)));
}

Val Emitter::takeFromSlot(uint32_t slot, Form form) {
  return fromStored(form.type, code.load({storedType(form.type), form.count}, inFrame(slotOffset(slot))));
}

uint32_t Emitter::addSite(const Site& site) {
  result.kernel.sites.push_back(site);
  return static_cast<uint32_t>(result.kernel.sites.size() - 1);
}

void Emitter::callRuntime(uint32_t site, Val laneMask, std::array<Val, 3> baseOffsetRange) {
  std::vector<Val> arguments{code.argument(), code.constant(Type::I32, site), code.bitsOf(laneMask)};
  while (arguments.size() < 6 && baseOffsetRange[arguments.size() - 3])
    arguments.push_back(baseOffsetRange[arguments.size() - 3]);
  code.callPreservingRegisters(code.load({Type::I64}, inFrame(offsetof(Frame, service))), arguments);
}

}  // namespace scoria::compiler::codegen
