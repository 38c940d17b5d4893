// A dispatch or a draw, as the race check sees it: the stages and access masks of its shaders' accesses.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "icd/races/history.hpp"
#include "icd/races/host_watch.hpp"
#include "icd/races/race_monitor.hpp"

namespace scoria::icd {

class ShaderCommand {
 public:
  // The history must not change until `commit`. With `isPrompt`, a race is reported before its access is made.
  ShaderCommand(const QueuePosition& position, History& history, std::span<const Shader* const> shaders,
                uint64_t number, uint64_t unsetPushWords, bool isPrompt);

  // For the detector. They point into this.
  std::vector<checks::ShaderRun> runs() const;

  // Enters what the shaders have accessed in the history, tells the watch of the writes, and gives the reads.
  std::vector<HostWatch::Read> commit(std::span<const checks::Footprint> footprints, HostWatch& watch);

 private:
  class Part final : public checks::EarlierCommands {
   public:
    Part(ShaderCommand& owner, std::shared_ptr<const faults::CommandNote> note)
        : owner_(owner), note_(std::move(note)) {}

    checks::ShaderRun run() const;

    // Its moment has no number.
    CommandAccess accessAt(const checks::AccessSite& site) const;

    std::vector<checks::Hazard> hazardsIn(uint64_t page, const checks::AccessSite& site) const override;

   private:
    ShaderCommand& owner_;
    std::shared_ptr<const faults::CommandNote> note_;
  };

  ordering::QueueOrder& order_;
  History& history_;
  uint64_t unsetPushWords_;
  bool isPrompt_;
  std::deque<Part> parts_;

  // What reports point at, which may outlast its place in the history.
  std::mutex blameMutex_;
  std::set<std::shared_ptr<const faults::CommandNote>> blamed_;
  std::set<std::string> phrases_;
};

}  // namespace scoria::icd
