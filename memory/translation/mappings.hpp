// Ties ranges to host memory, and keeps both the memory and the table's entries intact for work that is running.
#pragma once

#include <atomic>
#include <cstdint>
#include <list>
#include <memory>

#include "memory/translation/table.hpp"

namespace scoria::memory {

// The caller serialises all members but anyDeferred(). Only add() and keep() allocate.
class Mappings {
 public:
  struct Mapping {
    Extent extent;
    std::shared_ptr<Backing> backing;
    std::byte* host = nullptr;
    bool isDivided = false;
    bool published = false;
    uint64_t retiredEpoch = 0;
  };
  using List = std::list<Mapping>;
  using Handle = List::iterator;

  explicit Mappings(Table& table) : table_(table) {}

  // A divided mapping sends compiled code to the runtime, and need have no backing.
  Handle add(Extent extent, std::shared_ptr<Backing> backing, uint64_t offsetBytes, bool isDivided);
  void divide(Handle mapping);
  // Tells a debugger where the bytes of a divided mapping now are, or that they are not in one piece.
  void aim(Handle mapping, std::byte* host);
  void retire(Handle mapping);

  // Holds memory that is in no entry until it is let go, and then until the work that is running has ended.
  Handle keep(std::shared_ptr<Backing> backing);
  void letGo(Handle kept);

  // Work that begins now cannot see any mapping whose retiredEpoch is at most this.
  uint64_t epoch() const { return epoch_; }

  // Forgets the mappings that no work since `oldestEpoch` can see. They are returned, so that the caller can let go
  // of their memory outside its lock.
  List collect(uint64_t oldestEpoch);

  // A replay may take a range whose entries running work still relies on. The new mapping is then kept out of the
  // table until that work ends, and found here.
  bool anyDeferred() const { return anyDeferred_.load(std::memory_order_acquire); }
  Stretch deferredAround(DeviceAddress address) const;

 private:
  void publishIfClear(Handle mapping);

  Table& table_;
  List published_;
  List deferred_;
  List kept_;
  List retired_;  // oldest first
  uint64_t epoch_ = 0;
  std::atomic<bool> anyDeferred_ = false;
};

}  // namespace scoria::memory
