// The dependencies of one queue. Its commands really run one after another: this is the order that the program has
// asked for, and can count on with any driver.
//
// A barrier takes a clock of what its first scope holds, and files it under its second scope. So its cost does not
// depend on how much memory has been accessed, and the order of two accesses is worked out only if they touch the same
// bytes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "icd/ordering/barrier.hpp"
#include "icd/ordering/clock.hpp"

namespace scoria::icd::ordering {

// All that bears on the order of a command at one place in a queue.
struct Scopes {
  // What comes before the later commands in some stages, and is visible to some of their accesses if it is available.
  struct Entry {
    Stages stages = 0;
    Use visibleTo;
    bool isGlobal = true;  // otherwise it is visible only in ranges, which their own accesses keep track of
    Clock clock;
  };

  void add(const Entry& entry);

  // What is Done before a first scope of these stages, which have been spelled out.
  Clock before(Stages stages) const;

  Clock floor;                 // comes before everything, and is visible to it
  Clock begun;                 // the queue's own accesses so far
  std::vector<Entry> entries;  // one for each kind of second scope, the latest last
};

// Where a barrier's first scope lies: at the barrier itself, where an event was set, or where a subpass ended.
struct Origin {
  const Scopes* scopes = nullptr;
  Stages stages = kAllStages;  // it has no more than these
};

// A barrier as it runs.
struct Dependency {
  Clock source;
  Use sourceScope;
  Moment moment;  // of its own operations; their number is zero if it has none that are tied to bytes
  Stages laterStages = 0;
  Use visibleTo;
  bool isGlobal = true;
};

struct PassPlace {
  uint64_t pass = 0;  // zero outside one
  uint32_t subpass = 0;
};

class QueueOrder {
 public:
  QueueOrder(uint32_t family, uint32_t indexInFamily);

  uint32_t queue() const { return queue_; }
  uint32_t family() const;
  const Scopes& scopes() const { return scopes_; }
  uint64_t& step() { return scopes_.floor.steps[queue_]; }

  // Each recorded command has a number, which all of its parts share.
  void beginCommand() { ++command_; }
  uint64_t command() const { return command_; }

  // Counts an access by the running command.
  Moment mark(Use use);

  // Whether the queue has had a barrier since a moment of its own.
  bool hasBarrierSince(const Moment& moment) const { return lastBarrier_ > moment.number; }

  // The two halves of running barriers.
  std::vector<Dependency> prepare(const Barriers& barriers, std::span<const Origin> origins);
  void follow(std::span<const Dependency> dependencies);

  // What the host had seen when it submitted a batch.
  void beginBatch(const Clock& seen) { scopes_.floor.join(seen); }

  // All that a signal here would follow. What a wait is given is then available and visible.
  Clock source(Stages stages) const;
  Clock signal(Stages stages);
  void wait(const Clock& signalled, Stages stages);

  // A subpass follows what came before its pass, and its `predecessors`. The origins of its barriers are the place
  // before the pass, and then the end of each earlier subpass.
  void beginPass(bool resumes = false);
  void beginSubpass(std::span<const uint32_t> predecessors);
  void endSubpass();
  std::vector<Origin> passOrigins() const;
  void endPass();
  PassPlace passPlace() const { return place_; }

 private:
  uint32_t queue_;
  uint64_t number_ = 0;
  uint64_t command_ = 0;
  uint64_t lastBarrier_ = 0;
  Scopes scopes_;
  Clock signalled_;  // the queue's signals happen in order, and after the waits before them

  uint64_t passCount_ = 0;
  PassPlace place_;
  std::vector<Scopes> passScopes_;  // as in passOrigins
};

}  // namespace scoria::icd::ordering
