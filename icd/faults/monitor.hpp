// What the rest of the driver calls to have faults found, counted and reported.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "compiler/runtime/dispatch.hpp"
#include "icd/faults/dispatch_watch.hpp"
#include "icd/faults/exit_hook.hpp"
#include "icd/resources/buffer_range.hpp"

namespace scoria::icd {
class Device;
class Executor;
class Object;
}  // namespace scoria::icd

namespace scoria::icd::faults {

class Reporter;
class Watchdog;

// One for each device. It is made after the address space, and destroyed after the queues have stopped.
class Monitor {
 public:
  explicit Monitor(Device& device);  // throws Error
  ~Monitor();                        // writes the summary
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  Reporter& reporter() const { return *reporter_; }
  Watchdog& watchdog() const { return *watchdog_; }

 private:
  std::unique_ptr<Reporter> reporter_;
  std::unique_ptr<Watchdog> watchdog_;
  ExitHook exitHook_;  // last, so that it never sees the others destroyed
};

// Creates the report file, unless `path` is empty. Throws std::runtime_error, which names the path and the reason.
void checkReportPath(const std::string& path);

// VK_EXT_device_address_binding_report. Does nothing unless the device enabled the feature.
void reportBinding(const Device& device, const Object& object, memory::DeviceAddress address, uint64_t sizeBytes,
                   bool bound) noexcept;

// A range that `command` (its API name) reads or writes is not wholly inside its buffer, or the buffer is gone.
// Given `earlier`, the range is sound, and races with that access.
void reportTransfer(const Executor& executor, const BufferRange& range, compiler::AccessKind access,
                    std::string_view command, const compiler::EarlierAccess& earlier = {}) noexcept;

}  // namespace scoria::icd::faults
