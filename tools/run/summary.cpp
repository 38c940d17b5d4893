#include "tools/run/summary.hpp"

#include "tools/run/fault_list.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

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

constexpr std::string_view kCausesOfNoInstance = R"(
  The likely causes:
  - its tests were skipped, or it was built without Vulkan;
  - the Vulkan loader, libvulkan.so.1, is not installed;
  - a test runner or a container hides the environment from it: put scoria run inside that boundary.)";

constexpr std::string_view kCausesOfNoWork = R"(
  The likely causes:
  - it passes over devices of type CPU: look for an option that picks one, such as GGML_VK_VISIBLE_DEVICES=0;
  - it hides drivers that Khronos has not certified: try --conformance-version 1.3.0.0;
  - it needs a feature or an extension that the device lacks: scoria run -- vulkaninfo lists what it has;
  - it only lists devices, or its tests were skipped.)";

}  // namespace

std::string whyNothingWasChecked(const FaultLog& log) {
  if (log.workWasSubmitted()) return {};
  if (log.hasRecords()) return "the command submitted no work, so no shader was checked";
  if (!log.driverWasOpened()) return "the command never opened the driver, so nothing was checked";
  return std::string("the command opened the driver, but ") +
         (log.processes() == 0 ? "made no device" : "submitted no work") + ", so nothing was checked";
}

std::string_view likelyCauses(const FaultLog& log) {
  return log.driverWasOpened() ? kCausesOfNoWork : kCausesOfNoInstance;
}

void printSummary(const FaultLog& log, const RuleOrigins& rules) {
  const std::vector<FaultLog::Entry> faults = log.faults();
  const std::vector<FaultLog::Entry> suppressed = log.suppressed();
  // Dispatches are counted when a process ends in an orderly way.
  if (faults.empty() && suppressed.empty() && log.dispatches() + log.draws() == 0 && log.processes() != 0) {
    warn("the command submitted work but ran no shader; no faults were reported");
    return;
  }
  noteUnusedRules(suppressed, rules);

  std::string text = faults.empty() ? painted(stderr, Tone::Good, "no faults")
                                    : painted(stderr, Tone::Bad, counted(faults.size(), "fault"));
  if (log.dispatches() > 0) text += " in " + counted(log.dispatches(), "dispatch");
  if (log.draws() > 0) text += (log.dispatches() > 0 ? " and " : " in ") + counted(log.draws(), "draw");
  if (log.processes() > 1) text += " from " + counted(log.processes(), "process");
  if (!suppressed.empty()) text += " (" + std::to_string(suppressed.size()) + " suppressed)";
  say(text + listFaults(faults));
}

}  // namespace scoria::tools
