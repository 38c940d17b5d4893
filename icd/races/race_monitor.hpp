// Presents a device's commands to the race check, one at a time, and checks each against those before it. It exists
// only while races are checked.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "abi/dispatch.hpp"
#include "host/function_ref.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/ordering/queue_order.hpp"
#include "icd/resources/transfer.hpp"

namespace scoria::memory {
struct Patch;
}

namespace scoria::icd {

class History;
class HostWatch;
class ShaderCommand;

// Where a running command stands on its queue.
struct QueuePosition {
  ordering::QueueOrder& order;
  faults::Labels labels;
};

class RaceMonitor final : public MemoryObserver {
 public:
  explicit RaceMonitor(const faults::Monitor& monitor);
  ~RaceMonitor();
  RaceMonitor(const RaceMonitor&) = delete;
  RaceMonitor& operator=(const RaceMonitor&) = delete;

  // Keeps the commands of other queues out. A command with shaders holds it until its faults have been reported.
  std::unique_lock<std::mutex> takeTurn();

  // The turn has been taken. Between these two, any number of threads may run the shaders, which are prepared, with
  // `dispatch`. A null shader is left out.
  void beginShaders(const QueuePosition& position, std::span<const Shader* const> shaders, uint64_t number,
                    abi::Dispatch& dispatch);
  void endShaders(const abi::Dispatch& dispatch);

  // For each chunk of a dispatch's workgroups. Those of a shader that has handshakes take turns.
  void runWorkgroups(uint64_t first, uint64_t count, host::FunctionRef<void()> run);

  // The rest take their own turns, and report any race.

  // `bytes` are those of the transfer's range.
  void checkTransfer(const QueuePosition& position, const Transfer& transfer, abi::AccessKind access,
                     std::span<const std::byte> bytes);

  // The same for a transfer that has written only some of `bytes`. It must have been announced.
  void checkChanges(const QueuePosition& position, const Transfer& transfer, std::span<const std::byte> bytes,
                    std::span<const memory::Patch> changes);
  void announceChanges(std::span<const std::byte> bytes);

  // Between QueueOrder::prepare and QueueOrder::follow.
  void checkBarriers(const QueuePosition& position, const ordering::Barriers& barriers,
                     std::span<const ordering::Dependency> dependencies);

  // Every batch that is running or is still to run comes after all that the clock has.
  void retire(const ordering::Clock& floor);

  // On the program's thread, after each of its waits. It does not wait for a running command.
  void noteSeen(const ordering::Clock& hostClock);

  // The check cannot go on, so this loses the device.
  void fail(const std::exception& reason) noexcept;

  void noteMapped(std::span<const std::byte> bytes) override;
  void forget(std::span<const std::byte> bytes) noexcept override;

 private:
  void check(const QueuePosition& position, const Transfer& transfer, abi::AccessKind access,
             std::span<const std::byte> bytes, std::span<const memory::Patch> patches);
  void checkTransition(const QueuePosition& position, const ordering::Barriers& barriers,
                       const ordering::Transition& transition, std::span<const ordering::Dependency> dependencies);
  void forgetInTurn(std::span<const std::byte> bytes) noexcept;

  const faults::Monitor& monitor_;
  std::unique_ptr<HostWatch> hostWatch_;

  std::mutex turn_;  // guards the next three
  std::unique_ptr<History> history_;
  std::unique_ptr<checks::RaceDetector> detector_;
  std::unique_ptr<ShaderCommand> shaders_;  // the latest

  std::mutex freedMutex_;
  std::vector<std::span<const std::byte>> freed_;  // while another thread had the turn
  bool lostTrack_ = false;                         // there was no room for an entry of `freed_`
};

}  // namespace scoria::icd
