// A group of accesses: a guessed route if there is one, then the general route, then the runtime.
#include <map>
#include <utility>

#include "compiler/codegen/alignment.hpp"
#include "compiler/codegen/instrument.hpp"
#include "compiler/codegen/read_ahead.hpp"
#include "compiler/codegen/route.hpp"
#include "compiler/codegen/slow_path.hpp"
#include "compiler/codegen/use_marks.hpp"
#include "compiler/ir/access.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using analysis::AccessGroup;
using Kind = LaneAddresses::Kind;
using Results = std::vector<Val>;

constexpr size_t kMostGroupsWithTwoFastRoutes = 32;

bool loadsOneWord(const AccessGroup::Member& member) {
  const Row row = rowOf(member.node);
  return member.node->op == Op::Load && !member.repeats && row.components == 1 && row.bytes() == kWordBytes;
}

class AccessEmitter {
 public:
  AccessEmitter(Emitter& emitter, const AccessGroup& group) : emitter_(emitter), code_(emitter.code), group_(group) {}

  Results emit() {
    const std::optional<Route> guess = guessedRoute(emitter_, group_);
    if (!guess && emitter_.wordsAhead.contains(&group_))
      return readAhead(emitter_, group_, [&] { return emitGeneral(false); });
    if (!guess) return emitGeneral(false);
    const auto otherwise = [&] {
      const bool wasTerse = emitter_.isTerse;
      emitter_.isTerse |= emitter_.accessGroups.all().size() > kMostGroupsWithTwoFastRoutes;
      Results results = emitGeneral(true);
      emitter_.isTerse = wasTerse;
      return results;
    };
    return emitter_.choose(guess->allowed, Odds::Even, [&] { return transfer(guess->addresses); }, otherwise);
  }

 private:
  Results emitGeneral(bool guessed) {
    const Route route = generalRoute(emitter_, group_);
    remarkOn(route.addresses, guessed);
    const auto slowly = [&] {
      const bool wasCold = code_.setCold(true);
      Results results = accessSlowly(emitter_, group_);
      code_.setCold(wasCold);
      return results;
    };
    return emitter_.choose(route.allowed, Odds::Likely, [&] { return transfer(route.addresses); }, slowly);
  }

  void remarkOn(const LaneAddresses& addresses, bool guessed) {
    const Node* node = group_.first();
    const Window& window = emitter_.windows.at(node->operands[kWindowOperand]);
    if (Code::countOf(window.spanBytes) > 1) {
      emitter_.remark(node, "each invocation looks up its own buffer, because their pointers differ");
    } else if (guessed) {
      emitter_.remark(node, "a test at run time chooses between a vector access and one for each invocation");
    } else if (addresses.kind != Kind::Linear && node->op != Op::Atomic) {
      emitter_.remark(node, node->op == Op::Load
                                ? "this load needs a gather, because its index differs between invocations"
                                : "this store needs a scatter, because its index differs between invocations");
    }
  }

  // Private memory keeps the lanes' copies of each scalar side by side. The route has scaled its own part already.
  LaneAddresses interleaved(LaneAddresses addresses, int64_t offsetBytes, uint32_t size) {
    Places& places = addresses.places;
    places.place.offsetBytes = static_cast<int64_t>(static_cast<uint64_t>(offsetBytes) * emitter_.lanes);
    if (addresses.kind == Kind::Linear) {
      addresses.strideBytes = size;
    } else if (addresses.kind == Kind::Scattered) {
      places.place.address = code_.add(places.place.address, code_.series({Type::I64, emitter_.lanes}, size));
    } else {
      const uint32_t step = places.unitBytes * emitter_.lanes;
      places.unitBytes = size >= 4 && step % size == 0 ? size : 1;
      places.index = code_.add(code_.mul(places.index, step / places.unitBytes),
                               code_.series({Type::I32, emitter_.lanes}, size / places.unitBytes));
      if (addresses.spareIndex) addresses.spareIndex = code_.mul(addresses.spareIndex, step / places.unitBytes);
    }
    return addresses;
  }

  void addResult(const Node* node, Val stored, Results& results) {
    results.push_back(
        code_.splat(emitter_.fromStored(componentType(node), stored), emitter_.formOf(node->results[0]).count));
  }

