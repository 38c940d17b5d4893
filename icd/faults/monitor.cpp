#include "icd/faults/monitor.hpp"

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/command_note.hpp"
#include "icd/faults/reporter.hpp"
#include "icd/faults/watchdog.hpp"
#include "icd/instance/instance.hpp"
#include "memory/coherence/host_copy.hpp"

namespace scoria::icd::faults {
namespace {

using Cause = abi::ShaderFault::Cause;

std::unique_ptr<Reporter> makeReporter(Device& device) {
  try {
    return std::make_unique<Reporter>(device);
  } catch (const std::runtime_error& error) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED, device.instance(), error.what());
  }
}

// `describeOrigin` may throw.
void reportOutsideShader(const Monitor& monitor, const Labels& labels, const abi::ShaderFault& fault,
                         uint64_t sizeBytes, Verdict verdict,
                         host::FunctionRef<diagnostics::Origin()> describeOrigin) noexcept {
  try {
    const Response response = monitor.reporter().report(
        {.labels = labels, .fault = fault, .sizeBytes = sizeBytes, .verdict = verdict, .origin = describeOrigin()});
    if (response == Response::Trap) trap();
    if (response == Response::LoseDevice) monitor.device().lose();
  } catch (const std::exception& error) {
    monitor.reporter().noteLostFault(error);
  }
}

void reportWithoutShader(const Monitor& monitor, const Labels& labels, std::string_view command,
                         const abi::ShaderFault& fault, uint64_t sizeBytes, Verdict verdict) noexcept {
  reportOutsideShader(monitor, labels, fault, sizeBytes, verdict,
                      [&] { return diagnostics::Origin{.command = std::string(command)}; });
}

}  // namespace

Monitor::Monitor(Device& device)
    : device_(device),
      reporter_(makeReporter(device)),
      watchdog_(std::make_unique<Watchdog>()),
      exitHook_([this](bool exiting) {
        if (exiting) {
          reporter_->muteMessengers();
          watchdog_->flushAll();
        }
        reporter_->writeSummary();
      }) {}

Monitor::~Monitor() = default;

void reportTransfer(const Monitor& monitor, const Labels& labels, const BufferRange& range, abi::AccessKind access,
                    std::string_view command, std::string_view detail) noexcept {
  const abi::ShaderFault fault{
      .cause = Cause::Pointer, .access = access, .base = range.buffer, .address = range.address(), .detail = detail};
  reportAccess(monitor, labels, command, fault, range.sizeBytes);
}

void reportAccess(const Monitor& monitor, const Labels& labels, std::string_view command, const abi::ShaderFault& fault,
                  uint64_t sizeBytes) noexcept {
  reportWithoutShader(monitor, labels, command, fault, sizeBytes, classify(monitor.device().addressSpace(), fault));
}

void reportStaleRead(const Monitor& monitor, const memory::StaleRead& read) noexcept try {
  if (!monitor.device().settings().checks.bounds) return;
  const std::string detail = "the device wrote " + std::to_string(read.bytes.length()) + " bytes at offset " +
                             std::to_string(read.bytes.begin) +
                             " of non-coherent memory, and the host read there without vkInvalidateMappedMemoryRanges";
  reportAccess(monitor, {}, "host", {.cause = Cause::Incoherent, .address = read.address, .detail = detail},
               read.bytes.length());
} catch (const std::bad_alloc& error) {
  monitor.reporter().noteLostFault(error);
}

void reportMisaligned(const Monitor& monitor, const Labels& labels, const BufferRange& range, abi::AccessKind access,
                      std::string_view command, uint32_t alignmentBytes) noexcept {
  const abi::ShaderFault fault{.cause = Cause::Misaligned,
                               .access = access,
                               .alignment = alignmentBytes,
                               .base = range.buffer,
                               .address = range.address()};
  reportWithoutShader(monitor, labels, command, fault, range.sizeBytes,
                      classify(monitor.device().addressSpace(), fault));
}

void reportBadRegion(const Monitor& monitor, const Labels& labels, memory::DeviceAddress image, abi::AccessKind access,
                     std::string_view command, std::string_view detail) noexcept {
  const abi::ShaderFault fault{
      .cause = Cause::Image, .access = access, .base = image, .address = image, .detail = detail};
  reportWithoutShader(monitor, labels, command, fault, 0, classify(monitor.device().addressSpace(), fault));
}

void reportPastAccess(const Monitor& monitor, const CommandNote& note, const abi::ShaderFault& fault,
                      uint64_t sizeBytes, const std::optional<abi::Invocation>& invocation) noexcept {
  reportOutsideShader(monitor, {.ofCommand = note.labels}, fault, sizeBytes,
                      classify(monitor.device().addressSpace(), fault),
                      [&] { return originOf(monitor.reporter(), note, fault.location, invocation); });
}

void reportBrokenRule(const Monitor& monitor, const Labels& labels, const BrokenRule& rule) noexcept {
  reportWithoutShader(monitor, labels, rule.command,
                      {.cause = Cause::Rule, .address = rule.address, .detail = rule.detail}, 0,
                      {rule.kind, rule.address});
}

}  // namespace scoria::icd::faults
