// Reads one thread's access log, a workgroup at a time. It checks each access against earlier commands and the thread's
// earlier workgroups, collects the bytes, and hands to an InvocationCheck those that need a closer look.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "checks/race/collector.hpp"
#include "checks/race/entry_runs.hpp"
#include "checks/race/invocation_check.hpp"
#include "host/function_ref.hpp"

namespace scoria::checks {

// What a watcher asks of the detector.
class Overseer {
 public:
  // The check has run out of memory, or the like, and the device cannot go on.
  virtual void fail(const std::exception& reason) noexcept = 0;
  // A workgroup that runs in order has taken so long that it may be waiting for a later one.
  virtual void abandonOrder() noexcept = 0;

  virtual ~Overseer() = default;
};

class Watcher {
 public:
  explicit Watcher(Overseer& overseer);

  // For one shader of one command. The run must last until `clear`.
  void begin(const ShaderRun& run, const Dispatch& dispatch, Stage stage, Scrutiny scrutiny);
  void clear();
  void releaseMemory() noexcept;  // after `clear`

  // The rest need a frame that has been entered. Once one has failed, none does anything.
  void enter(Frame& frame) noexcept;
  void leave() noexcept;
  void beginWorkgroup() noexcept;

  // A fence that these lanes pass, or a barrier that opens if there are none.
  void mark(uint32_t site, uint64_t lanes) noexcept;

  // Serves Hook::Logged.
  void attendTo(LogEntry& entry) noexcept;

  // Logs accesses that compiled code has not. For a store, `valueOf(lane, to)` copies out what a lane stores.
  using ValueSource = host::FunctionRef<void(uint32_t, std::byte*)>;
  void log(uint32_t site, uint64_t lanes, const LaneNumbers& hosts, uint64_t hostOffset, uint32_t sizeBytes,
           ValueSource valueOf, bool isMade) noexcept;

  // As runtime::Checkers::noteRead.
  void noteRead(const AccessSite& site, uint32_t lane, memory::DeviceAddress address,
                std::span<const std::byte> bytes) noexcept;

  Collector& collector() { return collected_; }
  const std::shared_ptr<Trail>& trail() const { return trail_; }

 private:
  using Record = Collector::Record;

  // A part of a store or an atomic, which joins its record once the workgroup's loads have been checked.
  struct Pending {
    Record* record;
    LogEntry* entry;
    uint32_t offset;
    uint32_t size;
  };

  template <class Body>
  void unlessFailed(Body body) noexcept;

  LogEntry* firstEntry() const { return reinterpret_cast<LogEntry*>(log_.data()); }
  LogEntry* endOfEntries() const { return reinterpret_cast<LogEntry*>(frame_->log.next); }
  LogEntry& append(uint32_t site, AccessForm form, uint64_t lanes);

  void endWorkgroup();
  void overflow();
  void drain();
  void takeWrite(LogEntry& entry);
  void takeRead(LogEntry& entry);
  void inspectRead(LogEntry& entry, const Run& run, Record& record, uint32_t offset, uint32_t size);
  Record& recordOf(const LogEntry& entry, uint64_t page);
  Record& addRecord(uint64_t page, const AccessSite& site, uint64_t hostOffset);
  void sight(const LogEntry& entry, const Run& run, Record& record);
  void findSilentLanes(LogEntry& store);
  void checkHazards(const LogEntry& entry, const Run& run, Record& record);
  void report(Record& record, const Hazard& hazard, uint32_t local, uint64_t address, uint64_t conflictAddress);

  Overseer& overseer_;
  memory::Backing log_;
  const ShaderRun* run_ = nullptr;
  Scrutiny scrutiny_ = Scrutiny::Apart;
  uint32_t lanes_ = 0;
  bool hasFailed_ = false;
  Frame* frame_ = nullptr;

  runtime::Lanes workgroup_;
  uint64_t firstInvocation_ = 0;  // the workgroup's, in the trail's grid
  uint64_t drainedBytes_ = 0;     // of the workgroup's entries, before its end
  uint64_t drainCount_ = 0;

  Collector collected_;
  Collector ofLongWorkgroup_;  // one that outgrows the log must not take its own earlier accesses for another's
  Collector* collector_ = &collected_;
  bool findsMeetings_ = false;
  bool comparesAllReads_ = false;
  bool comparesAllWrites_ = false;
  bool sights_ = false;
  std::vector<Pending> pending_;
  std::shared_ptr<Trail> trail_;
  InvocationCheck invocations_;
  std::map<AccessKey, Invocation> firstReported_;
  std::array<std::pair<const std::byte*, uint64_t>, 64> latestReads_{};  // of noteRead: the start, and the key and size
};

}  // namespace scoria::checks
