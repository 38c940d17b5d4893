#include "runtime/debug/follower.hpp"
#include "runtime/lanes.hpp"
#include "runtime/services.hpp"

#include <algorithm>
#include <cstdio>
#include <mutex>
#include <tuple>
#include <utility>

namespace scoria::runtime::debug {
namespace {

thread_local Follower* runningFollower = nullptr;

// The user has chosen an invocation that has not begun. It runs, unseen, to the line where the user was. That may be in
// another call of Program::run, and on another thread.
struct Goal {
  const Map* map = nullptr;
  Id3 invocation{};
  uint32_t function = 0;
  uint32_t stop = 0;
};
constinit std::mutex goalMutex;
constinit std::optional<Goal> pendingGoal;

void setGoal(const std::optional<Goal>& goal) {
  const std::scoped_lock lock(goalMutex);
  pendingGoal = goal;
}

Id3 chosenInvocation() { return {control().invocation[0], control().invocation[1], control().invocation[2]}; }

}  // namespace

Follower::Follower(const Kernel& kernel, const StandIns& standIns, Frame& frame)
    : map_(*kernel.debugMap),
      layout_(kernel.layout),
      standIns_(standIns),
      frame_(frame),
      view_(kernel, frame),
      outer_(std::exchange(runningFollower, this)),
      caller_(frame.session->options.stage > Stage::RayGeneration ? outer_ : nullptr) {
  standIns.setTable(frame.dispatch->table);
}

Follower::~Follower() { runningFollower = outer_; }

Invocation Follower::split(const Id3& global) const {
  Invocation invocation{.workgroup = global, .stage = frame_.session->options.stage};
  for (size_t axis = 0; invocation.stage == Stage::Compute && axis < 3; ++axis) {
    invocation.workgroup[axis] = global[axis] / layout_.workgroupSize[axis];
    invocation.local[axis] = global[axis] % layout_.workgroupSize[axis];
  }
  return invocation;
}

uint32_t Follower::localIndexOf(const Invocation& invocation) const {
  if (invocation.stage != Stage::Compute) {
    const auto lanes = Lanes::of(frame_);
    for (uint32_t lane = 0; lane < layout_.lanes; ++lane) {
      if (lanes.hasInvocation(lane) && lanes.invocation(lane).workgroup == invocation.workgroup) return lane;
    }
    return kNobody;
  }
  if (invocation.workgroup != frame_.firstGroup) return kNobody;
  const Id3& size = layout_.workgroupSize;
  return invocation.local[0] + size[0] * (invocation.local[1] + size[1] * invocation.local[2]);
}

std::optional<Outcome> Follower::whyNeverRuns(const Invocation& invocation) const {
  if (invocation.stage != Stage::Compute) return std::nullopt;  // any later primitive or draw may have it
  const Dispatch& dispatch = *frame_.dispatch;
  for (size_t axis = 0; axis < 3; ++axis) {
    if (invocation.workgroup[axis] - dispatch.groupBase[axis] >= dispatch.groupCount[axis]) return Outcome::Outside;
  }
  const auto order = [](const Id3& group) { return std::tuple(group[2], group[1], group[0]); };
  return order(invocation.workgroup) < order(frame_.firstGroup) ? std::optional(Outcome::Passed) : std::nullopt;
}

void Follower::readChoice() {
  followed_ = chosenInvocation();
  frame_.followedIndex = localIndexOf(split(followed_));
  if (caller_ == nullptr || caller_->followed_ == followed_) return;
  caller_->forgetFrames();
  caller_->readChoice();
}

Fiber& Follower::fiber() { return caller_ != nullptr ? caller_->fiber() : fiber_ ? *fiber_ : fiber_.emplace(); }

void Follower::forgetFrames() {
  frames_.clear();
  if (caller_ != nullptr) caller_->forgetFrames();
}

// A lane is the same invocation in the caller, which is at the line of the call.
void Follower::rebuildCallers() {
  if (caller_ == nullptr) return;
  caller_->shownMark_ = caller_->view_.headOf(shownIndex_, kMarkOffset);
  caller_->view_.show(caller_->shownIndex_ = shownIndex_, caller_->shownMark_);
  caller_->rebuildFrames();
}

void Follower::enterEntryPoint() {
  if (caller_ == nullptr) return fiber().restart(standIns_.entry(), view_.words());
  if (caller_->frames_.empty()) rebuildCallers();
  caller_->view_.words()[kOtherEntryWord] = reinterpret_cast<uint64_t>(standIns_.entry());
  caller_->view_.words()[kOtherWordsWord] = reinterpret_cast<uint64_t>(view_.words());
  fiber().adopt(view_.words());
  fiber().resume(caller_->callFrom(caller_->frames_.back(), kOtherShader));
}

void Follower::beginWorkgroup() {
  view_.beginWorkgroup();
  frames_.clear();
  readChoice();
}

std::vector<uint32_t> Follower::chainOf(uint32_t mark) const {
  std::vector<uint32_t> chain;
  for (; mark >= kFirstMark; mark = map_.activations[map_.marks[mark].activation].callerMark) chain.push_back(mark);
  std::ranges::reverse(chain);
  return chain;
}

uint64_t Follower::jumpTo(uint32_t mark, Jump kind) const {
  return standIns_.jump(map_.activations[map_.marks[mark].activation].function, map_.marks[mark].stop, kind);
}

uint64_t Follower::callFrom(uint32_t mark, uint32_t function) const {
  const Mark& site = map_.marks[mark];
  const auto& callees = map_.functions[map_.activations[site.activation].function].stops[site.stop].callees;
  return jumpTo(mark, Jump::Call) + (std::ranges::find(callees, function) - callees.begin());
}

uint64_t Follower::callOf(uint32_t calleeMark) const {
  const Activation& callee = map_.activations[map_.marks[calleeMark].activation];
  return callFrom(callee.callerMark, callee.function);
}

bool Follower::userChoseAnother() {
  if (view_.revertEdits()) {
    std::fputs("scoria: warning: gdb sees a copy of a shader's local variables, so changing one has no effect\n",
               stderr);
  }
  return chosenInvocation() != followed_;
}

bool Follower::proceed(uint64_t jump) {
  fiber().resume(jump);
  return !userChoseAnother();
}

// Returns, steps and calls as C code would have, to get from the last mark to this one.
void Follower::walkTo(uint32_t mark) {
  const std::vector<uint32_t> chain = chainOf(mark);
  const auto isLeft = [&](size_t depth) {
    return depth >= chain.size() || map_.marks[chain[depth]].activation != map_.marks[frames_[depth]].activation;
  };
  while (!frames_.empty() && isLeft(frames_.size() - 1)) {
    frames_.pop_back();
    if (!proceed(kReturnJump)) return;
  }
  for (size_t depth = std::max<size_t>(frames_.size(), 1) - 1; depth < chain.size(); ++depth) {
    if (depth == frames_.size()) {
      depth == 0 ? enterEntryPoint() : fiber().resume(callOf(chain[depth]));
      frames_.push_back(kNoMark);
    }
    if (std::exchange(frames_[depth], chain[depth]) != chain[depth] && !proceed(jumpTo(chain[depth], Jump::Line)))
      return;
  }
}

// Builds the frames anew, on a path that passes neither the user's breakpoints nor those of a step in progress.
void Follower::rebuildFrames() {
  rebuildCallers();
  frames_ = chainOf(shownMark_);
  enterEntryPoint();
  for (const uint32_t mark : std::span(frames_).subspan(1)) fiber().resume(callOf(mark));
}

void Follower::trapAtFrames() {
  rebuildFrames();
  fiber().resume(jumpTo(shownMark_, Jump::Trap));
}

void Follower::trapAt(uint32_t localIndex, uint32_t mark) {
  setGoal(std::nullopt);
  control().outcome = view_.headOf(localIndex, kEndedOffset) == kEndMark ? Outcome::Ended : Outcome::Shown;
  view_.show(shownIndex_ = localIndex, shownMark_ = mark);
  trapAtFrames();
}

// Answers each change of invocation with a trap, until the user lets the shader run on.
void Follower::followChoice() {
  while (userChoseAnother()) {
    readChoice();
    const uint32_t index = frame_.followedIndex;
    if (const uint32_t mark = index != kNobody ? view_.headOf(index, kMarkOffset) : kNoMark; mark != kNoMark) {
      trapAt(index, mark);
    } else if (const auto outcome = whyNeverRuns(split(followed_))) {
      control().outcome = *outcome;
      trapAtFrames();
    } else {
      const Mark& here = map_.marks[shownMark_];
      setGoal(Goal{&map_, followed_, map_.activations[here.activation].function, here.stop});
      forgetFrames();
    }
  }
}

// Traps if this mark ends the wait.
bool Follower::awaitsGoal(uint32_t mark) {
  std::unique_lock lock(goalMutex);
  if (pendingGoal && pendingGoal->invocation != followed_) pendingGoal.reset();
  if (!pendingGoal) return false;
  if (caller_ != nullptr && pendingGoal->map != &map_) return true;
  const Mark& here = map_.marks[mark];
  if (pendingGoal->map == &map_ && mark != kEndMark &&
      (map_.activations[here.activation].function != pendingGoal->function || here.stop != pendingGoal->stop)) {
    return true;
  }
  lock.unlock();
  trapAt(frame_.followedIndex, view_.headOf(frame_.followedIndex, kMarkOffset));
  return true;
}

void Follower::reach(uint32_t mark, uint64_t laneMask) {
  if ((laneMask >> (frame_.followedIndex - frame_.firstLocalIndex) & 1) == 0) return;
  if (!frames_.empty() && frames_.back() == mark) return;
  if (!awaitsGoal(mark)) {
    if (mark != kEndMark) shownMark_ = mark;
    view_.show(shownIndex_ = frame_.followedIndex, shownMark_);
    walkTo(mark);
  }
  if (shownMark_ != kNoMark) followChoice();
}

bool Follower::stopAt(const ShaderFault& fault) {
  const uint32_t index = localIndexOf(fault.invocation);
  if (index == kNobody) return false;
  // The line that the report names. The invocation may be past it, as when it skips a barrier or uses an unset value.
  const auto location = static_cast<size_t>(fault.location);
  const uint32_t mark = location < map_.markOfLocation.size() ? map_.markOfLocation[location] : kNoMark;
  if (mark < kFirstMark) return false;
  view_.show(index, mark);
  for (size_t axis = 0; axis < 3; ++axis) control().invocation[axis] = view_.shownId()[axis];
  readChoice();
  trapAt(index, mark);
  followChoice();
  return true;
}

bool stopAtFault(const ShaderFault& fault) { return runningFollower != nullptr && runningFollower->stopAt(fault); }

}  // namespace scoria::runtime::debug
