// Presents a device's commands to the race detector, one at a time. It exists only while races are checked.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "abi/dispatch.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/ordering/queue_order.hpp"
#include "icd/resources/transfer.hpp"

namespace scoria::icd {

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

  // Keeps the commands of other queues out. A dispatch holds it until its faults have been reported.
  std::unique_lock<std::mutex> takeTurn();

  // The turn has been taken. Gives `dispatch` its detector.
  void beginDispatch(const QueuePosition& position, const std::shared_ptr<Shader>& shader, uint64_t number,
                     abi::Dispatch& dispatch);

  // The same for a draw, which must then run to its end on this thread.
  void beginDraw(const QueuePosition& position, const Shader& vertex, const Shader* fragment, uint64_t number,
                 abi::Dispatch& resources);

  // Takes its own turn, and reports any race. `bytes` are those of the transfer's range.
  void checkTransfer(const QueuePosition& position, const Transfer& transfer, abi::AccessKind access,
                     std::span<const std::byte> bytes);

  void forget(std::span<const std::byte> bytes) noexcept override;

 private:
  const faults::Monitor& monitor_;
  std::mutex turn_;
  std::unique_ptr<checks::RaceDetector> detector_;
  std::mutex freedMutex_;
  std::vector<std::span<const std::byte>> freed_;  // while another thread had the turn
  bool lostTrack_ = false;                         // there was no room for an entry of `freed_`
};

}  // namespace scoria::icd
