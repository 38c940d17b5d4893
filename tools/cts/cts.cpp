#include "tools/cts/cts.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <optional>

#include "diagnostics/suppressions/suppressions.hpp"
#include "diagnostics/suppressions/typed_file.hpp"
#include "host/resources.hpp"
#include "tools/cts/case_list.hpp"
#include "tools/cts/expectations.hpp"
#include "tools/cts/junit.hpp"
#include "tools/cts/progress.hpp"
#include "tools/cts/runner.hpp"
#include "tools/support/installation.hpp"
#include "tools/support/terminal.hpp"

namespace scoria::tools {
namespace {

// Those that the caller has us ignore, as nohup does, stay ignored.
std::vector<int> stopSignals() {
  std::vector<int> numbers{SIGHUP, SIGINT, SIGTERM, SIGPIPE};
  std::erase_if(numbers, [](int number) {
    struct sigaction action{};
    return sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
  });
  return numbers;
}

// Links are followed, since deqp-vk's data lies beside the real file.
std::string resolveExecutable(const std::string& path) {
  std::error_code error;
  const std::filesystem::path real = std::filesystem::canonical(path, error);
  if (error) throwFileError("run", path, error.value());
  return real;
}

void prepareDriver(const SettingFlags& flags, const Installation& installation) {
  // Shaders that are compiled once would only push the user's own out of the cache.
  if (std::getenv("SCORIA_CACHE") == nullptr) setVariable("SCORIA_CACHE", "off");
  // On the pipe that has deqp-vk's own output, each record arrives inside its case.
  setVariable("SCORIA_REPORT", "/dev/stdout");
  const settings::Settings settings = exportSettings(flags);
  if (!settings.suppressPath.empty()) diagnostics::Suppressions::load(settings.suppressPath);
  selectDriver(installation.manifest);
}

class ResultFiles {
 public:
  ResultFiles(const CtsOptions& options, std::vector<std::string> inputs) {
    const auto open = [&](const std::string& path, std::optional<ResultFile>& file) {
      if (path.empty()) return;
      for (const std::string& input : inputs) requireDistinct(path, input);
      file.emplace(path);
      inputs.push_back(path);
    };
    open(options.junitPath, junit_);
    open(options.resultsPath, results_);
  }

  void write(std::vector<JudgedCase>& cases) {
    std::ranges::sort(cases, {}, [](const JudgedCase& judged) -> const std::string& { return judged.result.name; });
    if (junit_) junit_->write(toJunit(cases));
    if (!results_) return;
    std::string text;
    for (const JudgedCase& judged : cases) text += judged.result.name + " " + nameOf(judged.result.status) + "\n";
    results_->write(text);
  }

 private:
  std::optional<ResultFile> junit_;
  std::optional<ResultFile> results_;
};

}  // namespace

int run(const CtsOptions& options) {
  const Shard shard(options.shard);
  const Installation installation = findInstallation();
  prepareDriver(options.settings, installation);
  const std::string& listPath =
      options.expectedFailures.empty() ? installation.expectedFailures : options.expectedFailures;
  const Expectations expectations(diagnostics::readFile(listPath), listPath);
  const SignalQueue signals(stopSignals());
  const Deqp deqp{resolveExecutable(options.executable), options.deqpArguments, signals};
  std::vector<std::string> inputs = options.caseLists;
  inputs.insert(inputs.end(), {listPath, deqp.executable});
  ResultFiles files(options, inputs);

  std::optional<Progress> progress;
  std::vector<JudgedCase> results;
  int status = 0;
  try {
    const std::vector<std::string> cases = shard.select(selectCases(options, deqp));
    progress.emplace(cases.size());
    runCases(
        cases, deqp,
        {.jobs = options.jobs != 0 ? options.jobs : host::usableCpuCount(),
         .caseTimeout = toDuration(options.caseTimeoutSeconds),
         .onResult =
             [&](CaseResult result) { progress->add(results.emplace_back(expectations.judge(std::move(result)))); },
         .onTick = [&] { progress->tick(); }});
    status = progress->count(Verdict::Unexpected) > 0 ? 1 : 0;
  } catch (const Interrupted& interrupted) {
    status = statusOfSignal(interrupted.signal);
    if (!progress) return status;
  }

  progress->finish();
  if (status == 0 && progress->count(Verdict::Unsupported) == results.size()) {
    warn("the driver supports none of the selected cases, so nothing was checked");
  }
  files.write(results);
  return status;
}

}  // namespace scoria::tools
