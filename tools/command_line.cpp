#include "tools/command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <initializer_list>
#include <memory>
#include <string_view>
#include <utility>

#include "diagnostics/text.hpp"
#include "scoria_version.hpp"
#include "tools/support/number.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

using Words = std::vector<std::string>;

// For the words after `--`, which CLI11 is not told about.
class UsageWithTail : public CLI::Formatter {
 public:
  explicit UsageWithTail(const std::string& tail) : tail_(" " + tail) {}

  std::string make_usage(const CLI::App* app, std::string name) const override {
    std::string usage = Formatter::make_usage(app, std::move(name));
    return usage.insert(usage.find_last_not_of('\n') + 1, tail_);
  }

 private:
  std::string tail_;
};

// CLI11's own range check lets NaN through, and its messages speak of types.
template <class T>
CLI::Validator between(T least, T most, const std::string& accepts) {
  const auto check = [=](const std::string& text) {
    const std::optional<T> value = parseNumber<T>(text);
    return value && *value >= least && *value <= most ? "" : diagnostics::quote(text) + " is not " + accepts;
  };
  return {check, ""};
}

// An empty path is usually a shell variable that was not set.
CLI::Option* addPath(CLI::App& app, const std::string& name, std::string& path, const std::string& help) {
  const auto check = [](const std::string& text) { return text.empty() ? "the path is empty" : std::string(); };
  return app.add_option(name, path, help)->type_name("FILE")->check(check);
}

CLI::Option* addRepeatable(CLI::App& app, const std::string& name, Words& values, const std::string& help) {
  return app.add_option(name, values, help + "; may be repeated")->allow_extra_args(false);
}

void addSettings(CLI::App& app, SettingFlags& flags, std::initializer_list<std::string_view> leftOut) {
  for (const settings::Variable& variable : settings::variables()) {
    if (std::ranges::count(leftOut, variable.flag) != 0) continue;
    const bool isSwitch = variable.valueName == "0|1";
    const auto store = [&flags, &variable, isSwitch](const std::string& value) {
      flags[&variable] = isSwitch && value.empty() ? "1" : value;
    };
    const std::string help =
        std::string(variable.help) + "\n" + std::string(variable.name) + ": " + std::string(variable.accepts);
    app.add_option_function<std::string>("--" + std::string(variable.flag), store, help)
        ->type_name(std::string(variable.valueName))
        ->expected(isSwitch ? 0 : 1, 1)
        ->group("Settings");
  }
}

CLI::App* declare(CLI::App& root, RunOptions& options) {
  CLI::App& app = *root.add_subcommand("run", "Run a command on Scoria, and fail if its shaders fault");
  app.prefix_command();
  app.formatter(std::make_shared<UsageWithTail>("-- COMMAND [ARGUMENT...]"));
  app.add_option("--error-exitcode", options.errorExitCode, "The exit status if the command succeeds but faults (1)")
      ->type_name("N")
      ->check(between(0, 255, "a status from 0 to 255"));
  addPath(app, "--sarif", options.sarifPath, "Write the faults as SARIF 2.1.0");
  addPath(app, "--coverage", options.coveragePath, "Write how often each line of each shader ran, as LCOV");
  addPath(app, "--source-root", options.sourceRoot,
          "The folder that paths in SARIF, LCOV and written rules start from (.)")
      ->type_name("FOLDER");
  addRepeatable(app, "--suppress", options.suppressionFiles, "Pass over the known faults that this file lists")
      ->type_name("FILE");
  addPath(app, "--write-suppressions", options.newSuppressionsPath, "Write a suppression rule for each fault");
  app.add_flag("--require-driver", options.requireDriver, "Fail unless the command submits work to the driver");
  app.add_flag("--validate", options.validates, "Also count the errors of the Khronos validation layer as faults");
  app.add_option("--linger", options.lingerSeconds, "How long to wait for processes that outlive the command (5)")
      ->type_name("SECONDS")
      ->check(between(0.0, 1e6, "a number of seconds"));
  addSettings(app, options.settings, {"suppress"});
  return &app;
}

CLI::App* declare(CLI::App& root, DebugOptions& options) {
  CLI::App& app = *root.add_subcommand("debug", "Run a command on Scoria in gdb, to step through its shaders");
  app.prefix_command();
  app.formatter(std::make_shared<UsageWithTail>("-- COMMAND [ARGUMENT...]"));
  addPath(app, "--gdb", options.gdb, "The debugger to start (gdb)")->type_name("PROGRAM");
  addRepeatable(app, "--ex", options.gdbCommands, "Have gdb run this command first")->type_name("COMMAND");
  app.add_flag("--batch", options.batch, "Leave gdb after those commands");
  app.add_flag("--print-helper", options.printHelper, "Print only the path of the helper script for gdb");
  addSettings(app, options.settings, {"debug", "cache"});
  return &app;
}

CLI::App* declare(CLI::App& root, InfoOptions& options) {
  CLI::App& app = *root.add_subcommand("info", "Print the version, the manifest and how shaders run on this machine");
  app.add_flag("--manifest", options.manifestOnly, "Print only the manifest's path, for VK_ICD_FILENAMES");
  addSettings(app, options.settings, {"on-fault", "report", "suppress", "timeout-ms", "count-lines", "debug", "dump"});
  return &app;
}

