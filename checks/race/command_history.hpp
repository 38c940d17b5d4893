// The recent commands of a device, so that the time of an access can be traced to its command and its workgroup.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "abi/stamp.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// A command as the driver describes it. Commands belong to tracks, such as the transfers of one queue. Whatever is
// ordered after one command of a track is ordered after all of the track's earlier ones.
struct Command {
  uint32_t track = 0;
  std::span<const uint64_t> ordered;  // for each track, how many of its commands are ordered before this one
  std::shared_ptr<const CommandNote> note;
  std::array<uint32_t, 3> groupBase{};
  std::array<uint32_t, 3> groupCount{};  // zeros unless it is a dispatch
  bool continuesDraw = false;            // the notes that the draw's races name must stay
};

class PastCommand {
 public:
  struct Workgroup {
    uint64_t number = 0;
    Time start = 0;
  };

  PastCommand(const Command& command, uint64_t place, Time time)
      : number(place),
        start(time),
        note(command.note),
        groupBase_(command.groupBase),
        groupCount_(command.groupCount) {}

  // Workgroups begin in the order of their numbers.
  void addWorkgroup(Time time);
  Workgroup workgroupAt(Stamp stamp) const;
  std::optional<Invocation> invocationOf(Stamp stamp) const;  // a draw's are not remembered

  uint64_t number;  // among all of the device's commands
  Time start;
  Time end = UINT64_MAX;
  std::shared_ptr<const CommandNote> note;   // keeps `kernel` alive
  const compiler::Kernel* kernel = nullptr;  // null for a transfer

 private:
  // Workgroups that each took the same time.
  struct Run {
    Workgroup first;
    Time step = 0;
    uint64_t count = 1;
  };

  std::array<uint32_t, 3> groupBase_;
  std::array<uint32_t, 3> groupCount_;
  std::vector<Run> runs_;
};

class CommandHistory {
 public:
  struct Unordered {
    Time start = 0;          // of the oldest command that is not ordered before the new one, which may be itself
    bool isUnbroken = true;  // nor is any command since
  };

  Unordered begin(const Command& command, Time time);

  PastCommand& current() { return *current_; }

  // The command that made an access, unless it is ordered before the current one or is too old to be remembered.
  const PastCommand* unorderedAt(Stamp stamp) const;

  // Makes every earlier command too old.
  void clear();

 private:
  struct Track {
    std::deque<PastCommand> commands;
    uint64_t dropped = 0;
    size_t firstUnordered = 0;
  };

  std::deque<Track> tracks_;
  PastCommand* current_ = nullptr;
  uint64_t begun_ = 0;
};

}  // namespace scoria::checks
