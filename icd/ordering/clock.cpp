#include "icd/ordering/clock.hpp"

#include <algorithm>
#include <utility>

namespace scoria::icd::ordering {

void Clock::Hand::raise(Level level, uint64_t number) {
  for (size_t i = 0; i <= static_cast<size_t>(level); ++i) numbers[i] = std::max(numbers[i], number);
}

Clock::Hand& Clock::handOf(const Track& track) {
  const auto place = std::ranges::lower_bound(hands_, track, {}, &Hand::track);
  return place != hands_.end() && place->track == track ? *place : *hands_.insert(place, {track});
}

bool Clock::has(const Moment& moment, Level level) const {
  const auto hand = std::ranges::lower_bound(hands_, moment.track, {}, &Hand::track);
  return hand != hands_.end() && hand->track == moment.track &&
         hand->numbers[static_cast<size_t>(level)] >= moment.number;
}

bool Clock::hasAllOf(const Clock& other) const {
  return std::ranges::all_of(other.hands_,
                             [&](const Hand& hand) { return has({hand.track, hand.numbers[0]}, Level::Done); });
}

void Clock::add(const Moment& moment, Level level) { handOf(moment.track).raise(level, moment.number); }

void Clock::join(const Clock& other) {
  for (uint32_t queue = 0; queue < kMaxQueues; ++queue) steps[queue] = std::max(steps[queue], other.steps[queue]);
  auto own = hands_.begin();
  for (const Hand& theirs : other.hands_) {
    while (own != hands_.end() && own->track < theirs.track) ++own;
    if (own == hands_.end() || own->track != theirs.track) own = hands_.insert(own, theirs);
    for (size_t i = 0; i < theirs.numbers.size(); ++i) own->numbers[i] = std::max(own->numbers[i], theirs.numbers[i]);
  }
}

void Clock::joinStages(const Clock& other, Stages stages) {
  for (const Hand& theirs : other.hands_) {
    if ((theirs.track.use.stages & stages) != 0) add({theirs.track, theirs.numbers[0]}, Level::Done);
  }
}

void Clock::promote(Level from, Level to) {
  for (Hand& hand : hands_) hand.raise(to, hand.numbers[static_cast<size_t>(from)]);
}

void Clock::promote(Level from, Level to, const Use& scope) {
  for (Hand& hand : hands_) {
    if (hand.track.use.overlaps(scope)) hand.raise(to, hand.numbers[static_cast<size_t>(from)]);
  }
}

void Signals::add(uint64_t value, Clock clock, bool followsEarlier) {
  constexpr size_t kMostKept = 256;
  if (followsEarlier && signals_.back().value < value) clock.join(signals_.back().clock);
  signals_.push_back({value, std::move(clock)});
  while (signals_.size() > 1 && signals_[signals_.size() - 2].value >= value) signals_.erase(signals_.end() - 2);
  if (signals_.size() <= kMostKept) return;
  signals_[1].clock.join(signals_[0].clock);
  signals_.pop_front();
}

const Clock& Signals::at(uint64_t value) const {
  return std::ranges::lower_bound(signals_.begin(), signals_.end() - 1, value, {}, &Signal::value)->clock;
}

}  // namespace scoria::icd::ordering
