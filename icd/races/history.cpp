#include "icd/races/history.hpp"

#include <algorithm>

namespace scoria::icd {
namespace {

using memory::PageBits;

bool takesPlaceOf(const CommandAccess& later, const CommandAccess& earlier) {
  const abi::AccessKey key = later.site.key;
  if (key.writes() && key.conflictsWith(earlier.site.key)) return true;
  return later.moment.track == earlier.moment.track && key.act() == earlier.site.key.act();
}

// Gives whether nothing is left.
bool takeAway(Trace& trace, const PageBits& bytes) {
  const PageBits had = trace.mask ? *trace.mask : PageBits::of(0, memory::kPageBytes);
  if ((had & bytes).isEmpty()) return false;
  const PageBits left = had - bytes;
  if (left.isEmpty()) return true;
  trace.mask = std::make_shared<PageBits>(left);
  return false;
}

}  // namespace

void Trace::add(const Release& release) {
  const bool isKnown = std::ranges::any_of(releases, [&](const Release& other) {
    return other.moment.track == release.moment.track && other.visibleTo == release.visibleTo;
  });
  if (!isKnown) releases.push_back(release);
}

void History::search(uint64_t begin, uint64_t end,
                     host::FunctionRef<bool(const Trace&, const memory::Patch&)> visit) const {
  auto next = segments_.upper_bound(begin);
  if (next != segments_.begin() && std::prev(next)->second.end > begin) --next;
  for (; next != segments_.end() && next->first < end; ++next) {
    const auto& [start, segment] = *next;
    // A report names the latest access that it could.
    for (auto trace = segment.traces.rbegin(); trace != segment.traces.rend(); ++trace) {
      if (visit(*trace, {std::max(begin, start), std::min(end, segment.end), trace->mask})) return;
    }
  }
}

History::Segments::iterator History::splitAt(uint64_t address) {
  const auto next = segments_.lower_bound(address);
  if (next == segments_.begin() || std::prev(next)->second.end <= address) return next;
  Segment& whole = std::prev(next)->second;
  const auto rest = segments_.emplace_hint(next, address, whole);
  whole.end = address;
  return rest;
}

void History::add(const memory::Patch& patch, const Trace& trace) {
  const CommandAccess& access = *trace.access;
  latest_.add(access.moment, ordering::Level::Done);
  splitAt(patch.end);
  auto next = splitAt(patch.begin);
  if (access.site.key.act() == abi::Act::Store && !patch.mask)
    next = segments_.erase(next, segments_.lower_bound(patch.end));
  for (uint64_t address = patch.begin; address < patch.end; address = next++->second.end) {
    if (next == segments_.end() || next->first > address) {
      const uint64_t end = next == segments_.end() ? patch.end : std::min(patch.end, next->first);
      next = segments_.emplace_hint(next, address, Segment{end});
    }
    std::vector<Trace>& traces = next->second.traces;
    for (auto earlier = traces.begin(); earlier != traces.end();) {
      const bool isGone = takesPlaceOf(access, *earlier->access) && (!patch.mask || takeAway(*earlier, *patch.mask));
      earlier = isGone ? traces.erase(earlier) : earlier + 1;
    }
    traces.push_back(trace);
    traces.back().mask = patch.mask;
  }
}

void History::changeWrites(uint64_t begin, uint64_t end, host::FunctionRef<void(Trace&)> change) {
  splitAt(end);
  for (auto next = splitAt(begin); next != segments_.end() && next->first < end; ++next) {
    for (Trace& trace : next->second.traces) {
      if (trace.access->site.key.writes()) change(trace);
    }
  }
}

void History::keep(std::shared_ptr<const checks::Trail> trail) {
  constexpr uint64_t kMostTrailBytes = uint64_t{4} << 20;
  if (!trail) return;
  trailBytes_ += trails_.emplace_back(std::move(trail))->sizeBytes();
  for (; trailBytes_ > kMostTrailBytes; trails_.pop_front()) trailBytes_ -= trails_.front()->sizeBytes();
}

void History::forget(uint64_t begin, uint64_t end) {
  const auto last = splitAt(end);
  segments_.erase(splitAt(begin), last);
}

// While frames overlap, some accesses always stay. A sweep then waits until its cost is small beside the growth.
void History::retire(const ordering::Clock& floor) {
  constexpr size_t kFewSegments = 64;
  if (floor.hasAllOf(latest_)) {
    trails_.clear();
    trailBytes_ = 0;
    return clear();
  }
  if (segments_.size() < sweepAtSize_) return;
  for (auto next = segments_.begin(); next != segments_.end();) {
    std::vector<Trace>& traces = next->second.traces;
    std::erase_if(traces, [&](const Trace& trace) { return floor.has(trace.access->moment, ordering::Level::Done); });
    next = traces.empty() ? segments_.erase(next) : std::next(next);
  }
  sweepAtSize_ = 2 * segments_.size() + kFewSegments;
}

}  // namespace scoria::icd
