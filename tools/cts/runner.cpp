#include "tools/cts/runner.hpp"

#include <algorithm>
#include <list>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "tools/cts/transcript.hpp"
#include "tools/support/scratch_folder.hpp"

namespace scoria::tools {
namespace {

// deqp-vk can take seconds to start, so batches are large; they shrink near the end, to keep every job busy.
constexpr size_t kLargestBatch = 1000;
constexpr size_t kSmallestBatch = 16;

// Sees one batch through, in as many processes as that takes.
class BatchRun {
 public:
  BatchRun(std::span<const std::string> cases, const Deqp& deqp, const RunnerOptions& options)
      : deqp_(deqp), options_(options), remaining_(cases.begin(), cases.end()) {
    start();
  }

  bool done() const { return !process_; }
  int descriptor() const { return process_->descriptor(); }

  void advance(bool readable) {
    const auto takeLine = [this](std::string_view line) {
      if (auto result = transcript_.take(line)) deliver(std::move(*result));
    };
    if (readable && !process_->read(takeLine)) return endProcess(false);
    if (Clock::now() - transcript_.lastProgress() > options_.caseTimeout) endProcess(true);
  }

 private:
  void start() {
    std::string list;
    for (const std::string_view name : remaining_) list.append(name).append("\n");
    const std::string path = folder_.path() + "/cases.txt";
    ResultFile(path).write(list);
    remainingAtStart_ = remaining_.size();
    transcript_ = {};
    process_.emplace(deqp_, std::vector{"--deqp-caselist-file=" + path}, folder_.path());
  }

  void deliver(CaseResult result) {
    if (remaining_.erase(result.name) != 0) options_.onResult(std::move(result));
  }

  void endProcess(bool hung) {
    const DeqpProcess::Exit exit = process_->stop();
    process_.reset();
    const bool inCase = transcript_.inCase();
    CaseResult last = hung ? transcript_.close(CaseStatus::Timeout, "deqp-vk went past the time limit for a case")
                      : exit.bySignal ? transcript_.close(CaseStatus::Crash, exit.phrase)
                                      : transcript_.closeAtExit(exit.phrase);
    if (inCase) deliver(last);
    if (remaining_.size() == remainingAtStart_) return giveUp(last, exit.clean);
    if (!inCase && exit.bySignal) {
      last.name = kBetweenCases;
      options_.onResult(std::move(last));
    }
    if (!remaining_.empty()) start();
  }

  // Another process would get no further than this one. Its output goes with the first case alone.
  void giveUp(CaseResult& ending, bool exitedCleanly) {
    const std::string detail = exitedCleanly ? "deqp-vk does not have this case" : ending.detail + " before any case";
    for (const std::string_view name : std::exchange(remaining_, {})) {
      options_.onResult({std::string(name), CaseStatus::NotRun, detail, std::exchange(ending.output, {})});
    }
  }

  const Deqp& deqp_;
  const RunnerOptions& options_;
  std::set<std::string_view> remaining_;
  size_t remainingAtStart_ = 0;
  ScratchFolder folder_;
  Transcript transcript_;
  std::optional<DeqpProcess> process_;
};

}  // namespace

void runCases(std::span<const std::string> cases, const Deqp& deqp, const RunnerOptions& options) {
  std::list<BatchRun> running;
  while (!cases.empty() || !running.empty()) {
    while (!cases.empty() && running.size() < options.jobs) {
      const size_t share = std::clamp(cases.size() / (2 * size_t{options.jobs}), kSmallestBatch, kLargestBatch);
      const size_t size = std::min(share, cases.size());
      running.emplace_back(cases.first(size), deqp, options);
      cases = cases.subspan(size);
    }

    std::vector<int> descriptors(running.size());
    std::ranges::transform(running, descriptors.begin(), &BatchRun::descriptor);
    const SignalQueue::Events events = deqp.signals.wait(std::chrono::milliseconds(100), descriptors);
    if (events.signal) throw Interrupted{events.signal->number};
    size_t index = 0;
    for (BatchRun& batch : running) batch.advance(std::ranges::binary_search(events.readable, index++));
    running.remove_if([](const BatchRun& batch) { return batch.done(); });
    options.onTick();
  }
}

}  // namespace scoria::tools
