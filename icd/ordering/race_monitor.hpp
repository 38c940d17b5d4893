// Presents a device's commands to the race detector, one at a time. It exists only while races are checked.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "compiler/runtime/dispatch.hpp"
#include "icd/commands/transfer.hpp"

namespace scoria::icd {
class Executor;
class Shader;
}  // namespace scoria::icd

namespace scoria::icd::ordering {

class RaceMonitor {
 public:
  RaceMonitor();
  ~RaceMonitor();
  RaceMonitor(const RaceMonitor&) = delete;
  RaceMonitor& operator=(const RaceMonitor&) = delete;

  // Keeps the commands of other queues out. A dispatch holds it until its faults have been reported.
  std::unique_lock<std::mutex> takeTurn();

  // The turn has been taken. Gives `dispatch` its detector.
  void beginDispatch(const Executor& executor, const std::shared_ptr<Shader>& shader, uint64_t number,
                     compiler::Dispatch& dispatch);

  // The same for a draw, which must then run to its end on this thread.
  void beginDraw(const Executor& executor, const Shader& vertex, const Shader* fragment, uint64_t number,
                 compiler::Dispatch& resources);

  // Takes its own turn, and reports any race. `bytes` are those of the transfer's range.
  void checkTransfer(const Executor& executor, const Transfer& transfer, compiler::AccessKind access,
                     std::span<const std::byte> bytes);

  // The memory has been freed. It does not wait for a running command.
  void forget(std::span<const std::byte> bytes) noexcept;

 private:
  std::mutex turn_;
  std::unique_ptr<compiler::RaceDetector> detector_;
  std::mutex freedMutex_;
  std::vector<std::span<const std::byte>> freed_;  // while another thread had the turn
  bool lostTrack_ = false;                         // there was no room for an entry of `freed_`
};

}  // namespace scoria::icd::ordering
