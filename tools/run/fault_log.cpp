#include "tools/run/fault_log.hpp"

#include <algorithm>
#include <iterator>

namespace scoria::tools {

void FaultLog::add(const Record& record) {
  pids_.insert(record.pid);
  if (const auto* fault = std::get_if<FaultRecord>(&record.body)) addFault(record.pid, *fault);
  if (const auto* summary = std::get_if<SummaryRecord>(&record.body)) addSummary(record.pid, *summary);
}

void FaultLog::addFault(int64_t pid, const FaultRecord& fault) {
  // Without a line, the same instruction in two modules is two faults.
  const std::string identity = headline(fault) + (fault.line == 0 ? fault.module : "");
  const auto [found, isNew] = entryByHeadlineAndRule_.try_emplace({identity, fault.suppressionLine}, entries_.size());
  if (isNew) entries_.push_back({fault});
  ++entries_[found->second].count;
  // A later process may have the same pid, so the latest fault with an id is the one that is meant.
  tallyByPidAndId_[{pid, fault.id}] = {found->second, 1};
}

void FaultLog::addSummary(int64_t pid, const SummaryRecord& summary) {
  dispatches_ += summary.dispatches;
  draws_ += summary.draws;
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
