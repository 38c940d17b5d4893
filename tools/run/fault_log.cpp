#include "tools/run/fault_log.hpp"

#include <algorithm>
#include <iterator>

namespace scoria::tools {

void FaultLog::add(const Record& record) {
  opened_ = true;
  if (const auto* notice = std::get_if<Notice>(&record.body)) {
    submitted_ = true;
    lost_ |= *notice == Notice::Lost;
    return;
  }
  if (const auto* instance = std::get_if<InstanceRecord>(&record.body)) return addInstance(record.pid, *instance);
  pids_.insert(record.pid);
  if (const auto* fault = std::get_if<FaultRecord>(&record.body)) addFault(record.pid, *fault);
  if (const auto* summary = std::get_if<SummaryRecord>(&record.body)) addSummary(record.pid, *summary);
  if (const auto* coverage = std::get_if<CoverageRecord>(&record.body)) addCoverage(*coverage);
  if (const auto* variant = std::get_if<VariantRecord>(&record.body)) sightings_.push_back(variant->fault);
}

void FaultLog::addInstance(int64_t pid, const InstanceRecord& instance) {
  if (!instance.isOpened) {
    validatingPids_.insert(pid);
  } else if (validatingPids_.extract(pid).empty()) {
    unvalidated_.insert(instance.commandLine);
  }
}

void FaultLog::addCoverage(const CoverageRecord& record) {
  if (record.files.empty()) modulesWithoutLines_.insert(record.module);
  for (const auto& [file, lines] : record.files) diagnostics::addCounts(lines, coverage_[file]);
}

void FaultLog::addFault(int64_t pid, const FaultRecord& fault) {
  submitted_ |= fault.vuid.empty();
  if (fault.suppressionLine == 0) sightings_.push_back(fault);
  std::string identity = headline(fault);
  if (!fault.hasSourceLine()) {
    identity +=
        fault.line != 0 ? std::to_string(fault.line) : fault.instruction + std::to_string(fault.instructionWord);
  }
  const auto [found, isNew] = entryByIdentityAndRule_.try_emplace({identity, fault.suppressionLine}, entries_.size());
  if (isNew) entries_.push_back({fault});
  Entry& entry = entries_[found->second];
  ++entry.count;
  if (!fault.commandLine.empty() && entriesAndCommandLines_.emplace(found->second, fault.commandLine).second) {
    entry.commandLines.push_back(fault.commandLine);
  }
  // A later process may have the same pid, so the latest fault with an id is the one that is meant.
  tallyByPidAndId_[{pid, fault.id}] = {found->second, 1};
}

void FaultLog::addSummary(int64_t pid, const SummaryRecord& summary) {
  dispatches_ += summary.dispatches;
  draws_ += summary.draws;
  submitted_ |= dispatches_ + draws_ != 0;
  for (const auto& [id, count] : summary.counts) {
    const auto found = tallyByPidAndId_.find({pid, id});
    if (found == tallyByPidAndId_.end() || count <= found->second.counted) continue;
    entries_[found->second.entry].count += count - std::exchange(found->second.counted, count);
  }
}

std::vector<FaultLog::Entry> FaultLog::select(bool suppressed) const {
  std::vector<Entry> result;
  std::ranges::copy_if(entries_, std::back_inserter(result),
                       [&](const Entry& entry) { return (entry.first.suppressionLine != 0) == suppressed; });
  return result;
}

}  // namespace scoria::tools
