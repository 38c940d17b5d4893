#include "checks/race/handshakes.hpp"

#include <algorithm>
#include <span>

namespace scoria::checks {
namespace {

// Those of the invocation, of its subgroup and of its workgroup.
std::array<uint64_t, 3> offerKeys(const Actor& actor) {
  return {actor.workgroup + actor.local, actor.workgroup + kMaxWorkgroupInvocations + actor.subgroup,
          actor.workgroup + 2 * uint64_t{kMaxWorkgroupInvocations}};
}

// Clearing a table takes time in proportion to the most that it ever held.
template <class Table>
void discard(Table& table) {
  if (!table.empty()) table = Table();
}

}  // namespace

void Handshakes::clear() {
  discard(published_);
  discard(offers_[kDevice]);
  beginWorkgroup();
}

void Handshakes::beginWorkgroup() {
  invocations_.clear();
  group_ = {};
  fenced_ = false;
  discard(offers_[kWorkgroup]);
}

// The usual way to publish a workgroup's results has the fence before the barrier, and the atomic after it.
void Handshakes::openWorkgroupBarrier(Time now) {
  for (const Knowledge& knowledge : invocations_) {
    group_.acquired = std::max(group_.acquired, knowledge.seen);
    if (knowledge.released[kDevice].now != 0) group_.released = now;
  }
  invocations_.clear();
  fenced_ = false;
}

void Handshakes::openSubgroupBarrier(uint32_t firstLocal, uint32_t lanes, const Progress& progress) {
  if (firstLocal >= invocations_.size()) return;
  knowledgeOf(firstLocal + lanes - 1);
  const auto members = std::span(invocations_).subspan(firstLocal, lanes);
  Knowledge pooled;
  for (const Knowledge& member : members) {
    pooled.acquired = pooled.seen = std::max(pooled.seen, member.seen);
    for (const Reach reach : {kWorkgroup, kDevice}) {
      if (member.released[reach].now != 0) pooled.released[reach] = progress;
    }
  }
  std::ranges::fill(members, pooled);
}

void Handshakes::acquire(uint32_t local) {
  if (local < invocations_.size()) invocations_[local].acquired = invocations_[local].seen;
}

void Handshakes::release(uint32_t local, ir::Scope scope, const Progress& progress) {
  Knowledge& knowledge = knowledgeOf(local);
  knowledge.released[kWorkgroup] = progress;
  fenced_ = true;
  if (scope != ir::Scope::Device) return;
  // What it has acquired from within its workgroup goes along.
  knowledge.released[kDevice] = {progress.now, progress.subgroupBarrier,
                                 std::max(progress.workgroupBarrier, knowledge.seen)};
}

void Handshakes::readAtomic(uint32_t local, uint64_t address) {
  const auto found = published_.find(address);
  if (found == published_.end()) return;
  Time& seen = knowledgeOf(local).seen;
  seen = std::max(seen, found->second);
}

void Handshakes::writeAtomic(const Actor& actor, uint64_t address, Time now) {
  const std::array keys = offerKeys(actor);
  for (const Reach reach : {kWorkgroup, kDevice}) {
    const Progress fence = actor.local < invocations_.size() ? invocations_[actor.local].released[reach] : Progress{};
    const std::array ends{fence.now, fence.subgroupBarrier, std::max(fence.workgroupBarrier, group_.released)};
    if (ends[2] == 0) continue;
    for (size_t i = 0; i < keys.size(); ++i) {
      Offer& offer = offers_[reach].try_emplace(keys[i], Offer{.since = now}).first->second;
      offer.until = std::max(offer.until, ends[i]);
    }
    published_[address] = now;
  }
}

bool Handshakes::orders(const Actor& earlier, Stamp stamp, const Actor& later, bool bypassesCaches) const {
  Time known = group_.acquired;
  if (later.local < invocations_.size()) {
    const Knowledge& knowledge = invocations_[later.local];
    known = std::max(known, bypassesCaches ? knowledge.seen : knowledge.acquired);
  }
  if (known == 0) return false;
  const auto& offers = offers_[earlier.workgroup == later.workgroup ? kWorkgroup : kDevice];
  const std::array keys = offerKeys(earlier);
  return std::ranges::any_of(keys, [&](uint64_t key) {
    const auto found = offers.find(key);
    if (found == offers.end() || found->second.since > known) return false;
    // The atomic that carries a release comes after the fence.
    return stamp < found->second.until || (key == keys[0] && isAtomic(stamp));
  });
}

Handshakes::Knowledge& Handshakes::knowledgeOf(uint32_t local) {
  if (local >= invocations_.size()) invocations_.resize(local + 1);
  return invocations_[local];
}

}  // namespace scoria::checks
