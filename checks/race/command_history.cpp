#include "checks/race/command_history.hpp"

#include <algorithm>

#include "compiler/interface/kernel.hpp"
#include "runtime/call.hpp"

namespace scoria::checks {
namespace {

constexpr size_t kCommandsPerTrack = 1024;

}  // namespace

void PastCommand::addWorkgroup(Time time) {
  if (runs_.empty()) return runs_.push_back({{0, time}});
  Run& last = runs_.back();
  if (last.count == 1) last.step = time - last.first.start;
  if (time == last.first.start + last.count * last.step) {
    ++last.count;
  } else {
    runs_.push_back({{last.first.number + last.count, time}});
  }
}

PastCommand::Workgroup PastCommand::workgroupAt(Stamp stamp) const {
  const Run& run = *std::prev(std::ranges::upper_bound(runs_, stamp, {}, [](const Run& r) { return r.first.start; }));
  const uint64_t index = run.count == 1 ? 0 : std::min((stamp - run.first.start) / run.step, run.count - 1);
  return {run.first.number + index, run.first.start + index * run.step};
}

std::optional<Invocation> PastCommand::invocationOf(Stamp stamp) const {
  if (groupCount_[0] == 0) return std::nullopt;
  std::array<uint32_t, 3> id = groupBase_;
  uint64_t rest = workgroupAt(stamp).number;
  for (size_t axis = 0; axis < id.size(); ++axis) {
    id[axis] += static_cast<uint32_t>(rest % groupCount_[axis]);
    rest /= groupCount_[axis];
  }
  return runtime::invocationAt(id, kernel->layout.workgroupSize, localIndexOf(stamp));
}

CommandHistory::Unordered CommandHistory::begin(const Command& command, Time time) {
  if (current_ != nullptr) current_->end = time;
  if (command.track >= tracks_.size()) tracks_.resize(command.track + 1);
  Track& own = tracks_[command.track];
  current_ = &own.commands.emplace_back(command, begun_++, time);
  while (!command.continuesDraw && own.commands.size() > kCommandsPerTrack) {
    own.commands.pop_front();
    ++own.dropped;
  }

  const PastCommand* oldest = current_;
  uint64_t unordered = 0;
  for (size_t index = 0; index < tracks_.size(); ++index) {
    Track& track = tracks_[index];
    track.firstUnordered = std::max(command.ordered[index], track.dropped) - track.dropped;
    if (track.firstUnordered >= track.commands.size()) continue;
    unordered += track.commands.size() - track.firstUnordered;
    if (const PastCommand& first = track.commands[track.firstUnordered]; first.start < oldest->start) oldest = &first;
  }
  return {oldest->start, unordered == begun_ - oldest->number};
}

const PastCommand* CommandHistory::unorderedAt(Stamp stamp) const {
  if (stamp >= current_->start) return current_;
  for (const Track& track : tracks_) {
    if (track.firstUnordered >= track.commands.size()) continue;
    const auto first = track.commands.begin() + static_cast<ptrdiff_t>(track.firstUnordered);
    if (stamp < first->start) continue;
    const auto after = std::ranges::upper_bound(first, track.commands.end(), stamp, {}, &PastCommand::start);
    if (stamp < std::prev(after)->end) return &*std::prev(after);
  }
  return nullptr;
}

void CommandHistory::clear() {
  current_ = nullptr;
  for (Track& track : tracks_) {
    track.dropped += track.commands.size();
    track.commands.clear();
  }
}

}  // namespace scoria::checks