CLI::App* declare(CLI::App& root, CompileOptions& options) {
  CLI::App& app = *root.add_subcommand("compile", "Show the stages of compiling a SPIR-V module");
  addPath(app, "FILE.spv", options.file, "The module")->type_name("")->required();
  app.add_option("--entry", options.entryPoint, "The entry point (main)")->type_name("NAME");
  addRepeatable(app, "--constant", options.constants, "Set a specialisation constant")->type_name("ID=VALUE");
  addRepeatable(app, "--stage", options.stages, "Show only the stages with this in their name")->type_name("NAME");
  app.add_flag_callback(
      "--remarks", [&] { options.stages.emplace_back("remarks"); },
      "Show only the lines that need a gather or scatter");
  app.add_flag("--list", options.listOnly, "Print only the stages' names");
  addSettings(app, options.settings, {"on-fault", "report", "suppress", "threads", "cache"});
  return &app;
}

CLI::App* declare(CLI::App& root, CtsOptions& options) {
  CLI::App& app = *root.add_subcommand("cts", "Run the Khronos conformance suite on Scoria");
  app.formatter(std::make_shared<UsageWithTail>("[-- DEQP_OPTION...]"));
  addPath(app, "DEQP_VK", options.executable, "The path of deqp-vk, with its data beside it")
      ->type_name("")
      ->required();
  app.add_option("GROUP", options.groups,
                 "Groups, cases or patterns, such as compute or 'ssbo.*.std430'; by default, all")
      ->type_name("");
  addRepeatable(app, "--caselist", options.caseLists, "Also run the cases in this file, one a line")->type_name("FILE");
  addRepeatable(app, "--exclude", options.excluded, "Leave out a group, case or pattern")->type_name("GROUP");
  app.add_option("--shard", options.shard, "Run the Ith of N equal parts, counting from 1")->type_name("I/N");
  app.add_option("-j,--jobs", options.jobs,
                 "Processes to run at once (one for each CPU that affinity and cgroup quota allow)")
      ->type_name("N")
      ->check(between(1, 1000, "a number from 1 to 1000"));
  app.add_option("--case-timeout", options.caseTimeoutSeconds, "End a case that takes longer than this (60)")
      ->type_name("SECONDS")
      ->check(between(1e-3, 1e6, "a positive number of seconds"));
  addPath(app, "--expected", options.expectedFailures,
          "The list of expected failures (the one that comes with Scoria)");
  addPath(app, "--junit", options.junitPath, "Write the results as JUnit XML");
  addPath(app, "--results", options.resultsPath, "Write each case and its status, one a line");
  addSettings(app, options.settings, {"report"});
  return &app;
}

// The command starts at `--` or at the first word that is no option; a `--` after that word is the command's own.
Words commandOf(const CLI::App& app, const Words& fromDashes) {
  Words leftOver = app.remaining();
  if (!leftOver.empty() && leftOver.front().starts_with('-')) {
    throw CLI::ValidationError("there is no option " + leftOver.front());
  }
  const bool dropDashes = leftOver.empty() && !fromDashes.empty();
  leftOver.insert(leftOver.end(), fromDashes.begin() + (dropDashes ? 1 : 0), fromDashes.end());
  if (leftOver.empty()) {
    throw CLI::ValidationError("there is nothing to run: scoria " + app.get_name() + " [OPTIONS] -- COMMAND...");
  }
  return leftOver;
}

}  // namespace

Command parseCommandLine(std::vector<std::string> arguments) {
  CLI::App root("Scoria is a Vulkan driver for the CPU that checks every memory access of a shader.", "scoria");
  root.set_version_flag("--version", "scoria " SCORIA_VERSION);
  root.require_subcommand(0, 1);
  root.footer("scoria SUBCOMMAND --help describes each one; so does man scoria.");
  RunOptions runOptions;
  DebugOptions debugOptions;
  InfoOptions infoOptions;
  CompileOptions compileOptions;
  CtsOptions ctsOptions;
  const CLI::App* run = declare(root, runOptions);
  const CLI::App* debug = declare(root, debugOptions);
  const CLI::App* info = declare(root, infoOptions);
  const CLI::App* compile = declare(root, compileOptions);
  const CLI::App* cts = declare(root, ctsOptions);

  // What belongs to another program is kept from CLI11, which gives meanings to words such as "++" and "[a,b]".
  const auto isChosen = [&](const CLI::App* app) { return !arguments.empty() && arguments[0] == app->get_name(); };
  const bool passesOn = isChosen(run) || isChosen(debug) || isChosen(cts);
  const auto dashes = passesOn ? std::ranges::find(arguments, "--") : arguments.end();
  const Words fromDashes(dashes, arguments.end());
  try {
    root.parse(Words(std::make_reverse_iterator(dashes), arguments.rend()));
    if (*run) {
      runOptions.command = commandOf(*run, fromDashes);
      return runOptions;
    }
    if (*debug) {
      if (!debugOptions.printHelper) debugOptions.command = commandOf(*debug, fromDashes);
      return debugOptions;
    }
    if (*info) return infoOptions;
    if (*compile) return compileOptions;
    if (*cts) {
      if (!fromDashes.empty()) ctsOptions.deqpArguments.assign(fromDashes.begin() + 1, fromDashes.end());
      return ctsOptions;
    }
    print(stderr, root.help());
  } catch (const CLI::Success& helpOrVersion) {
    return Finished{root.exit(helpOrVersion)};
  } catch (const CLI::ParseError& error) {
    const auto chosen = root.get_subcommands();
    complain(diagnostics::printable(error.what()));
    say("see scoria " + (chosen.empty() ? "" : chosen.front()->get_name() + " ") + "--help");
  }
  return Finished{kTroubleStatus};
}

}  // namespace scoria::tools
