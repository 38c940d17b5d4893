// An access goes through a chain of steps, from the narrowest and quickest to the full rules, until one has settled it.
// Each step is a function of its own that jumps to the next, so the early ones save no registers.
#include "checks/race/order_hooks.hpp"

#include <utility>

#include "checks/race/detector.hpp"
#include "checks/race/sweep.hpp"

namespace scoria::checks {
namespace {

using compiler::Site;

enum class Step : uint8_t { NewCell, Cell, CoveredCell, Uniform, Footprint, NewElements, Each, Last };

constexpr Step stepAfter(Step step) {
  switch (step) {
    case Step::NewCell: return Step::Cell;
    case Step::Cell: return Step::Footprint;
    case Step::CoveredCell: return Step::Uniform;
    case Step::NewElements: return Step::Each;
    default: return Step::Last;
  }
}

// `stamp` has no time.
template <AccessKind kKind, Shadow kShadow>
Sweep<kKind, kShadow> sweepOf(RaceDetector& races, bool isShared, uint64_t sizeBytes, Stamp stamp) {
  return {races.shadow(), races.timeline().horizon(isShared), sizeBytes, races.timeline().now() + stamp};
}

template <AccessKind kKind>
uint64_t sweepGrowing(RaceDetector& races, const LaneAccesses& accesses) {
  const Site& site = accesses.site;
  const uint64_t lanes = accesses.laneMask;
  const bool atomic = kKind == AccessKind::Atomic;
  if (atomic && (!accesses.writes() || races.timeline().takesPart(site.access))) return lanes;
  const auto sweep =
      sweepOf<kKind, Shadow::Growing>(races, accesses.isShared(), accesses.sizeBytes(),
                                      makeStamp(0, accesses.siteNumber, atomic, accesses.frame.firstLocalIndex));
  const auto addressOf = [&](uint32_t lane) { return accesses.hosts[lane] - accesses.shadowOrigin(); };
  if (site.indexType == ir::Type::Void) {
    if (isRow(site)) return sweep.row(addressOf(0), lanes);
    if (kKind == AccessKind::Load && site.laneStrideBytes == 0) return sweep.uniform(addressOf(0), lanes);
  }
  return sweep.each(addressOf, lanes);
}

// For the site and its followers.
template <AccessKind kKind>
[[gnu::noinline, gnu::flatten]] void lastStep(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host,
                                              uint64_t hostOffset, AccessForm /*form*/) noexcept {
  keepingFailure(*frame, [&] {
    RaceDetector& races = *frame->dispatch->races;
    const std::vector<Site>& sites = frame->session->kernel.sites;
    uint32_t dataSlot = kDataSlot;
    for (uint32_t number = site; number <= site + sites[site].followers; ++number) {
      LaneAccesses accesses = accessesOf(*frame, number, laneMask, host + sites[number].constantBytes, hostOffset);
      accesses.data = &frame->slots[std::exchange(dataSlot, dataSlot + sites[number].components)];
      races.noteWindow(number, accesses.hostOffsets[std::countr_zero(laneMask)]);
      if (const uint64_t left = sweepGrowing<kKind>(races, accesses); left != 0) races.check(accesses, left);
    }
  });
}

// Returns the lanes that are left.
template <AccessKind kKind, Step kStep>
uint64_t takeStep(const Frame& frame, uint32_t site, uint64_t lanes, uint64_t host, uint64_t hostOffset,
                  AccessForm form) {
  RaceDetector& races = *frame.dispatch->races;
  if (kKind == AccessKind::Atomic && races.timeline().hasHandshakes()) return lanes;
  races.noteWindow(site, hostOffset);
  const auto sweep = sweepOf<kKind, Shadow::AsItIs>(
      races, form.isShared, form.sizeBytes, (kStep == Step::Footprint ? 0 : form.siteStamp) + frame.firstLocalIndex);
  const uint64_t origin = form.isShared ? hostOffset : 0;
  const uint64_t start = host - origin;
  if constexpr (kStep == Step::NewCell) return sweep.newCell(start, form.shape) ? 0 : lanes;
  if constexpr (kStep == Step::Cell) return sweep.cell(start, form.shape) ? 0 : lanes;
  if constexpr (kStep == Step::CoveredCell) return sweep.coveredCell(start, form.shape) ? 0 : lanes;
  if constexpr (kStep == Step::Uniform) return sweep.uniform(start, lanes);
  if constexpr (kStep == Step::Footprint) {
    const Site& first = frame.session->kernel.sites[site];
    for (uint32_t follower = 1; follower <= first.followers; ++follower) races.noteWindow(site + follower, hostOffset);
    return sweep.footprint(start,
                           *reinterpret_cast<const Footprint*>(frame.session->kernel.tables.data() + first.index))
               ? 0
               : lanes;
  }
  const auto* const hosts = reinterpret_cast<const uint64_t*>(frame.slots[kIndexSlot].bytes);
  const auto addressOf = [=](uint32_t lane) { return hosts[lane] - origin; };
  return kStep == Step::NewElements ? sweep.newElements(addressOf, lanes) : sweep.each(addressOf, lanes);
}

template <AccessKind kKind, Step kStep, bool kHasAvx2>
constexpr HookFunction stepHook();

template <AccessKind kKind, Step kStep, bool kHasAvx2>
void stepOrPassOn(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset, AccessForm form) {
  const uint64_t left = takeStep<kKind, kStep>(*frame, site, laneMask, host, hostOffset, form);
  if (left == 0) return;
  constexpr HookFunction kNext = stepHook<kKind, stepAfter(kStep), kHasAvx2>();
  // Whether a lane's store changes memory depends on the lanes below it, so those stay.
  kNext(frame, site, kKind == AccessKind::Store ? laneMask : left, host, hostOffset, form);
}

template <AccessKind kKind, Step kStep>
[[gnu::flatten, gnu::noinline]] void plainStep(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host,
                                               uint64_t hostOffset, AccessForm form) noexcept {
  stepOrPassOn<kKind, kStep, false>(frame, site, laneMask, host, hostOffset, form);
}

template <AccessKind kKind, Step kStep>
[[gnu::flatten, gnu::noinline, gnu::target("avx2,bmi,bmi2,lzcnt,popcnt")]] void avx2Step(
    Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset, AccessForm form) noexcept {
  stepOrPassOn<kKind, kStep, true>(frame, site, laneMask, host, hostOffset, form);
}

template <AccessKind kKind, Step kStep, bool kHasAvx2>
constexpr HookFunction stepHook() {
  if constexpr (kStep == Step::Last) {
    return lastStep<kKind>;
  } else if constexpr (kHasAvx2) {
    return avx2Step<kKind, kStep>;
  } else {
    return plainStep<kKind, kStep>;
  }
}

template <AccessKind kKind, bool kHasAvx2>
void addHooksOf(Hooks& hooks) {
  const auto hook = [&](Pattern pattern) -> HookFunction& {
    return hooks[static_cast<size_t>(orderHook(kKind, pattern))];
  };
  hook(Pattern::Any) = lastStep<kKind>;
  if constexpr (kKind == AccessKind::Atomic) {
    hook(Pattern::Listed) = stepHook<kKind, Step::Each, kHasAvx2>();
  } else {
    hook(Pattern::Row) = stepHook<kKind, Step::NewCell, kHasAvx2>();
    hook(Pattern::Footprint) = stepHook<kKind, Step::Footprint, kHasAvx2>();
    hook(Pattern::Listed) = stepHook<kKind, Step::NewElements, kHasAvx2>();
  }
  if constexpr (kKind == AccessKind::Load) hook(Pattern::Uniform) = stepHook<kKind, Step::CoveredCell, kHasAvx2>();
}

template <bool kHasAvx2>
void addAllHooks(Hooks& hooks) {
  addHooksOf<AccessKind::Load, kHasAvx2>(hooks);
  addHooksOf<AccessKind::Store, kHasAvx2>(hooks);
  addHooksOf<AccessKind::Atomic, kHasAvx2>(hooks);
}

}  // namespace

void addOrderHooks(Hooks& hooks, CpuLevel cpu) {
  cpu == CpuLevel::V2 ? addAllHooks<false>(hooks) : addAllHooks<true>(hooks);
}

}  // namespace scoria::checks
