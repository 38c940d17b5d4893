#include "tools/run/summary.hpp"

#include <algorithm>
#include <span>

#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

constexpr size_t kMostFaultsListed = 50;
constexpr size_t kMostRulesListed = 5;

void noteUnusedRules(const std::vector<FaultLog::Entry>& suppressed, RuleOrigins rules) {
  for (const FaultLog::Entry& entry : suppressed) rules.erase(entry.first.suppressionLine);
  if (rules.empty()) return;
  std::string list;
  size_t listed = 0;
  for (const auto& [line, origin] : rules) {
    if (++listed > kMostRulesListed) break;
    list.append(list.empty() ? "" : ", ").append(origin);
  }
  say("note: " + counted(rules.size(), "suppression") + " matched nothing: " + list +
      (rules.size() > kMostRulesListed ? ", ..." : ""));
}

}  // namespace

void printSummary(const FaultLog& log, const RuleOrigins& rules) {
  const std::vector<FaultLog::Entry> faults = log.faults();
  const std::vector<FaultLog::Entry> suppressed = log.suppressed();
  if (faults.empty() && suppressed.empty() && log.dispatches() + log.draws() == 0) {
    warn(log.processes() == 0 ? "the command opened the driver, but made no device or ended abruptly; it may have "
                                "run no shader, and no faults were reported"
                              : "the command opened the driver but ran no shader; no faults were reported");
    return;
  }
  noteUnusedRules(suppressed, rules);

  std::string text = faults.empty() ? painted(stderr, Tone::Good, "no faults")
                                    : painted(stderr, Tone::Bad, counted(faults.size(), "fault"));
  if (log.dispatches() > 0) text += " in " + counted(log.dispatches(), "dispatch");
  if (log.draws() > 0) text += (log.dispatches() > 0 ? " and " : " in ") + counted(log.draws(), "draw");
  if (log.processes() > 1) text += " from " + counted(log.processes(), "process");
  if (!suppressed.empty()) text += " (" + std::to_string(suppressed.size()) + " suppressed)";
  for (const auto& [fault, count] : std::span(faults).first(std::min(faults.size(), kMostFaultsListed))) {
    text += "\n  " + headline(fault) + (count > 1 ? " (" + counted(count, "time") + ")" : "");
  }
  if (faults.size() > kMostFaultsListed)
    text += "\n  and " + std::to_string(faults.size() - kMostFaultsListed) + " more";
  say(text);
}

}  // namespace scoria::tools