  // Of the components from `first` on.
  void transferPart(const Node* node, const LaneAddresses& addresses, uint32_t first, uint32_t count,
                    Results& results) {
    const Type type = componentType(node);
    if (node->op == Op::Atomic) return addResult(node, atomicLanes(emitter_, addresses, node), results);
    if (node->op == Op::Load) {
      for (Val component : loadLanes(emitter_, addresses, {rowOf(node).type, count}))
        addResult(node, component, results);
      return;
    }
    std::vector<Val> components;
    for (const Node* data : componentsOf(node).subspan(first, count)) {
      components.push_back(emitter_.toStored(type, emitter_.operand(data)));
    }
    storeLanes(emitter_, addresses, components);
  }

  // A gather's time goes by its count of elements, so two members that load adjacent words share one. Gives the words
  // by their members' constants.
  std::map<int64_t, Val> gatherPairs(const LaneAddresses& addresses) {
    std::map<int64_t, Val> words;
    if (addresses.kind == Kind::Linear || group_.first()->operands[kWindowOperand]->op == Op::PrivateWindow) return {};
    for (const AccessGroup::Member& member : group_.members) {
      if (loadsOneWord(member)) words.emplace(member.constantBytes, nullptr);
    }
    for (auto low = words.begin(); low != words.end();) {
      const auto high = std::next(low);
      if (high == words.end() || high->first - kWordBytes != low->first) {
        low = words.erase(low);
        continue;
      }
      const std::vector<Val> pair = loadLanes(emitter_, addresses + low->first, {Type::I32, 2});
      low->second = pair[0];
      high->second = pair[1];
      low = std::next(high);
    }
    return words;
  }

  Results transfer(const LaneAddresses& addresses) {
    markUse(emitter_, group_);
    Results results;
    const std::map<int64_t, Val> words = gatherPairs(addresses);
    std::span<const AccessGroup::Member> unwatched = group_.members;
    for (const AccessGroup::Member& member : group_.members) {
      if (&member == unwatched.data()) {
        unwatched = unwatched.subspan(instrumentBeforeAccesses(emitter_, unwatched, addresses));
      }
      if (member.repeats) {  // its results only hold their places
        for (const Node* result : member.node->results) results.push_back(code_.zero(emitter_.formOf(result)));
        continue;
      }
      const Row row = rowOf(member.node);
      if (member.node->operands[kWindowOperand]->op != Op::PrivateWindow) {
        const LaneAddresses own = addresses + member.constantBytes;
        if (const auto word = words.find(member.constantBytes); word != words.end() && loadsOneWord(member)) {
          addResult(member.node, code_.convert(Op::Bitcast, row.type, word->second), results);
        } else {
          transferPart(member.node, own, 0, row.components, results);
        }
        instrumentAfterAccess(emitter_, member.node, own, std::span(results).last(member.node->results.size()));
        continue;
      }
      for (uint32_t i = 0; i < row.components; ++i) {
        const int64_t offset = member.constantBytes + int64_t{i} * row.componentBytes();
        LaneAddresses copies = interleaved(addresses, offset, row.componentBytes());
        if (member.node->op == Op::Load && emitter_.shape(member.node->results[0]).isUniform()) {
          Places& places = copies.places;
          places.place.address = code_.add(places.place.address,
                                           code_.mul(emitter_.firstActiveLane(), std::exchange(copies.strideBytes, 0)));
        }
        transferPart(member.node, copies, i, 1, results);
      }
    }
    checkLaneAlignment(emitter_, group_);
    return results;
  }

  Emitter& emitter_;
  Code& code_;
  const AccessGroup& group_;
};

}  // namespace

void emitAccesses(Emitter& emitter, const AccessGroup& group) {
  const Results results = AccessEmitter(emitter, group).emit();
  auto next = results.begin();
  for (const AccessGroup::Member& member : group.members) {
    for (const Node* result : member.node->results) {
      // Copies that come by way of the slow path would each take a register.
      emitter.define(result, member.repeats ? emitter.held(member.repeats->results[result->imm]) : *next);
      ++next;
    }
  }
}

}  // namespace scoria::compiler::codegen
