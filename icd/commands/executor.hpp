// What a recorded command is given when its queue runs it: checked access to buffers, and the worker threads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "abi/uses.hpp"
#include "host/function_ref.hpp"
#include "icd/commands/paged_transfers.hpp"
#include "icd/races/race_monitor.hpp"
#include "icd/resources/transfer.hpp"
#include "icd/sync/statistics.hpp"
#include "memory/address_space.hpp"

namespace scoria::runtime {
class Workspace;
}

namespace scoria::icd {

class Recording;

// Draws that a queue has put off, so as to carry them out together. graphics/ implements it.
class DeferredDraws {
 public:
  virtual ~DeferredDraws() = default;

  virtual bool isActive() const = 0;       // whether a pass is running
  virtual uint32_t viewCount() const = 0;  // one, unless a pass with views is running
  virtual void flush() = 0;
  // Calls `action` once the draws so far are done and counted.
  virtual void afterDraws(std::function<void()> action) = 0;
  // Leaves the pass without drawing what is left of it.
  virtual void abandon() noexcept = 0;
};

// A number that an indirect command has read from memory, and the device's limit on it.
struct IndirectCount {
  std::string_view name;
  uint64_t value = 0;
  std::string_view limit;  // its name
  uint64_t most = 0;
};

// What lasts from one command to the next on a queue. One thread at a time uses it.
class Executor {
 public:
  // `races` is null unless they are checked.
  Executor(const faults::Monitor& monitor, RaceMonitor* races, uint32_t family, uint32_t indexInFamily);
  ~Executor();

  Device& device() const { return device_; }
  const faults::Monitor& monitor() const { return monitor_; }

  // A command that fails is reported, and loses the device.
  void run(std::span<const Recording> commandBuffers) noexcept;

  // Called after each command.
  void endCommand() {
    if (paged_.hasCopies()) finishCopies();
  }

  // The working memory of the thread in this seat of the WorkerPool.
  runtime::Workspace& workspace(uint32_t seat) const;

  // The host bytes of a range, valid until the command returns or its draws are done. If the range is not wholly inside
  // its buffer and its room, or the buffer is unbound or gone, the user is told and the result is empty.
  std::span<const std::byte> read(const Transfer& transfer) const;
  std::span<std::byte> write(const Transfer& transfer) const;

  // The parameters of an indirect command, which begin where `range` does and must fit in it. Nothing if `read` refuses
  // them.
  template <class Value>
  std::optional<Value> readIndirect(const BufferRange& range, std::string_view command,
                                    ordering::Stages stage = VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT) const {
    const auto bytes = read({.range = {range.buffer, range.offsetBytes, sizeof(Value)},
                             .command = command,
                             .use = {stage, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT},
                             .roomBytes = range.sizeBytes,
                             .alignmentBytes = sizeof(uint32_t)});
    if (bytes.empty()) return std::nullopt;
    Value value;
    std::memcpy(&value, bytes.data(), sizeof(value));
    return value;
  }

  // If it is not, the user is told, and the command that read it from `parameters` is to be skipped.
  bool isWithinLimit(const IndirectCount& count, const BufferRange& parameters, std::string_view command) const;

  // Calls body(first, count) for runs of items that cover [0, total), on several threads if the items add up to
  // enough bytes of traffic to be worth it.
  void forEachRun(uint64_t total, uint64_t bytesPerItem, host::FunctionRef<void(uint64_t, uint64_t)> body) const;

  // Blocks until `done`, which is called under the lock of the device's Progress, or until the device is lost.
  void waitUntil(host::FunctionRef<bool()> done);

  // Inside a render pass, draws are put off. These do them now, and call something once they are done.
  void finishDraws();
  void afterDraws(std::function<void()> action);
  uint32_t viewCount() const;  // one, unless a pass with views is running

  // Null until the first render pass.
  std::unique_ptr<DeferredDraws>& draws() { return draws_; }

  uint64_t& statistic(Statistic which) { return statistics[static_cast<size_t>(which)]; }

  // For a command that is about to use buffers or images other than through `read` and `write`.
  abi::Uses uses() const;
  // The work so far, which a program has seen end once it has the result of a query here. Null unless that is followed.
  std::shared_ptr<const ordering::Clock> clockForQuery() const;

  // Each is null unless a check needs it.
  RaceMonitor* raceMonitor() const { return races_; }
  ordering::QueueOrder* order() const { return order_.get(); }

  QueuePosition position() const { return {*order_, labels()}; }  // only if there is an order

  faults::Labels labels() const { return {queueLabels, commandLabels}; }

  std::vector<std::string> queueLabels;    // those open when the running batch was submitted, outermost first
  std::vector<std::string> commandLabels;  // outermost first
  Statistics statistics{};                 // since the queue was made; queries take differences
  uint32_t activeQueries = 0;

 private:
  std::span<std::byte> checkedBytes(const Transfer& transfer, abi::AccessKind access) const;
  void finishCopies();

  Device& device_;
  const faults::Monitor& monitor_;
  RaceMonitor* races_;
  std::unique_ptr<runtime::Workspace> workspace_;
  std::unique_ptr<ordering::QueueOrder> order_;
  std::optional<memory::AddressSpace::WorkGuard> guard_;
  mutable PagedTransfers paged_{monitor_};
  std::unique_ptr<DeferredDraws> draws_;
};

}  // namespace scoria::icd
