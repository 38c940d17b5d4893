#include "icd/races/race_monitor.hpp"

#include "checks/race/detector.hpp"
#include "icd/faults/command_note.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/ordering/queue_order.hpp"
#include "icd/pipeline/shader.hpp"

namespace scoria::icd {
namespace {

using ordering::Clock;
using ordering::Stage;

// `clock` must outlive the result.
checks::Command commandOf(const QueuePosition& position, Stage stage, const Clock& clock, faults::CommandNote note) {
  note.labels = position.labels.joined();
  return {.track = position.order.track(stage),
          .ordered = clock.counts,
          .note = std::make_shared<faults::CommandNote>(std::move(note))};
}

}  // namespace

RaceMonitor::RaceMonitor(const faults::Monitor& monitor)
    : monitor_(monitor), detector_(std::make_unique<checks::RaceDetector>()) {}
RaceMonitor::~RaceMonitor() = default;

std::unique_lock<std::mutex> RaceMonitor::takeTurn() {
  std::unique_lock turn(turn_);
  const std::lock_guard lock(freedMutex_);
  for (const auto bytes : freed_) detector_->forget(std::bit_cast<uint64_t>(bytes.data()), bytes.size());
  freed_.clear();
  if (std::exchange(lostTrack_, false)) detector_->forget(0, UINT64_MAX);
  return turn;
}

void RaceMonitor::beginDispatch(const QueuePosition& position, const std::shared_ptr<Shader>& shader, uint64_t number,
                                abi::Dispatch& dispatch) {
  const Clock clock = position.order.begin(Stage::Compute, std::array{Stage::Indirect});
  checks::Command command = commandOf(position, Stage::Compute, clock, {{}, "dispatch", number, shader});
  command.groupBase = dispatch.groupBase;
  command.groupCount = dispatch.groupCount;
  detector_->beginCommand(command);
  dispatch.races = detector_.get();
}

void RaceMonitor::beginDraw(const QueuePosition& position, const Shader& vertex, const Shader* fragment,
                            uint64_t number, abi::Dispatch& resources) {
  detector_->beginDraw([position, &vertex, fragment, number, this,
                        parts = std::vector{Stage::Indirect, Stage::Index}](abi::Stage which) mutable {
    const bool isVertex = which == abi::Stage::Vertex;
    const Stage stage = isVertex ? Stage::Vertex : Stage::Fragment;
    const Clock clock = position.order.begin(stage, parts);
    checks::Command command =
        commandOf(position, stage, clock, {{}, "draw", number, (isVertex ? vertex : *fragment).shared_from_this()});
    command.continuesDraw = parts.back() != Stage::Index;
    if (std::ranges::find(parts, stage) == parts.end()) parts.push_back(stage);
    detector_->beginCommand(command);
  });
  resources.races = detector_.get();
}

void RaceMonitor::checkTransfer(const QueuePosition& position, const Transfer& transfer, abi::AccessKind access,
                                std::span<const std::byte> bytes) {
  const std::unique_lock turn = takeTurn();
  const image::Box rows = transfer.rows.value_or(image::Box{.rowBytes = bytes.size()});
  const Clock clock = position.order.begin(transfer.stage, {});
  detector_->beginCommand(
      commandOf(position, transfer.stage, clock, {{}, transfer.command, 0, nullptr, rows.rowBytes}));
  bool reported = false;
  for (uint64_t row = 0; row < rows.totalRows(); ++row) {
    const uint64_t start = row / rows.rows * rows.slicePitchBytes + row % rows.rows * rows.rowPitchBytes;
    const auto race = detector_->check(bytes.subspan(start, rows.rowBytes), access, transfer.values);
    if (!race || std::exchange(reported, true)) continue;
    const BufferRange& range = transfer.range;
    const BufferRange raced{range.buffer, range.offsetBytes + start + race->offsetBytes,
                            rows.rowBytes - race->offsetBytes};
    faults::reportTransfer(monitor_, position.labels, raced, access, transfer.command, race->earlier);
  }
}

void RaceMonitor::forget(std::span<const std::byte> bytes) noexcept {
  if (const std::unique_lock turn(turn_, std::try_to_lock); turn) {
    return detector_->forget(std::bit_cast<uint64_t>(bytes.data()), bytes.size());
  }
  const std::lock_guard lock(freedMutex_);
  try {
    freed_.push_back(bytes);
  } catch (const std::bad_alloc&) {
    lostTrack_ = true;
  }
}

}  // namespace scoria::icd
