#include "tools/run/fault_list.hpp"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <vector>

#include "diagnostics/text.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

using Entries = std::vector<const FaultLog::Entry*>;
using CommandLine = std::vector<std::string>;

constexpr size_t kMostGroupsListed = 50;
constexpr size_t kMostLinesPerShader = 8;
constexpr size_t kMostCommandsListed = 5;
constexpr size_t kMostCommandBytes = 400;

// In order of first appearance. An entry with an empty key stands alone.
template <class KeyOf>
std::vector<Entries> groupedBy(const Entries& entries, const KeyOf& keyOf) {
  std::vector<Entries> groups;
  std::map<std::string, size_t> indices;
  for (const FaultLog::Entry* entry : entries) {
    const std::string key = keyOf(entry->first);
    const size_t index = key.empty() ? groups.size() : indices.try_emplace(key, groups.size()).first->second;
    groups.resize(std::max(groups.size(), index + 1));
    groups[index].push_back(entry);
  }
  return groups;
}

std::string shaderWithoutSource(const FaultRecord& fault) { return fault.hasSourceLine() ? "" : shaderPhrase(fault); }

// As a shell would take it back.
std::string shellWord(const std::string& word) {
  const auto isPlain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("%+,-./:=@_").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, isPlain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

// The name of a test is usually at the start or at the end, so a long line loses its middle.
std::string commandText(const CommandLine& words) {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : " ").append(shellWord(word));
  if (text.size() > kMostCommandBytes) {
    const size_t headBytes = diagnostics::prefixWithin(text, kMostCommandBytes / 2).size();
    const size_t tailStart = diagnostics::prefixWithin(text, text.size() - kMostCommandBytes / 2).size();
    text.replace(headBytes, tailStart - headBytes, " ... ");
  }
  return diagnostics::printable(text);
}

// Sorted, since tests that run at once report in any order.
std::set<CommandLine> commandsOf(const Entries& entries) {
  std::set<CommandLine> commands;
  for (const FaultLog::Entry* entry : entries) commands.insert(entry->commandLines.begin(), entry->commandLines.end());
  return commands;
}

// " (3 places, 28 times)", without what is 1.
std::string countsOf(const Entries& entries) {
  uint64_t times = 0;
  for (const FaultLog::Entry* entry : entries) times += entry->count;
  if (times == 1) return {};
  return " (" + (entries.size() > 1 ? counted(entries.size(), "place") + ", " : "") + counted(times, "time") + ")";
}

std::string listGroup(const Entries& group) {
  const FaultRecord& first = group.front()->first;
  if (shaderWithoutSource(first).empty()) return "\n  " + headline(first) + countsOf(group);

  std::string text = "\n  " + shaderPhrase(first);
  if (!first.pipeline.empty()) text += ", pipeline " + diagnostics::quote(first.pipeline);
  text += ":";
  const std::vector<Entries> alike = groupedBy(group, whatHappened);
  for (const Entries& entries : std::span(alike).first(std::min(alike.size(), kMostLinesPerShader))) {
    text += "\n    " + whatHappened(entries.front()->first) + countsOf(entries);
  }
  if (alike.size() > kMostLinesPerShader)
    text += "\n    and " + std::to_string(alike.size() - kMostLinesPerShader) + " more";
  return text;
}

}  // namespace

std::string listCommands(const std::set<CommandLine>& commands, std::string_view opening) {
  std::string text;
  size_t listed = 0;
  for (const CommandLine& command : commands) {
    text.append(opening);
    if (listed++ == kMostCommandsListed) return text + counted(commands.size() - kMostCommandsListed, "more command");
    text += commandText(command);
  }
  return text;
}

std::string listFaults(std::span<const FaultLog::Entry> faults) {
  Entries all;
  for (const FaultLog::Entry& entry : faults) all.push_back(&entry);
  const std::vector<Entries> groups = groupedBy(all, shaderWithoutSource);
  const std::set<CommandLine> commands = commandsOf(all);
  const bool nameOnce = groups.size() > 1 && commands.size() == 1;

  std::string text;
  size_t listed = 0;
  for (const Entries& group : std::span(groups).first(std::min(groups.size(), kMostGroupsListed))) {
    text += listGroup(group) + (nameOnce ? "" : listCommands(commandsOf(group), "\n    from "));
    listed += group.size();
  }
  if (listed < faults.size()) text += "\n  and " + std::to_string(faults.size() - listed) + " more";
  return nameOnce ? text + listCommands(commands, "\n  all from ") : text;
}

}  // namespace scoria::tools
