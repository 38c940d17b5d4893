// What all the processes of a run reported, with each fault once.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tools/support/record.hpp"

namespace scoria::tools {

class FaultLog {
 public:
  struct Entry {
    FaultRecord first;
    uint64_t count = 0;                                  // a lower bound if a process ended without its summary
    std::vector<std::vector<std::string>> commandLines;  // of the processes that had it, each once
  };

  void add(const Record& record);

  // In order of arrival. Faults of one kind, on one line and one buffer, are one entry, whichever process had them.
  std::vector<Entry> faults() const { return select(false); }
  std::vector<Entry> suppressed() const { return select(true); }

  // Every unsuppressed fault and variant, with the repeats of other processes.
  const std::vector<FaultRecord>& sightings() const { return sightings_; }

  // The command lines of the processes that made an instance which the validation layer did not see.
  const std::set<std::vector<std::string>>& unvalidated() const { return unvalidated_; }

  // Summed over modules and processes, by the files' names in the modules.
  const diagnostics::Coverage& coverage() const { return coverage_; }
  size_t modulesWithoutLines() const { return modulesWithoutLines_.size(); }

  bool hasRecords() const { return !entries_.empty(); }  // of faults, suppressed or not
  bool driverWasOpened() const { return opened_; }
  bool workWasSubmitted() const { return submitted_; }
  bool faultWasLost() const { return lost_; }
  uint64_t dispatches() const { return dispatches_; }
  uint64_t draws() const { return draws_; }
  size_t processes() const { return pids_.size(); }

 private:
  std::vector<Entry> select(bool suppressed) const;
  void addInstance(int64_t pid, const InstanceRecord& instance);
  void addCoverage(const CoverageRecord& record);
  void addFault(int64_t pid, const FaultRecord& fault);
  void addSummary(int64_t pid, const SummaryRecord& summary);

  struct Tally {
    size_t entry = 0;
    uint64_t counted = 0;
  };

  std::vector<Entry> entries_;
  std::vector<FaultRecord> sightings_;
  std::map<std::pair<std::string, uint32_t>, size_t> entryByIdentityAndRule_;
  std::set<std::pair<size_t, std::vector<std::string>>> entriesAndCommandLines_;
  std::map<std::pair<int64_t, uint64_t>, Tally> tallyByPidAndId_;
  diagnostics::Coverage coverage_;
  std::set<std::string> modulesWithoutLines_;
  std::set<int64_t> pids_;
  std::multiset<int64_t> validatingPids_;  // once for each instance that is not yet opened
  std::set<std::vector<std::string>> unvalidated_;
  uint64_t dispatches_ = 0;
  uint64_t draws_ = 0;
  bool opened_ = false;
  bool submitted_ = false;
  bool lost_ = false;
};

}  // namespace scoria::tools
