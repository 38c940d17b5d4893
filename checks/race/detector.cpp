#include "checks/race/detector.hpp"

#include <algorithm>
#include <utility>

#include "checks/race/meetings.hpp"

namespace scoria::checks {

RaceDetector::RaceDetector(std::function<void(const std::exception&)> onFailure) : onFailure_(std::move(onFailure)) {}
RaceDetector::~RaceDetector() = default;

void RaceDetector::begin(std::vector<ShaderRun> runs) {
  dismissPosts();  // of a command that failed
  runs_ = std::move(runs);
  keepsOrder_ = std::ranges::count(runs_, Scrutiny::InOrder, &ShaderRun::scrutiny) != 0;
  nextInTurn_ = 0;
}

void RaceDetector::dismissPosts() {
  for (const std::unique_ptr<Post>& post : posts_) {
    if (std::exchange(post->run, nullptr) != nullptr) post->watcher.clear();
  }
}

void RaceDetector::inTurn(uint64_t first, uint64_t count, host::FunctionRef<void()> run) {
  std::unique_lock lock(mutex_);
  turnPassed_.wait(lock, [&] { return !keepsOrder_ || nextInTurn_ == first; });
  const bool passesTurn = keepsOrder_;
  lock.unlock();
  try {
    run();
  } catch (...) {
    abandonOrder();
    throw;
  }
  if (!passesTurn) return;
  lock.lock();
  nextInTurn_ = first + count;
  turnPassed_.notify_all();
}

void RaceDetector::abandonOrder() noexcept {
  const std::lock_guard lock(mutex_);
  keepsOrder_ = false;
  turnPassed_.notify_all();
}

void RaceDetector::fail(const std::exception& reason) noexcept {
  if (!hasFailed_.exchange(true)) onFailure_(reason);
  abandonOrder();
}

// Workgroups that take turns share one watcher, whichever threads they run on.
RaceDetector::Post& RaceDetector::postFor(const ShaderRun& run, const void* workspace) {
  const auto meritOf = [&](const std::unique_ptr<Post>& post) {
    const bool isAtHome = post->workspace == workspace;
    if (post->run == nullptr) return isAtHome ? 2 : 1;
    return post->run == &run && !post->isBusy && (isAtHome || keepsOrder_) ? 3 : 0;
  };
  const auto best = std::ranges::max_element(posts_, {}, meritOf);
  if (best != posts_.end() && meritOf(*best) != 0) return **best;
  return *posts_.emplace_back(std::make_unique<Post>(static_cast<Overseer&>(*this)));
}

void RaceDetector::enter(Frame& frame) {
  const runtime::Session& session = *frame.session;
  const ShaderRun& run = *std::ranges::find(runs_, &session.kernel, &ShaderRun::kernel);
  const std::lock_guard lock(mutex_);
  Post& post = postFor(run, &session.workspace);
  if (post.run == nullptr) {
    post.stage = session.options.stage;
    post.watcher.begin(run, *frame.dispatch, post.stage,
                       run.scrutiny == Scrutiny::InOrder && !keepsOrder_ ? Scrutiny::None : run.scrutiny);
    post.run = &run;
  }
  post.workspace = &session.workspace;
  post.isBusy = true;
  post.watcher.enter(frame);
}

void RaceDetector::leave(Frame& frame) noexcept {
  frame.watcher->leave();
  const std::lock_guard lock(mutex_);
  for (const std::unique_ptr<Post>& post : posts_) post->isBusy &= &post->watcher != frame.watcher;
}

std::vector<Footprint> RaceDetector::end(const Dispatch& dispatch, host::WorkerPool& workers) {
  std::vector<Footprint> footprints;
  for (const ShaderRun& run : runs_) {
    if (!hasFailed_) finish(run, dispatch, workers, footprints);
  }
  dismissPosts();
  return footprints;
}

void RaceDetector::finish(const ShaderRun& run, const Dispatch& dispatch, host::WorkerPool& workers,
                          std::vector<Footprint>& footprints) {
  constexpr uint64_t kPageNs = 100;
  std::vector<Post*> posts;
  std::vector<const Collector*> collectors;
  std::vector<const Trail*> trails;
  uint64_t pageCount = 0;
  for (const std::unique_ptr<Post>& post : posts_) {
    if (post->run != &run) continue;
    posts.push_back(post.get());
    collectors.push_back(&post->watcher.collector());
    if (post->watcher.trail()) trails.push_back(post->watcher.trail().get());
    pageCount += collectors.back()->pages().size();
  }
  if (pageCount == 0) return;

  std::vector<Meetings> meetings(posts.size());
  const size_t firstFootprint = footprints.size();
  footprints.resize(firstFootprint + posts.size());
  const auto finishPosts = [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
    for (uint64_t i = first; i < first + count; ++i) {
      Watcher& watcher = posts[i]->watcher;
      if (run.scrutiny == Scrutiny::Apart) meetings[i].search(*dispatch.addressSpace, collectors, i, posts[i]->scratch);
      footprints[firstFootprint + i] = {static_cast<size_t>(&run - runs_.data()), watcher.collector().summarise(),
                                        watcher.trail()};
    }
  };
  posts.size() == 1 ? finishPosts(0, 1, 0)
                    : void(workers.run(posts.size(), pageCount * kPageNs / posts.size() + 1, finishPosts));
  for (size_t i = 1; i < meetings.size(); ++i) meetings[0].merge(meetings[i]);
  meetings[0].report(run.note, posts[0]->stage, trails, *dispatch.observer);
}

void RaceDetector::releaseMemory() noexcept {
  for (const std::unique_ptr<Post>& post : posts_) {
    if (post->run == nullptr) post->watcher.releaseMemory();
  }
}

}  // namespace scoria::checks
