// Files a device's faults: counts repeats, applies suppressions, and sends each new fault to the report file, stderr
// and the program's messengers. Any thread may use it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <tuple>

#include "diagnostics/ledger.hpp"
#include "diagnostics/output/report_file.hpp"
#include "diagnostics/suppressions/suppressions.hpp"
#include "host/function_ref.hpp"
#include "icd/faults/blame.hpp"
#include "icd/faults/labels.hpp"
#include "runtime/program.hpp"

namespace scoria::icd {
class Device;
}  // namespace scoria::icd

namespace scoria::icd::faults {

// `count` faults, of which `fault` is the first.
struct Incident {
  Labels labels;
  const abi::ShaderFault& fault;
  uint64_t sizeBytes = 0;
  Verdict verdict;
  uint64_t count = 1;
  diagnostics::Origin origin;  // without its labels
};

// What SCORIA_ON_FAULT, or a timeout, asks for now.
enum class Response : uint8_t { Continue, LoseDevice, Trap };

class Reporter {
 public:
  explicit Reporter(Device& device);  // throws std::runtime_error if a file that the settings name is unusable

  Response report(Incident incident);

  // Program::describe, remembered.
  diagnostics::ShaderLocation describe(const std::shared_ptr<const runtime::Program>& program,
                                       abi::LocationId location);

  bool suppressesByBuffer() const;
  // The name of the fault's region. Empty unless some suppression asks for one.
  std::string regionToMatch(Verdict verdict) const;
  void countCommand(bool isDraw) { (isDraw ? draws_ : dispatches_).fetch_add(1, std::memory_order_relaxed); }

  // Tells the launcher, the first time, that the program has given the device something to do.
  void noteSubmission() noexcept;

  // The last resort, when a fault cannot be made into a record.
  void noteLostFault(const std::exception& reason) noexcept;

  // The fault that lost the device, if one did.
  std::optional<diagnostics::Fault> fatalFault();

  // For the end of the process, when what a messenger uses may have been destroyed.
  void muteMessengers() { muted_ = true; }
  void writeSummary() noexcept;

 private:
  using Locations = std::map<abi::LocationId, diagnostics::ShaderLocation>;

  // The key, the access, and the buffer if there is no shader.
  using Variant = std::tuple<diagnostics::FaultKey, std::optional<diagnostics::AccessKind>, std::string>;

  std::string nameOfSuspect(Verdict verdict) const;
  uint32_t suppressionFor(const Incident& incident) const;
  bool isNewVariant(const diagnostics::FaultKey& key, const Incident& incident);
  bool underLauncher() const { return file_ && file_->leadsToLauncher(); }
  Response responseTo(diagnostics::FaultKind kind) const;
  void writeCoverage() noexcept;
  bool append(host::FunctionRef<std::string()> makeJson);
  void announce(const diagnostics::Fault& record, const Incident& incident) const;

  Device& device_;
  diagnostics::Suppressions suppressions_;
  std::vector<std::string> commandLine_;
  std::string executable_;
  bool countsLines_;  // the instance and its settings may be gone when the process exits
  std::optional<diagnostics::ReportFile> file_;
  std::atomic<bool> submitted_ = false;
  std::atomic<uint64_t> dispatches_ = 0;
  std::atomic<uint64_t> draws_ = 0;
  std::atomic<bool> muted_ = false;

  std::mutex mutex_;  // guards all that follows
  bool writeFailed_ = false;
  diagnostics::Ledger ledger_;
  std::set<Variant> variants_;
  std::map<std::weak_ptr<const runtime::Program>, Locations, std::owner_less<>> locations_;
  std::optional<diagnostics::Fault> fatalFault_;
};

// Raises SIGTRAP in the calling thread, for a debugger to catch.
void trap();

}  // namespace scoria::icd::faults
