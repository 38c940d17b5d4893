#include "tools/run/run.hpp"

#include <optional>

#include "diagnostics/suppressions/suppressions.hpp"
#include "diagnostics/text.hpp"
#include "tools/run/lcov.hpp"
#include "tools/run/report_relay.hpp"
#include "tools/run/rule_writer.hpp"
#include "tools/run/run_files.hpp"
#include "tools/run/sarif.hpp"
#include "tools/run/summary.hpp"
#include "tools/run/supervisor.hpp"
#include "tools/run/validation.hpp"
#include "tools/support/installation.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

struct JoinedSuppressions {
  std::string text;
  RuleOrigins origins;
};

// Checks the files and makes one copy of them all for the driver, which also serves files that can be read only once.
// Each file's lines are numbered on from the last rule of the file before.
JoinedSuppressions joinSuppressions(const std::vector<std::string>& paths) {
  JoinedSuppressions joined;
  uint32_t lastLine = 0;
  for (const std::string& path : paths) {
    const auto suppressions = diagnostics::Suppressions::load(path);
    const uint32_t linesBefore = lastLine;
    for (const auto& rule : suppressions.rules()) {
      const uint32_t line = linesBefore + rule.lineNumber;
      joined.text.append(line - lastLine - 1, '\n').append(rule.text).append("\n");
      joined.origins[line] = diagnostics::printable(path) + ":" + std::to_string(rule.lineNumber);
      lastLine = line;
    }
  }
  return joined;
}

// Why the results may be incomplete, if they may.
std::string troubleOf(const RunOptions& options, const ReportRelay& relay) {
  return relay.trouble().empty() && options.validates ? whyNotValidated(relay.log()) : relay.trouble();
}

// The files that are written when the command has ended.
class RunResults {
 public:
  // `others` are the files that the run uses for something else.
  RunResults(const RunOptions& options, std::vector<std::string> others) : options_(options) {
    const auto open = [&](const std::string& path, std::optional<ResultFile>& file) {
      if (path.empty()) return;
      for (const std::string& other : others) requireDistinct(path, other);
      if (!sources_) sources_.emplace(options.sourceRoot);
      file.emplace(path);
      others.push_back(path);
    };
    open(options.sarifPath, sarif_);
    open(options.newSuppressionsPath, rules_);
    open(options.coveragePath, coverage_);
  }

  void write(const ReportRelay& relay, int status) {
    const FaultLog& log = relay.log();
    if (sarif_) {
      std::string trouble = troubleOf(options_, relay);
      if (trouble.empty()) trouble = whyNothingWasChecked(log);
      sarif_->write(toSarif({log.faults(), options_.command.front(), status, trouble}, *sources_));
    }
    if (rules_) writeRules(log);
    if (coverage_) writeCoverage(log);
  }

 private:
  void writeRules(const FaultLog& log) {
    const std::string path = diagnostics::quote(options_.newSuppressionsPath);
    if (!log.workWasSubmitted() && !log.hasRecords() && !rules_->isNew()) return say(path + " is left as it was");
    const WrittenRules rules = rulesFor(log.sightings(), *sources_);
    rules_->write(rules.text);
    say("wrote " + counted(rules.count, "suppression") + " to " + path);
  }

  void writeCoverage(const FaultLog& log) {
    const Lcov lcov = toLcov(log.coverage(), *sources_);
    coverage_->write(lcov.text);
    say("shaders ran " + std::to_string(lcov.linesRun) + " of " + counted(lcov.lines, "line") + "; see " +
        diagnostics::quote(options_.coveragePath));
    if (log.modulesWithoutLines() != 0) {
      warn("that leaves out " + counted(log.modulesWithoutLines(), "module") +
           " without line numbers; compile with -g");
    }
    if (lcov.missingFiles != 0)
      warn("it names " + counted(lcov.missingFiles, "source file") + " that --source-root lacks");
  }

  const RunOptions& options_;
  std::optional<SourceTree> sources_;
  std::optional<ResultFile> sarif_;
  std::optional<ResultFile> rules_;
  std::optional<ResultFile> coverage_;
};

void describeEnding(const RunOptions& options, const Ending& ending, const ReportRelay& relay,
                    const RuleOrigins& rules) {
  if (ending.signal != 0) say("the command was ended by " + signalName(ending.signal));
  if (ending.childrenRemain) {
    warn("processes that the command started are still running; their later faults are not counted (see --linger)");
  }
  const FaultLog& log = relay.log();
  if (!log.workWasSubmitted() && options.requireDriver) {
    complain(whyNothingWasChecked(log).append(likelyCauses(log)));
  } else if (!log.workWasSubmitted()) {
    warn(whyNothingWasChecked(log));
  }
  if (log.workWasSubmitted() || log.hasRecords()) printSummary(log, rules);
  if (const std::string trouble = troubleOf(options, relay); !trouble.empty()) complain(trouble);
}

int exitStatus(const RunOptions& options, const Ending& ending, const ReportRelay& relay) {
  if (ending.status != 0) return ending.status;
  if (!troubleOf(options, relay).empty()) return kTroubleStatus;
  const bool failed = !relay.log().faults().empty() || (options.requireDriver && !relay.log().workWasSubmitted());
  return failed ? options.errorExitCode : 0;
}

Ending runChecked(const RunOptions& options) {
  const settings::Settings settings = exportSettings(options.settings);
  if (!options.coveragePath.empty()) setVariable("SCORIA_COUNT_LINES", "1");
  const Installation installation = findInstallation();
  selectDriver(installation.manifest);
  if (options.validates) enableValidation(installation);
  std::vector<std::string> usedFiles = options.suppressionFiles;
  if (usedFiles.empty() && !settings.suppressPath.empty()) usedFiles = {settings.suppressPath};
  for (const std::string& input : usedFiles) requireDistinct(settings.reportPath, input);

  Supervisor supervisor;
  // These two may lead to an outer launcher, so they come before RunFiles replaces it in the environment.
  const JoinedSuppressions suppressions = joinSuppressions(usedFiles);
  ReportRelay relay(settings.reportPath);
  usedFiles.push_back(settings.reportPath);
  RunResults results(options, usedFiles);
  RunFiles files(suppressions.text);

  Ending ending = supervisor.run(options.command, toDuration(options.lingerSeconds), files.records().number(),
                                 [&] { relay.drain(files.records()); });
  if (ending.childrenRemain) {
    files.leaveBehind();
  } else {
    relay.finish();
  }
  describeEnding(options, ending, relay, suppressions.origins);
  ending.status = exitStatus(options, ending, relay);
  results.write(relay, ending.status);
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
