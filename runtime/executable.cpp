#include "runtime/executable.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

#include "compiler/spirv/front_end.hpp"
#include "host/float_mode.hpp"
#include "runtime/cache/stored_kernel.hpp"
#include "runtime/checkers.hpp"
#include "runtime/debug/follower.hpp"
#include "runtime/linked_code.hpp"
#include "runtime/perf_map.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {

// Fresh pages, so that a shader that reads what it never wrote sees nothing of the program's.
struct Workspace::State {
  State() = default;
  ~State() { release(); }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  Frame& frame(uint64_t neededBytes) {
    if (neededBytes > bytes) {
      release();
      void* mapped =
          mmap(nullptr, neededBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      if (mapped == MAP_FAILED) throw std::bad_alloc();
      start = new (mapped) Frame;
      bytes = neededBytes;
    }
    return *start;
  }

  void release() {
    if (bytes != 0) munmap(start, bytes);
    bytes = 0;
  }

  Frame* start = nullptr;
  uint64_t bytes = 0;
};

Workspace::Workspace() : state_(std::make_unique<State>()) {}
Workspace::~Workspace() = default;

namespace {

class Executable {
 protected:
  Executable(Kernel kernel, Options options)
      : kernel_(std::move(kernel)), options_(std::move(options)), code_(kernel_.object, compiler::kKernelSymbol) {}

  void prepare(Frame& frame, Session& session) const {
    frame.tables = kernel_.tables.data();
    frame.service = serviceEntry(options_.cpu);
    frame.session = &session;
    frame.zeros = {};
    frame.helperLanes = 0;
  }

  Kernel kernel_;
  Options options_;
  LinkedCode code_;
};

class ShaderProgram : public Program, Executable {
 public:
  ShaderProgram(Kernel kernel, Words spirv, Options options)
      : Executable(std::move(kernel), std::move(options)), spirv_(std::move(spirv)) {
    if (isUnderPerf()) nameForPerf(code_.address(), kernel_.object, profileName());
    if (kernel_.debugMap) standIns_ = std::make_unique<debug::StandIns>(*kernel_.debugMap);
  }

  void run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const override {
    inFrame(dispatch, workspace, [&](Frame& frame, debug::Follower* follower) {
      const auto& groups = dispatch.groupCount;
      for (const uint64_t end = first + count; first < end && !isStopped(dispatch);) {
        const uint64_t row = first / groups[0];
        const auto x = static_cast<uint32_t>(first % groups[0]);
        const auto length = static_cast<uint32_t>(std::min<uint64_t>(groups[0] - x, follower ? 1 : end - first));
        frame.firstGroup = {dispatch.groupBase[0] + x, dispatch.groupBase[1] + static_cast<uint32_t>(row % groups[1]),
                            dispatch.groupBase[2] + static_cast<uint32_t>(row / groups[1])};
        frame.groupEndX = frame.firstGroup[0] + length;
        if (follower) follower->beginWorkgroup();
        code_(&frame);
        first += length;
      }
    });
  }

  void shade(const Dispatch& dispatch, Workspace& workspace, const graphics::Batch& batch) const override {
    if (dispatch.races != nullptr) dispatch.checkers->enterStage(dispatch, options_.stage, kernel_);
    inFrame(dispatch, workspace, [&](Frame& frame, debug::Follower* follower) {
      frame.parameters = &batch;
      frame.firstLocalIndex = 0;
      for (uint32_t step = 0; step < batch.stepCount && !isStopped(dispatch); step = frame.groupEndX) {
        frame.firstGroup = {frame.groupX = step, 0, 0};
        frame.groupEndX = follower ? step + 1 : batch.stepCount;
        if (follower) follower->beginWorkgroup();
        code_(&frame);
      }
    });
  }

  const graphics::Linkage& linkage() const override { return kernel_.layout.linkage; }
  std::array<uint32_t, 3> workgroupSize() const override { return kernel_.layout.workgroupSize; }

  diagnostics::ShaderLocation describe(LocationId location) const override {
    return compiler::spirv::describe(*spirv_, kernel_.locations, location);
  }

  std::vector<std::byte> serialize() const override { return storeKernel(kernel_, cacheKey(*spirv_, options_)); }

 private:
  template <class Body>
  void inFrame(const Dispatch& dispatch, Workspace& workspace, Body body) const {
    const KernelLayout& layout = kernel_.layout;
    Frame& frame = workspace.state().frame(layout.workspaceBytes);
    Session session{kernel_, options_};
    prepare(frame, session);
    frame.dispatch = &dispatch;
    if (dispatch.checkers != nullptr) frame.hooks = dispatch.checkers->hooks;
    std::fill_n(frame.misalignments.begin(), layout.misalignmentCounters, 0);
    std::fill_n(frame.barriers.begin(), layout.subgroups, 0);
    const auto follower = standIns_ ? std::make_unique<debug::Follower>(kernel_, *standIns_, frame) : nullptr;
    session.follower = follower.get();

    const host::ScopedFloatMode mode(layout.floatMode);
    body(frame, follower.get());
    reportCountedMisalignments(frame);
    if (session.failure) std::rethrow_exception(session.failure);
  }

  // Such as "shader blur.comp:main #512". The number tells apart modules and specialisations of the same name.
  std::string profileName() const {
    const auto last = static_cast<LocationId>(kernel_.locations.size() - 1);
    const auto source = compiler::spirv::describe(*spirv_, kernel_.locations, last).source;
    const Digest key = cacheKey(*spirv_, options_);
    return "shader " + (source ? source->file + ":" : "") + options_.entryPoint + " #" +
           std::to_string(key[0] << 8 | key[1]);
  }

  bool isStopped(const Dispatch& dispatch) const {
    return options_.stoppable && dispatch.stop->load(std::memory_order_relaxed) != 0;
  }

  Words spirv_;
  std::unique_ptr<debug::StandIns> standIns_;
};

class CompiledRoutine : public Routine, Executable {
 public:
  CompiledRoutine(Kernel kernel, Options options) : Executable(std::move(kernel), std::move(options)) {
    if (isUnderPerf()) nameForPerf(code_.address(), kernel_.object, "image routine");
  }

  void run(const void* parameters, const LaneSlot* arguments, LaneSlot* results, uint64_t laneMask) const override {
    Frame frame;  // NOLINT(cppcoreguidelines-pro-type-member-init): large, and written before it is read
    Session session{kernel_, options_};
    prepare(frame, session);
    frame.parameters = parameters;
    frame.arguments = arguments;
    frame.results = results;
    frame.laneMask = laneMask;
    code_(&frame);
  }
};

}  // namespace

std::shared_ptr<const Program> makeProgram(Kernel kernel, Words spirv, Options options) {
  return std::make_shared<ShaderProgram>(std::move(kernel), std::move(spirv), std::move(options));
}

std::unique_ptr<Routine> makeRoutine(Kernel kernel, Options options) {
  return std::make_unique<CompiledRoutine>(std::move(kernel), std::move(options));
}

}  // namespace scoria::runtime
