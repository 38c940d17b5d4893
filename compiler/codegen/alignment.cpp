#include "compiler/codegen/alignment.hpp"

#include <algorithm>
#include <bit>
#include <set>

#include "compiler/codegen/route.hpp"
#include "compiler/codegen/slow_path.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using analysis::AccessGroup;

// The low bits that a member's address must have clear.
uint64_t lowBitsOf(const Emitter& emitter, const AccessGroup::Member& member) {
  return emitter.options.checks.align ? std::bit_floor(std::max<uint64_t>(member.node->access.alignment, 1)) - 1 : 0;
}

// Whether a member is aligned wherever an earlier one is, as most members of a structure are.
bool followsFromEarlier(const Emitter& emitter, const AccessGroup& group, const AccessGroup::Member& member) {
  const uint64_t lowBits = lowBitsOf(emitter, member);
  return std::any_of(group.members.data(), &member, [&](const AccessGroup::Member& earlier) {
    const uint64_t distance =
        static_cast<uint64_t>(member.constantBytes) - static_cast<uint64_t>(earlier.constantBytes);
    return lowBitsOf(emitter, earlier) >= lowBits && (distance & lowBits) == 0;
  });
}

const Window& windowOf(const Emitter& emitter, const AccessGroup& group) {
  return emitter.windows.at(group.first()->operands[kWindowOperand]);
}

bool dependsOnLane(const Emitter& emitter, const AccessGroup& group, uint64_t lowBits) {
  const Window& window = windowOf(emitter, group);
  uint64_t steps = static_cast<uint64_t>(window.baseStrideBytes) | static_cast<uint64_t>(group.terms.laneStride);
  for (const analysis::Term& term : group.terms.varying) steps |= static_cast<uint64_t>(term.scale);
  return Code::countOf(window.base) > 1 || (steps & lowBits) != 0;
}

// Terms that cannot change the low bits are left out, so that they do not hold the check inside a loop.
Val misalignedBits(Emitter& emitter, const AccessGroup& group, const AccessGroup::Member& member, uint64_t lowBits) {
  Code& code = emitter.code;
  const Window& window = windowOf(emitter, group);
  analysis::OffsetTerms terms = group.terms;
  const auto isHarmless = [&](const analysis::Term& term) {
    return (static_cast<uint64_t>(term.scale) & lowBits) == 0;
  };
  std::erase_if(terms.shared, isHarmless);
  std::erase_if(terms.varying, isHarmless);
  Val address = code.add(code.resize(window.base, Type::I32), static_cast<uint64_t>(member.constantBytes) & lowBits);
  address =
      code.add(code.add(address, sumOfShared(emitter, terms, Type::I32)), sumOfVarying(emitter, terms, Type::I32));
  const uint64_t stride =
      (static_cast<uint64_t>(window.baseStrideBytes) + static_cast<uint64_t>(terms.laneStride)) & lowBits;
  if (stride != 0) address = code.add(address, code.series({Type::I32, emitter.lanes}, static_cast<int64_t>(stride)));
  return code.both(address, lowBits);
}

void reportOrCount(Emitter& emitter, const AccessGroup& group, const AccessGroup::Member& member, Val lanes) {
  Code& code = emitter.code;
  uint32_t& counters = emitter.result.kernel.layout.misalignmentCounters;
  if (counters == kMisalignmentCounters || emitter.isInCallee)
    return reportMisaligned(emitter, group, member, lanes, kMisalignmentCounters);
  const uint32_t counter = counters++;
  const Place place = emitter.inFrame(offsetof(Frame, misalignments) + counter * sizeof(uint64_t));
  Val count = code.load({Type::I64}, place);
  Val isFirst = code.op(Op::Eq, count, 0);
  code.store(code.select(isFirst, code.i64(1), code.add(count, code.op(Op::PopCount, code.bitsOf(lanes)))), place);
  emitter.rarely(isFirst, [&] { reportMisaligned(emitter, group, member, lanes, counter); });
}

}  // namespace

Val alignedForAllLanes(Emitter& emitter, const AccessGroup& group) {
  Code& code = emitter.code;
  Val bits = code.zero({Type::I32});
  std::set<std::pair<uint64_t, uint64_t>> seen;
  for (const AccessGroup::Member& member : group.members) {
    const uint64_t lowBits = lowBitsOf(emitter, member);
    if (lowBits == 0 || dependsOnLane(emitter, group, lowBits)) continue;
    if (!seen.emplace(lowBits, static_cast<uint64_t>(member.constantBytes) & lowBits).second) continue;
    bits = code.either(bits, misalignedBits(emitter, group, member, lowBits));
  }
  return code.op(Op::Eq, bits, 0);
}

void checkLaneAlignment(Emitter& emitter, const AccessGroup& group) {
  Code& code = emitter.code;
  std::vector<const AccessGroup::Member*> checked;
  const auto bitsOf = [&](const AccessGroup::Member& member) {
    return misalignedBits(emitter, group, member, lowBitsOf(emitter, member));
  };
  Val allBits = code.zero({Type::I32});
  for (const AccessGroup::Member& member : group.members) {
    const uint64_t lowBits = lowBitsOf(emitter, member);
    if (lowBits == 0 || !dependsOnLane(emitter, group, lowBits)) continue;
    const bool follows = followsFromEarlier(emitter, group, member);
    if (!follows) allBits = code.either(allBits, bitsOf(member));
    // One report stands for all the scalars of an instruction.
    if (!follows || checked.empty() || checked.back()->node->location != member.node->location)
      checked.push_back(&member);
  }
  const auto lanesWith = [&](Val bits) { return code.both(emitter.mask, code.op(Op::Ne, bits, 0)); };
  emitter.rarely(code.any(lanesWith(allBits)), [&] {
    for (const AccessGroup::Member* member : checked) {
      Val lanes = emitter.withoutHelpers(lanesWith(bitsOf(*member)));
      emitter.rarely(code.any(lanes), [&] { reportOrCount(emitter, group, *member, lanes); });
    }
  });
}

}  // namespace scoria::compiler::codegen
