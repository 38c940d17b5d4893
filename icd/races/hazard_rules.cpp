#include "icd/races/hazard_rules.hpp"

#include <algorithm>

namespace scoria::icd {
namespace {

using ordering::Level;
using ordering::Moment;
using ordering::PassRole;
using ordering::Scopes;
using ordering::Use;

constexpr ordering::Stages kAnyStage = UINT64_MAX;

bool isTransition(const CommandAccess& access) { return access.role == PassRole::Transition; }
bool isPresent(const CommandAccess& access) { return access.moment.track.use.stages == ordering::kPresentStage; }

// "Render Pass Load Operations", "Render Pass Store Operations" and "Rasterization Order".
bool isOrderedByPass(const CommandAccess& earlier, const CommandAccess& later) {
  if (later.place.pass == 0 || earlier.place.pass != later.place.pass) return false;
  if (later.role == PassRole::Store) return true;
  const bool inOneSubpass = earlier.place.subpass == later.place.subpass;
  switch (earlier.role) {
    case PassRole::None: return false;
    case PassRole::Load: return later.role != PassRole::None;
    case PassRole::Transition: return !inOneSubpass;  // it comes before whichever subpass runs first
    default: return inOneSubpass && later.role == PassRole::Draw;
  }
}

bool needsNoBarrier(const CommandAccess& earlier, const CommandAccess& later) {
  if (!earlier.site.key.conflictsWith(later.site.key)) return true;
  // Shaders can hand data over through atomics, which is not followed from one command to another.
  if (earlier.fences.mayRelease && later.fences.mayAcquire && earlier.site.isCoherent && later.site.isCoherent)
    return true;
  if (earlier.moment.track.queue != later.moment.track.queue) return false;
  if (isTransition(earlier) && isTransition(later)) return true;
  const uint64_t first = earlier.note->number;
  const uint64_t second = later.note->number;
  return (earlier.command == later.command && (first == 0 || second == 0 || first == second)) ||
         isOrderedByPass(earlier, later);
}

// A barrier that names any of this shows the access what it needs to see.
Use wantedBy(const CommandAccess& access) {
  Use use = access.moment.track.use;
  if (access.site.key.isAtomic()) use.accesses |= VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
  if (access.role != PassRole::Draw && access.role != PassRole::Store) return use;
  // It may follow a load operation that only reads.
  constexpr ordering::Stages kTests =
      VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
  if ((use.stages & VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT) != 0) {
    use.accesses |= VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT;
  }
  if ((use.stages & kTests) != 0) {
    use.stages |= kTests;
    use.accesses |= VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
  }
  return use;
}

bool hasReached(const ordering::Clock& clock, const Trace& trace, Level level) {
  return clock.has(trace.access->moment, level) ||
         std::ranges::any_of(trace.releases, [&](const Release& release) { return clock.has(release.moment, level); });
}

template <class Applies>
bool anyEntryHas(const Scopes& scopes, const Trace& trace, Level level, Applies applies) {
  return std::any_of(scopes.entries.rbegin(), scopes.entries.rend(), [&](const Scopes::Entry& entry) {
    return applies(entry) && hasReached(entry.clock, trace, level);
  });
}

bool comesBefore(const Scopes& scopes, const Trace& trace, ordering::Stages stages, Level level) {
  return anyEntryHas(scopes, trace, level, [&](const Scopes::Entry& entry) { return (entry.stages & stages) != 0; });
}

bool isVisible(const ordering::QueueOrder& order, const Trace& write, const Use& use) {
  const auto shows = [&](const Release& release) {
    return release.moment.track.queue == order.queue() && release.visibleTo.overlaps(use);
  };
  return std::ranges::any_of(write.releases, shows) ||
         anyEntryHas(order.scopes(), write, Level::Available,
                     [&](const Scopes::Entry& entry) { return entry.isGlobal && entry.visibleTo.overlaps(use); });
}

// For an access that is not even done before the later one.
Lack lackOfOrder(const ordering::QueueOrder& order, const Trace& earlier, const CommandAccess& later) {
  const Moment& moment = earlier.access->moment;
  if (isPresent(later)) return Lack::Semaphore;
  const bool isInSomeScope = comesBefore(order.scopes(), earlier, kAnyStage & ~ordering::kPresentStage, Level::Done);
  if (moment.track.queue != order.queue() || isPresent(*earlier.access))
    return isInSomeScope ? Lack::WaitStage : Lack::Semaphore;
  if (isTransition(later)) return Lack::SourceStage;
  if (isInSomeScope) return Lack::DestinationStage;
  return order.hasBarrierSince(moment) ? Lack::SourceStage : Lack::Barrier;
}

std::string stageOf(const CommandAccess& access) {
  return std::string(ordering::nameOfStage(access.moment.track.use.stages));
}
std::string accessOf(const CommandAccess& access) {
  return std::string(ordering::nameOfAccess(access.moment.track.use.accesses));
}

std::string sourceMasksFor(const CommandAccess& earlier) {
  return "srcStageMask " + stageOf(earlier) + (earlier.site.key.writes() ? ", srcAccessMask " + accessOf(earlier) : "");
}

}  // namespace

std::optional<Lack> lackBetween(const Trace& earlier, const CommandAccess& later, const ordering::QueueOrder& order) {
  const Scopes& scopes = order.scopes();
  if (needsNoBarrier(*earlier.access, later) || hasReached(scopes.floor, earlier, Level::Done)) return std::nullopt;
  const Use use = wantedBy(later);
  const bool isWrite = earlier.access->site.key.writes();
  if (isWrite && isVisible(order, earlier, use)) return std::nullopt;
  if (!comesBefore(scopes, earlier, use.stages, Level::Done)) return lackOfOrder(order, earlier, later);
  if (!isWrite) return std::nullopt;

  // After a read, a write needs only to wait for that, and it may have been a read of the neighbouring bytes.
  if (later.site.key.act() == abi::Act::Store && comesBefore(scopes, earlier, use.stages, Level::Settled))
    return std::nullopt;
  if (!comesBefore(scopes, earlier, use.stages, Level::Available)) {
    return comesBefore(scopes, earlier, use.stages, Level::AvailableSomewhere) ? Lack::Range : Lack::SourceAccess;
  }
  const bool isShownElsewhere = !isTransition(*earlier.access) && earlier.releases.empty() &&
                                anyEntryHas(scopes, earlier, Level::Available,
                                            [&](const Scopes::Entry& entry) { return entry.visibleTo.overlaps(use); });
  return isShownElsewhere ? Lack::Range : Lack::DestinationAccess;
}

bool isAvailableTo(const Trace& write, const ordering::Dependency& dependency) {
  const Moment& moment = write.access->moment;
  return hasReached(dependency.source, write, Level::Available) ||
         (moment.track.use.overlaps(dependency.sourceScope) && dependency.source.has(moment, Level::Done));
}

std::optional<Lack> lackBeforeTransition(const Trace& earlier, const CommandAccess& later,
                                         const ordering::QueueOrder& order,
                                         std::span<const ordering::Dependency* const> dependencies) {
  if (needsNoBarrier(*earlier.access, later)) return std::nullopt;
  const auto isDone = [&](const ordering::Dependency* each) { return hasReached(each->source, earlier, Level::Done); };
  if (std::ranges::none_of(dependencies, isDone)) return lackOfOrder(order, earlier, later);
  const auto isAvailable = [&](const ordering::Dependency* each) { return isAvailableTo(earlier, *each); };
  if (!earlier.access->site.key.writes() || std::ranges::any_of(dependencies, isAvailable)) return std::nullopt;
  return Lack::SourceAccess;
}

std::string describe(Lack lack, const CommandAccess& earlier, const CommandAccess& later) {
  const std::string barrier = isTransition(later)     ? "the barrier that changes the layout"
                              : isTransition(earlier) ? "the barrier that changed the layout"
                                                      : "the barrier between them";
  const bool needsAccess = earlier.site.key.writes();
  switch (lack) {
    case Lack::Semaphore:
      return isPresent(later) ? "the present lacks a wait for a semaphore that is signalled after it"
             : isPresent(earlier)
                 ? "it lacks a wait for the semaphore or the fence that vkAcquireNextImageKHR signals"
                 : "they are on different queues, and lack a semaphore or a wait by the host between them";
    case Lack::WaitStage:
      return isTransition(later) ? barrier + " lacks the stage of the semaphore's wait in its srcStageMask"
                                 : "the wait for the semaphore lacks " + stageOf(later) + " in its stage mask";
    case Lack::Barrier:
      return "they lack a barrier, with " + sourceMasksFor(earlier) + ", dstStageMask " + stageOf(later) +
             (needsAccess ? ", dstAccessMask " + accessOf(later) : "");
    case Lack::SourceStage: return barrier + " lacks " + stageOf(earlier) + " in its srcStageMask";
    case Lack::DestinationStage: return barrier + " lacks " + stageOf(later) + " in its dstStageMask";
    case Lack::SourceAccess:
      return barrier + " lacks " + accessOf(earlier) + " in its srcAccessMask, for the stage " + stageOf(earlier);
    case Lack::DestinationAccess:
      return barrier + " lacks " + accessOf(later) + " in its dstAccessMask, for the stage " + stageOf(later);
    case Lack::Range: break;
  }
  return barrier + " has the right masks, but its buffer, image or range lacks these bytes";
}

}  // namespace scoria::icd
