// The accesses of earlier commands that a later one could race with, by host address, so that resources which alias
// share them. A write takes the place of all before it, and a read that of the earlier reads on its track.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "checks/race/shader_run.hpp"
#include "host/function_ref.hpp"
#include "icd/faults/command_note.hpp"
#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

// What one command, or one instruction of its shader, has done to some bytes.
struct CommandAccess {
  ordering::Moment moment;
  uint64_t command = 0;  // as in QueueOrder
  ordering::PassPlace place;
  ordering::PassRole role = ordering::PassRole::None;
  checks::AccessSite site;  // without a shader, only its key's act
  compiler::ir::Fences fences;
  std::shared_ptr<const faults::CommandNote> note;
  std::weak_ptr<const checks::Trail> trail;
};

// A barrier with a range has found a write available.
struct Release {
  ordering::Moment moment;  // the barrier's. What follows that follows the write, and can be shown it.
  ordering::Use visibleTo;  // on the barrier's queue
};

struct Trace {
  // Keeps the first of each kind, since all that follows a later one follows that too.
  void add(const Release& release);

  std::shared_ptr<const CommandAccess> access;
  std::shared_ptr<const memory::PageBits> mask;  // as in a Patch
  std::vector<Release> releases;
};

// Several threads may read it while none changes it.
class History {
 public:
  bool isEmpty() const { return segments_.empty(); }

  // Calls visit(trace, bytes) for the parts of traces in a range, by rising address, until that gives true.
  void search(uint64_t begin, uint64_t end, host::FunctionRef<bool(const Trace&, const memory::Patch&)> visit) const;

  // The trace has no mask.
  void add(const memory::Patch& patch, const Trace& trace);

  // Calls `change` for the traces of the writes in a range, and of no other bytes.
  void changeWrites(uint64_t begin, uint64_t end, host::FunctionRef<void(Trace&)> change);

  // Accesses point weakly at their trails, of which the latest few are kept. It may be null.
  void keep(std::shared_ptr<const checks::Trail> trail);

  void forget(uint64_t begin, uint64_t end);
  void clear() noexcept { segments_.clear(); }

  // No access that is still to come can race with what the clock has.
  void retire(const ordering::Clock& floor);

 private:
  struct Segment {
    uint64_t end = 0;
    std::vector<Trace> traces;  // the oldest first. A mask is kept only within one page.
  };
  using Segments = std::map<uint64_t, Segment>;  // by their beginnings

  // Gives the first segment that begins at the address or after it.
  Segments::iterator splitAt(uint64_t address);

  Segments segments_;
  ordering::Clock latest_;  // of all that has been added
  size_t sweepAtSize_ = 0;
  std::deque<std::shared_ptr<const checks::Trail>> trails_;
  uint64_t trailBytes_ = 0;
};

}  // namespace scoria::icd
