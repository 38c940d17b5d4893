// What the rest of the driver calls to have faults found, counted and reported.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "abi/dispatch.hpp"
#include "diagnostics/fault.hpp"
#include "icd/faults/dispatch_watch.hpp"
#include "icd/faults/exit_hook.hpp"
#include "icd/resources/buffer_range.hpp"

namespace scoria::memory {
struct StaleRead;
}

namespace scoria::icd {
class Device;
}  // namespace scoria::icd

namespace scoria::icd::faults {

struct CommandNote;
class Reporter;
class Watchdog;

// One for each device. It is made after the address space, and destroyed after the queues have stopped.
class Monitor {
 public:
  explicit Monitor(Device& device);  // throws Error
  ~Monitor();                        // writes the summary
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  Device& device() const { return device_; }
  Reporter& reporter() const { return *reporter_; }
  Watchdog& watchdog() const { return *watchdog_; }

 private:
  Device& device_;
  std::unique_ptr<Reporter> reporter_;
  std::unique_ptr<Watchdog> watchdog_;
  ExitHook exitHook_;  // last, so that it never sees the others destroyed
};

// A range that `command` (its API name) reads or writes is not wholly inside its buffer, or the buffer is gone.
void reportTransfer(const Monitor& monitor, const Labels& labels, const BufferRange& range, abi::AccessKind access,
                    std::string_view command, std::string_view detail = {}) noexcept;

// A fault of a command that the race check has a note of, and that may have ended.
void reportPastAccess(const Monitor& monitor, const CommandNote& note, const abi::ShaderFault& fault,
                      uint64_t sizeBytes, const std::optional<abi::Invocation>& invocation) noexcept;

// The same for any other cause.
void reportAccess(const Monitor& monitor, const Labels& labels, std::string_view command, const abi::ShaderFault& fault,
                  uint64_t sizeBytes) noexcept;

void reportStaleRead(const Monitor& monitor, const memory::StaleRead& read) noexcept;

// The address of a range that is otherwise sound is not a multiple of what `command` requires.
void reportMisaligned(const Monitor& monitor, const Labels& labels, const BufferRange& range, abi::AccessKind access,
                      std::string_view command, uint32_t alignmentBytes) noexcept;

// `command` has read a region from memory that is not wholly inside its image. `detail` gives the region.
void reportBadRegion(const Monitor& monitor, const Labels& labels, memory::DeviceAddress image, abi::AccessKind access,
                     std::string_view command, std::string_view detail) noexcept;

// A command's fault that is no bad access.
struct BrokenRule {
  diagnostics::FaultKind kind;
  std::string_view command;  // its API name
  std::string_view detail;
  memory::DeviceAddress address{};  // in the buffer or image that is to be named, if there is one
};

void reportBrokenRule(const Monitor& monitor, const Labels& labels, const BrokenRule& rule) noexcept;

}  // namespace scoria::icd::faults
