// How much of a device's work is known to be ordered before some point.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "icd/ordering/masks.hpp"

namespace scoria::icd::ordering {

inline constexpr uint32_t kMaxQueues = 16;

// The operations of one queue that no barrier can tell apart: what is ordered after one is ordered after all earlier
// ones. With no accesses, they are what barriers do themselves, and the stages are those that the barriers come before.
struct Track {
  uint32_t queue = 0;
  Use use;

  auto operator<=>(const Track&) const = default;
};

struct Moment {
  Track track;
  uint64_t number = 0;  // among all of the queue's, from one
};

// How far an operation has come. Each implies those before it.
enum class Level : uint8_t {
  Done,
  AvailableSomewhere,  // a barrier would have made it available, if it had named the right range
  Available,
  Settled,  // and another dependency has followed, so that it may have been read meanwhile
};

class Clock {
 public:
  bool has(const Moment& moment, Level level) const;
  bool hasAllOf(const Clock& other) const;  // as Done

  void add(const Moment& moment, Level level);
  void join(const Clock& other);

  // Adds what is Done in `other` on the tracks of these stages.
  void joinStages(const Clock& other, Stages stages);

  // What is at the first level comes to the second, on the tracks that overlap `scope` if that is given.
  void promote(Level from, Level to);
  void promote(Level from, Level to, const Use& scope);

  // For the `lifetime` check: the last step of each queue. Stage masks do not narrow these, which errs towards silence.
  std::array<uint64_t, kMaxQueues> steps{};

 private:
  struct Hand {
    void raise(Level level, uint64_t number);

    Track track;
    std::array<uint64_t, 4> numbers{};  // by Level
  };

  Hand& handOf(const Track& track);

  std::vector<Hand> hands_;  // by rising track
};

// The latest signals of a fence or a semaphore. A wait takes on the first that satisfies it, however many more have
// happened by then.
class Signals {
 public:
  explicit Signals(uint64_t initialValue) : signals_{{initialValue, {}}} {}

  // The values of a timeline only rise, so each of its signals follows those before it.
  void add(uint64_t value, Clock clock, bool followsEarlier);

  // `value` has been reached.
  const Clock& at(uint64_t value) const;

 private:
  struct Signal {
    uint64_t value = 0;
    Clock clock;
  };

  std::deque<Signal> signals_;
};

}  // namespace scoria::icd::ordering
