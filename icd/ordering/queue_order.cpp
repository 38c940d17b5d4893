#include "icd/ordering/queue_order.hpp"

#include <algorithm>

#include "icd/instance/physical_device.hpp"

namespace scoria::icd::ordering {

static_assert(std::ranges::max(kQueueFamilies, {}, &QueueFamily::queueCount).queueCount * kQueueFamilies.size() <=
              kMaxQueues);

void Scopes::add(const Entry& entry) {
  const auto alike = std::ranges::find_if(entries, [&](const Entry& other) {
    return other.stages == entry.stages && other.visibleTo == entry.visibleTo && other.isGlobal == entry.isGlobal;
  });
  if (alike == entries.end()) return entries.push_back(entry);
  alike->clock.join(entry.clock);
  std::rotate(alike, alike + 1, entries.end());
}

Clock Scopes::before(Stages stages) const {
  Clock clock = floor;
  for (const Entry& entry : entries) {
    if ((entry.stages & stages) != 0) clock.join(entry.clock);
  }
  clock.joinStages(begun, stages);
  return clock;
}

QueueOrder::QueueOrder(uint32_t family, uint32_t indexInFamily)
    : queue_(indexInFamily * kQueueFamilies.size() + family) {}

uint32_t QueueOrder::family() const { return queue_ % kQueueFamilies.size(); }

Moment QueueOrder::mark(Use use) {
  const Moment moment{{queue_, use}, ++number_};
  scopes_.begun.add(moment, Level::Done);
  return moment;
}

std::vector<Dependency> QueueOrder::prepare(const Barriers& barriers, std::span<const Origin> origins) {
  lastBarrier_ = ++number_;
  std::vector<Dependency> dependencies;
  for (const Barrier& barrier : barriers.barriers) {
    const Origin& origin = origins[barrier.origin];
    const Stages laterStages = withLaterStages(barrier.destination.stages);
    Dependency& made = dependencies.emplace_back(Dependency{
        .source = origin.scopes->before(withEarlierStages(barrier.source.stages) & withEarlierStages(origin.stages)),
        .sourceScope = accessScopeOf(barrier.source),
        .moment = {{queue_, {laterStages}}, barrier.isGlobal ? 0 : number_},
        .laterStages = laterStages,
        .visibleTo = accessScopeOf(barrier.destination),
        .isGlobal = barrier.isGlobal});
    made.source.promote(Level::Available, Level::Settled);
    made.source.promote(Level::Done, barrier.isGlobal ? Level::Available : Level::AvailableSomewhere, made.sourceScope);
  }
  for (const Transition& transition : barriers.transitions) {
    for (const uint32_t index : transition.barriers) {
      Dependency& dependency = dependencies[index];
      dependency.moment.number = number_;
      // The second scope of a release is ignored.
      if (transition.releasingFamily == family()) signalled_.add(dependency.moment, Level::Available);
    }
  }
  return dependencies;
}

void QueueOrder::follow(std::span<const Dependency> dependencies) {
  for (const Dependency& dependency : dependencies) {
    Scopes::Entry entry{dependency.laterStages, dependency.visibleTo, dependency.isGlobal, dependency.source};
    if (dependency.moment.number != 0) entry.clock.add(dependency.moment, Level::Available);
    scopes_.add(entry);
  }
}

Clock QueueOrder::source(Stages stages) const {
  Clock clock = scopes_.before(withEarlierStages(stages));
  if (stages != kPresentStage) clock.join(signalled_);
  clock.promote(Level::Done, Level::Settled);
  return clock;
}

Clock QueueOrder::signal(Stages stages) {
  Clock clock = source(stages);
  if (stages != kPresentStage) signalled_ = clock;
  return clock;
}

void QueueOrder::wait(const Clock& signalled, Stages stages) {
  const Stages laterStages = stages == kPresentStage ? stages : withLaterStages(stages);
  scopes_.add({laterStages, accessScopeOf({laterStages, kAllAccesses}), true, signalled});
  signalled_.join(signalled);
}

void QueueOrder::beginPass(bool resumes) {
  place_ = {resumes ? passCount_ : ++passCount_, 0};
  passScopes_.clear();
}

void QueueOrder::beginSubpass(std::span<const uint32_t> predecessors) {
  if (passScopes_.empty()) return passScopes_.push_back(scopes_);
  scopes_.entries = passScopes_[0].entries;
  for (const uint32_t subpass : predecessors) {
    for (const Scopes::Entry& entry : passScopes_.at(subpass + 1).entries) scopes_.add(entry);
  }
}

void QueueOrder::endSubpass() {
  passScopes_.push_back(scopes_);
  ++place_.subpass;
}

std::vector<Origin> QueueOrder::passOrigins() const {
  std::vector<Origin> origins;
  for (const Scopes& scopes : passScopes_) origins.push_back({&scopes});
  return origins;
}

void QueueOrder::endPass() {
  for (size_t i = 1; i + 1 < passScopes_.size(); ++i) {
    for (const Scopes::Entry& entry : passScopes_[i].entries) scopes_.add(entry);
  }
  place_ = {};
}

}  // namespace scoria::icd::ordering
