#include "tools/cts/case_list.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <stdexcept>
#include <utility>

#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/suppressions/typed_file.hpp"
#include "diagnostics/text.hpp"
#include "tools/cts/transcript.hpp"
#include "tools/support/number.hpp"
#include "tools/support/scratch_folder.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

using diagnostics::matchesGlob;

constexpr std::string_view kSuitePrefix = "dEQP-VK.";

// A group stands for itself, in case it is a single case, and for all that is below it.
struct GroupPatterns {
  explicit GroupPatterns(std::string_view group) {
    if (hasSuitePrefix(group)) group.remove_prefix(kSuitePrefix.size());
    if (group.ends_with('.')) group.remove_suffix(1);
    itself = std::string(kSuitePrefix).append(group == "dEQP-VK" ? "*" : group);
    below = itself + ".*";
  }

  bool operator()(const std::string& name) const { return matchesGlob(below, name) || matchesGlob(itself, name); }

  std::string itself;
  std::string below;
};

std::vector<std::string> listGroups(const std::vector<std::string>& groups, const Deqp& deqp) {
  std::string filter;
  for (const std::string& group : groups) {
    const GroupPatterns patterns(group);
    filter += (filter.empty() ? "" : ",") + patterns.itself + "," + patterns.below;
  }

  const ScratchFolder folder;
  DeqpProcess process(deqp, {"--deqp-runmode=stdout-caselist", "--deqp-case=" + filter}, folder.path());
  std::vector<std::string> cases;
  std::string chatter;
  const auto takeLine = [&](std::string_view line) {
    constexpr std::string_view kCase = "TEST: ";
    if (line.starts_with(kCase)) {
      cases.emplace_back(line.substr(kCase.size()));
    } else if (!line.starts_with("GROUP: ")) {
      appendOutput(chatter, line);
    }
  };
  for (bool open = true; open;) {
    const SignalQueue::Events events = deqp.signals.wait(std::chrono::seconds(1), std::array{process.descriptor()});
    if (events.signal) throw Interrupted{events.signal->number};
    open = events.readable.empty() || process.read(takeLine);
  }
  if (const DeqpProcess::Exit exit = process.stop(); !exit.clean) {
    throw std::runtime_error("cannot list the cases: " + exit.phrase + "\n" + diagnostics::printableLines(chatter));
  }

  for (const std::string& group : groups) {
    if (std::ranges::none_of(cases, GroupPatterns(group))) {
      throw std::runtime_error(diagnostics::quote(deqp.executable) + " lists no case in " + diagnostics::quote(group));
    }
  }
  return cases;
}

// deqp-vk refuses a whole list for one name that breaks these rules, and does not say which.
bool isCaseName(std::string_view name) {
  const auto isAllowed = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-' || c == '.'; };
  return name.starts_with(kSuitePrefix) && std::ranges::all_of(name, isAllowed) && !name.ends_with('.') &&
         name.find("..") == std::string_view::npos;
}

void addCaseList(const std::string& path, std::vector<std::string>& cases) {
  for (auto& [number, name] : diagnostics::typedLines(diagnostics::readFile(path))) {
    if (!isCaseName(name)) {
      throw diagnostics::BadLine(path, number,
                                 diagnostics::quote(name) + " is not the full name of one case, dEQP-VK.GROUP.CASE");
    }
    cases.push_back(std::move(name));
  }
}

}  // namespace

Shard::Shard(std::string_view text) {
  if (const size_t slash = text.find('/'); slash != std::string_view::npos) {
    index = parseNumber<uint32_t>(text.substr(0, slash)).value_or(0);
    count = parseNumber<uint32_t>(text.substr(slash + 1)).value_or(0);
  }
  if (index == 0 || index > count) {
    throw std::runtime_error("--shard is " + diagnostics::quote(text) + ", but it accepts I/N with I from 1 to N");
  }
}

std::vector<std::string> Shard::select(std::vector<std::string> cases) const {
  std::vector<std::string> mine;
  for (size_t i = index - 1; i < cases.size(); i += count) mine.push_back(std::move(cases[i]));
  return mine;
}

bool hasSuitePrefix(std::string_view name) { return matchesGlob(kSuitePrefix, name.substr(0, kSuitePrefix.size())); }

std::vector<std::string> selectCases(const CtsOptions& options, const Deqp& deqp) {
  std::vector<std::string> cases;
  if (!options.groups.empty()) cases = listGroups(options.groups, deqp);
  if (options.groups.empty() && options.caseLists.empty()) cases = listGroups({"*"}, deqp);
  for (const std::string& path : options.caseLists) addCaseList(path, cases);
  for (const std::string& group : options.excluded) std::erase_if(cases, GroupPatterns(group));
  std::ranges::sort(cases);
  cases.erase(std::unique(cases.begin(), cases.end()), cases.end());
  if (cases.empty()) throw std::runtime_error("no case is selected");
  return cases;
}

}  // namespace scoria::tools
