#include "tools/run/run.hpp"

#include <optional>

#include "diagnostics/suppressions/suppressions.hpp"
#include "diagnostics/text.hpp"
#include "tools/run/report_relay.hpp"
#include "tools/run/sarif.hpp"
#include "tools/run/summary.hpp"
#include "tools/run/supervisor.hpp"
#include "tools/support/installation.hpp"
#include "tools/support/scratch_folder.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

constexpr std::string_view kNeverOpened = "the command never opened the driver, so nothing was checked";

// Checks the files and hands the driver one copy of them all, which also serves files that can be read only once.
// Each file's lines are numbered on from the last rule of the file before.
RuleOrigins exportSuppressions(const std::vector<std::string>& paths, const ScratchFolder& scratch) {
  RuleOrigins origins;
  uint32_t lastLine = 0;
  std::string joined;
  for (const std::string& path : paths) {
    const auto suppressions = diagnostics::Suppressions::load(path);
    const uint32_t linesBefore = lastLine;
    for (const auto& rule : suppressions.rules()) {
      const uint32_t line = linesBefore + rule.lineNumber;
      joined.append(line - lastLine - 1, '\n').append(rule.text).append("\n");
      origins[line] = diagnostics::printable(path) + ":" + std::to_string(rule.lineNumber);
      lastLine = line;
    }
  }
  if (!paths.empty()) {
    const std::string copy = scratch.path() + "/suppressions";
    ResultFile(copy).write(joined);
    setVariable("SCORIA_SUPPRESS", copy);
  }
  return origins;
}

void describeEnding(const Ending& ending, const ReportRelay& relay, const RuleOrigins& rules) {
  if (ending.signal != 0) say("the command was ended by " + signalName(ending.signal));
  if (ending.childrenRemain) {
    warn("processes that the command started are still running; their later faults are not counted (see --linger)");
  }
  if (relay.driverWasOpened()) {
    printSummary(relay.log(), rules);
  } else {
    warn(kNeverOpened);
  }
  if (!relay.trouble().empty()) complain(relay.trouble());
}

int exitStatus(const RunOptions& options, const Ending& ending, const ReportRelay& relay) {
  if (ending.status != 0) return ending.status;
  if (!relay.trouble().empty()) return kTroubleStatus;
  const bool failed = !relay.log().faults().empty() || (options.requireDriver && !relay.driverWasOpened());
  return failed ? options.errorExitCode : 0;
}

Ending runChecked(const RunOptions& options) {
  const settings::Settings settings = exportSettings(options.settings);
  selectDriver(findInstallation().manifest);
  std::vector<std::string> suppressionFiles = options.suppressionFiles;
  if (suppressionFiles.empty() && !settings.suppressPath.empty()) suppressionFiles = {settings.suppressPath};
  for (const std::string& input : suppressionFiles) {
    requireDistinct(settings.reportPath, input);
    requireDistinct(options.sarifPath, input);
  }

  Supervisor supervisor;
  ScratchFolder scratch;
  const RuleOrigins rules = exportSuppressions(suppressionFiles, scratch);
  ReportRelay relay(scratch.path() + "/report.jsonl", settings.reportPath);
  setVariable("SCORIA_REPORT", relay.sourcePattern());
  std::optional<SourceTree> sources;
  std::optional<ResultFile> sarif;
  if (!options.sarifPath.empty()) {
    requireDistinct(options.sarifPath, settings.reportPath);
    sources.emplace(options.sourceRoot);
    sarif.emplace(options.sarifPath);
  }

  Ending ending = supervisor.run(options.command, toDuration(options.lingerSeconds), [&] { relay.drain(); });
  // Those that remain still need a report file that they can open.
  if (ending.childrenRemain) {
    scratch.keep();
  } else {
    relay.finish();
  }
  describeEnding(ending, relay, rules);
  ending.status = exitStatus(options, ending, relay);
  if (sarif) {
    const std::string trouble = relay.driverWasOpened() ? relay.trouble() : std::string(kNeverOpened);
    sarif->write(toSarif({relay.log().faults(), options.command.front(), ending.status, trouble}, *sources));
  }
  return ending;
}

}  // namespace

int run(const RunOptions& options) {
  try {
    const Ending ending = runChecked(options);
    // A shell leaves its loop or script only if the child that it waited for was itself ended by the Ctrl-C.
    if (ending.keyboardInterrupt) std::raise(SIGINT);
    return ending.status;
  } catch (const StartError& error) {
    constexpr int kNotExecutable = 126;
    constexpr int kNotFound = 127;
    complain(error.what());
    return error.code() == std::errc::no_such_file_or_directory ? kNotFound : kNotExecutable;
  }
}

}  // namespace scoria::tools
