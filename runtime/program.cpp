// How a program runs.
#include "runtime/program.hpp"

#include <algorithm>
#include <utility>

#include "host/clock.hpp"
#include "host/float_mode.hpp"
#include "runtime/cache/keys.hpp"
#include "runtime/checkers.hpp"
#include "runtime/debug/follower.hpp"
#include "runtime/library.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {

namespace {

bool isStopped(const Options& options, const Dispatch& dispatch) {
  return options.stoppable && dispatch.stop->load(std::memory_order_relaxed) != 0;
}

}  // namespace

Program::Program(Library& library, std::shared_ptr<const Module> module, Options options, const Digest& key,
                 const Synopsis& synopsis, std::shared_ptr<const Program> general)
    : library_(library),
      module_(std::move(module)),
      options_(std::move(options)),
      key_(key),
      synopsis_(synopsis),
      general_(std::move(general)),
      tally_(options_.countsLines ? &library.tallyFor(*module_) : nullptr) {
  if (options_.checks.uninit && !options_.tracksPushConstants)
    forUnsetPushes_ = twinWith(&Options::tracksPushConstants);
  if (synopsis_.groupsAlongRow != 0 && !options_.runsByRows && !options_.isWatched())
    byRows_ = twinWith(&Options::runsByRows);
}

std::shared_ptr<const Program> Program::twinWith(bool Options::* option) const {
  Options twin = options_;
  twin.*option = true;
  return std::make_shared<Program>(library_, module_, twin, shaderKey(module_->digest(), twin), synopsis_, nullptr);
}

Program::~Program() = default;

const Program& Program::forGroups(const std::array<uint32_t, 3>& base, const std::array<uint32_t, 3>& counts) const {
  const uint64_t width = synopsis_.workgroupSize[0];
  const bool fills = counts[0] * width >= host::capabilitiesOf(options_.cpu).registerLanes;
  return byRows_ && fills && (uint64_t{base[0]} + counts[0]) * width <= INT32_MAX ? *byRows_ : *this;
}

const Program& Program::forPushes(uint64_t unsetWords) const {
  if (!forUnsetPushes_ || (kernel()->layout.pushWords & unsetWords) == 0) return *this;
  forUnsetPushes_->prepare();
  return *forUnsetPushes_;
}

uint64_t Program::sharesOf(const std::array<uint32_t, 3>& counts) const {
  return (uint64_t{counts[0]} + groupsInShare() - 1) / groupsInShare() * counts[1] * counts[2];
}

// `body` is given the frame, a function that runs the code, and the debugger's follower if there is one.
template <class Body>
void Program::inFrame(const Dispatch& dispatch, Workspace& workspace, Body body) const {
  const Version& version = *current_.load(std::memory_order_acquire);
  const Executable& code = *version.code;
  const KernelLayout& layout = code.kernel.layout;
  if (const Program& twin = forPushes(dispatch.unsetPushWords); &twin != this)
    return twin.inFrame(dispatch, workspace, body);
  for (const FilledBinding& filled : workspace.filledBindings) filled.binding->empty();
  workspace.filledBindings.clear();

  Frame& frame = workspace.frame(layout.workspaceBytes);
  Session session{code.kernel, options_, library_.routines(), workspace};
  frame.dispatch = &dispatch;
  frame.service = serviceEntry(options_.cpu);
  frame.session = &session;
  frame.locationShift = frame.loopsAroundCalls = 0;
  frame.helperLanes = 0;
  frame.colorRoutine = version.colorRoutine;
  frame.imageBindings = workspace.imageBindings(layout.imageBindings);
  frame.zeros = {};
  std::vector<uint64_t> lineCounts(tally_ != nullptr ? tally_->size() : 0);
  frame.lineCounts = lineCounts.data();
  if (dispatch.checkers != nullptr) frame.hooks = dispatch.checkers->hooks;
  std::fill_n(frame.misalignments.begin(), layout.misalignmentCounters, 0);
  std::fill_n(frame.barriers.begin(), layout.subgroups, 0);
  const auto follower = code.standIns ? std::make_unique<debug::Follower>(code.kernel, *code.standIns, frame) : nullptr;
  session.follower = follower.get();

  const bool isTimed = version.tier == Tier::Quick && version.improveAfterNs != 0;
  const uint64_t startNs = isTimed ? host::nowNs() : 0;
  {
    const host::ScopedFloatMode mode(layout.floatMode);
    const WatchedFrame watched(frame);
    body(frame, code.entry(), follower.get());
    reportCountedMisalignments(frame);
    reportCountedMisses(frame);
  }
  if (tally_ != nullptr) tally_->add(lineCounts);
  if (session.failure) std::rethrow_exception(session.failure);
  if (version.improveAfterNs != 0)
    noteUse(version, isTimed ? host::nowNs() - startNs - session.waitedNs : 0, workspace.filledBindings);
}

void Program::run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const {
  inFrame(dispatch, workspace, [&](Frame& frame, Routine code, debug::Follower* follower) {
    const auto& groups = dispatch.groupCount;
    const uint64_t sharesInRow = sharesOf({groups[0], 1, 1});
    const auto xOf = [&](uint64_t share) {
      return dispatch.groupBase[0] + static_cast<uint32_t>(std::min<uint64_t>(share * groupsInShare(), groups[0]));
    };
    for (const uint64_t end = first + count; first < end && !isStopped(options_, dispatch);) {
      const uint64_t row = first / sharesInRow;
      const uint64_t share = first % sharesInRow;
      const uint64_t length = std::min<uint64_t>(sharesInRow - share, follower ? 1 : end - first);
      frame.firstGroup = {xOf(share), dispatch.groupBase[1] + static_cast<uint32_t>(row % groups[1]),
                          dispatch.groupBase[2] + static_cast<uint32_t>(row / groups[1])};
      frame.groupEndX = xOf(share + length);
      if (follower) follower->beginWorkgroup();
      code(&frame, nullptr, 0);
      first += length;
    }
  });
}

void Program::shade(const Dispatch& dispatch, Workspace& workspace, const graphics::Batch& batch) const {
  inFrame(dispatch, workspace, [&](Frame& frame, Routine code, debug::Follower* follower) {
    frame.batch = &batch;
    frame.firstLocalIndex = 0;
    for (uint32_t step = 0; step < batch.stepCount && !isStopped(options_, dispatch); step = frame.groupEndX) {
      frame.firstGroup = {frame.groupX = step, 0, 0};
      frame.groupEndX = follower ? step + 1 : batch.stepCount;
      if (follower) follower->beginWorkgroup();
      code(&frame, &batch, 0);
    }
  });
}

void Program::call(const Dispatch& dispatch, Workspace& workspace, const RayCall& rays) const {
  inFrame(dispatch, workspace, [&](Frame& frame, Routine code, debug::Follower* follower) {
    frame.batch = &rays;
    frame.firstGroup = {frame.groupX = frame.firstLocalIndex = 0, 0, 0};
    if (follower) follower->beginWorkgroup();
    code(&frame, &rays, rays.laneMask);
  });
}

const Kernel* Program::kernel() const {
  const Version* version = current_.load(std::memory_order_acquire);
  return version != nullptr ? &version->code->kernel : nullptr;
}

// The front end numbers the locations, so they are the same in every version.
diagnostics::ShaderLocation Program::describe(LocationId location) const {
  const Version* version = current_.load(std::memory_order_acquire);
  if (version != nullptr) return module_->describe(version->code->kernel.locations, location);
  return byRows_ ? byRows_->describe(location) : diagnostics::ShaderLocation{};  // a draw that only tests needs no code
}

}  // namespace scoria::runtime
