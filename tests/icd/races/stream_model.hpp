// The rules of the specification's "Execution and Memory Dependencies", applied word for word to a short stream of
// commands. It keeps every command, and searches every chain. It shares nothing with the driver.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace scoria::tests {

// Bits. Only the first is logically earlier than another, which is the second.
enum ModelStage : uint32_t { kAtIndirect = 1, kAtCompute = 2, kAtCopy = 4, kAtClear = 8, kAtAll = 15 };
enum ModelAccess : uint32_t {
  kIndirectRead = 1,
  kStorageRead = 2,
  kStorageWrite = 4,
  kTransferRead = 8,
  kTransferWrite = 16,
  kAnyAccess = 31
};

// Some of the parts of one resource.
struct Parts {
  bool has(uint32_t inResource, uint32_t part) const {
    return resource == inResource && part >= first && part < first + count;
  }

  uint32_t resource = 0;
  uint32_t first = 0;
  uint32_t count = 0;
};

// A place in submission order.
struct Place {
  bool isBefore(const Place& other) const { return queue == other.queue && position < other.position; }

  uint32_t queue = 0;
  uint32_t position = 0;
};

struct ModelCommand {
  bool writes() const { return (access & (kStorageWrite | kTransferWrite)) != 0; }

  Place place;
  uint32_t stage = 0;
  uint32_t access = 0;
  Parts parts;
};

// A pipeline barrier, an event that is set and awaited, or a semaphore that is signalled and awaited.
struct ModelBarrier {
  bool covers(uint32_t resource, uint32_t part) const { return isGlobal || parts.has(resource, part); }
  uint32_t firstStages() const { return sourceStages | ((sourceStages & kAtCompute) != 0 ? uint32_t{kAtIndirect} : 0); }
  uint32_t secondStages() const {
    return destinationStages | ((destinationStages & kAtIndirect) != 0 ? uint32_t{kAtCompute} : 0);
  }

  Place source;
  Place destination;
  uint32_t sourceStages = 0;
  uint32_t sourceAccesses = 0;
  uint32_t destinationStages = 0;
  uint32_t destinationAccesses = 0;
  bool isGlobal = true;
  Parts parts;
  bool changesLayout = false;
  bool isSemaphore = false;  // its second access scope takes in the logically later stages
};

class StreamModel {
 public:
  // A write after a write that is available but not visible is Open: the chapter wants more than the memory model does.
  enum class Verdict : uint8_t { Clean, Open, Race };

  Verdict judge(const ModelCommand& later) const {
    return worstOver(later.parts, later.writes(), [&](const Earlier& earlier, uint32_t part) {
      const Reach reach = reachOf(earlier, later.parts.resource, part, barriers_);
      bool isDone = false;
      bool isAvailable = false;
      for (size_t i = 0; i < barriers_.size(); ++i) {
        const ModelBarrier& last = barriers_[i];
        if (!last.destination.isBefore(later.place) || (last.secondStages() & later.stage) == 0) continue;
        const bool shows = ((last.isSemaphore ? last.secondStages() : last.destinationStages) & later.stage) != 0 &&
                           (last.destinationAccesses & later.access) != 0 && last.covers(later.parts.resource, part);
        if (reach.isAvailable[i] && shows) return Verdict::Clean;
        isDone = isDone || reach.isDone[i];
        isAvailable = isAvailable || reach.isAvailable[i];
      }
      if (!earlier.writes()) return isDone ? Verdict::Clean : Verdict::Race;
      return later.writes() && isAvailable ? Verdict::Open : Verdict::Race;
    });
  }

  Verdict judge(const ModelBarrier& later) const {
    if (!later.changesLayout) return Verdict::Clean;
    std::vector<ModelBarrier> all = barriers_;
    all.push_back(later);
    return worstOver(later.parts, true, [&](const Earlier& earlier, uint32_t part) {
      if (earlier.isTransition && earlier.command.place.queue == later.destination.queue) return Verdict::Clean;
      const Reach reach = reachOf(earlier, later.parts.resource, part, all);
      return (earlier.writes() ? reach.isAvailable : reach.isDone).back() ? Verdict::Clean : Verdict::Race;
    });
  }

  void add(const ModelCommand& command) { accesses_.push_back({command}); }
  void add(const ModelBarrier& barrier) {
    if (barrier.changesLayout)
      accesses_.push_back({{.place = barrier.destination, .parts = barrier.parts}, true, barriers_.size()});
    barriers_.push_back(barrier);
  }

 private:
  struct Earlier {
    bool writes() const { return isTransition || command.writes(); }

    ModelCommand command;
    bool isTransition = false;
    size_t barrier = 0;  // of a transition
  };

  // For each barrier: whether a chain leads from an access to it, and whether one does that makes the access available.
  struct Reach {
    std::vector<bool> isDone;
    std::vector<bool> isAvailable;
  };

  static Reach reachOf(const Earlier& earlier, uint32_t resource, uint32_t part,
                       const std::vector<ModelBarrier>& barriers) {
    Reach reach;
    const ModelCommand& command = earlier.command;
    for (size_t i = 0; i < barriers.size(); ++i) {
      const ModelBarrier& barrier = barriers[i];
      const bool isOwn = earlier.isTransition && earlier.barrier == i;
      bool isDone = isOwn || (command.place.isBefore(barrier.source) && (barrier.firstStages() & command.stage) != 0);
      bool isAvailable = isOwn;
      for (size_t k = 0; k < i; ++k) {
        const bool chains = barriers[k].destination.isBefore(barrier.source) &&
                            (barriers[k].secondStages() & barrier.firstStages()) != 0;
        isDone = isDone || (chains && reach.isDone[k]);
        isAvailable = isAvailable || (chains && reach.isAvailable[k]);
      }
      const bool isInScope =
          (barrier.sourceStages & command.stage) != 0 && (barrier.sourceAccesses & command.access) != 0;
      reach.isDone.push_back(isDone);
      reach.isAvailable.push_back(isAvailable || (isDone && isInScope && barrier.covers(resource, part)));
    }
    return reach;
  }

  // Over each part's last write, and for a write also the reads since.
  template <class Judge>
  Verdict worstOver(const Parts& parts, bool writes, Judge judgeOne) const {
    Verdict worst = Verdict::Clean;
    for (uint32_t part = parts.first; part < parts.first + parts.count; ++part) {
      for (auto earlier = accesses_.rbegin(); earlier != accesses_.rend(); ++earlier) {
        if (!earlier->command.parts.has(parts.resource, part)) continue;
        if (writes || earlier->writes()) worst = std::max(worst, judgeOne(*earlier, part));
        if (earlier->writes()) break;
      }
    }
    return worst;
  }

  std::vector<Earlier> accesses_;
  std::vector<ModelBarrier> barriers_;
};

}  // namespace scoria::tests
