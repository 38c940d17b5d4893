#include "icd/commands/executor.hpp"

#include "diagnostics/text.hpp"
#include "host/float_mode.hpp"
#include "host/worker_pool.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/lifetime/lifetime_monitor.hpp"
#include "icd/ordering/queue_order.hpp"
#include "memory/coherence/host_copies.hpp"
#include "memory/shadow/unset_pattern.hpp"
#include "runtime/program.hpp"

namespace scoria::icd {
namespace {

// For a transfer that is inside its buffer. False if it is to be dropped.
bool checkAgainstCommand(const Executor& executor, const Transfer& transfer, abi::AccessKind access) {
  const BufferRange& range = transfer.range;
  if (range.sizeBytes > transfer.roomBytes) {
    faults::reportTransfer(
        executor.monitor(), executor.labels(), range, access, transfer.command,
        "the range that the command was given has room for " + diagnostics::byteCount(transfer.roomBytes) + " there");
    return false;
  }
  if (raw(range.address()) % transfer.alignmentBytes != 0 && executor.device().settings().checks.align) {
    faults::reportMisaligned(executor.monitor(), executor.labels(), range, access, transfer.command,
                             transfer.alignmentBytes);
  }
  return true;
}

}  // namespace

Executor::Executor(const faults::Monitor& monitor, RaceMonitor* races, uint32_t family, uint32_t indexInFamily)
    : device_(monitor.device()), monitor_(monitor), races_(races), workspace_(std::make_unique<runtime::Workspace>()) {
  if (followsOrder(device_.settings())) order_ = std::make_unique<ordering::QueueOrder>(family, indexInFamily);
}

Executor::~Executor() = default;

void Executor::run(std::span<const Recording> commandBuffers) noexcept {
  const host::ScopedFloatMode floatMode;  // this may be the program's thread
  guard_.emplace(device_.addressSpace());
  memory::UnsetPages* unset = device_.unsetPages();
  if (unset != nullptr) unset->guards().beginWork();
  try {
    const memory::HostCopies::Work work(device_.addressSpace().hostCopies());
    for (const Recording& commands : commandBuffers) commands.execute(*this);
  } catch (const std::bad_alloc&) {
    reportError(device_, "the device is lost: the host ran out of memory for a running command");
    device_.lose();
  } catch (const std::exception& error) {
    reportError(device_, error.what());
    device_.lose();
  }
  if (draws_) draws_->abandon();
  paged_.dropCopies();
  if (unset != nullptr) unset->guards().endWork();
  guard_.reset();
}

runtime::Workspace& Executor::workspace(uint32_t seat) const {
  return seat == 0 ? *workspace_ : device_.workerWorkspace(seat);
}

abi::Uses Executor::uses() const {
  LifetimeMonitor* lifetimes = LifetimeMonitor::of(device_);
  if (lifetimes == nullptr) return {};
  order_->step() = checks::stepAfter(order_->step());
  return lifetimes->graveyard().uses(order_->queue(), order_->step());
}

std::shared_ptr<const ordering::Clock> Executor::clockForQuery() const {
  return order_ ? std::make_shared<ordering::Clock>(order_->source(ordering::kAllStages)) : nullptr;
}

std::span<std::byte> Executor::checkedBytes(const Transfer& transfer, abi::AccessKind access) const {
  const BufferRange& range = transfer.range;
  if (range.sizeBytes == 0) return {};
  const memory::AddressSpace& space = device_.addressSpace();
  const auto observe = [&](const Transfer& part, std::span<std::byte> bytes) {
    if (races_ != nullptr) races_->checkTransfer(position(), part, access, bytes);
  };
  if (space.liesInFreedRegion(range.address(), range.sizeBytes)) {
    const abi::ShaderFault fault{.cause = abi::ShaderFault::Cause::FreedRegion,
                                 .access = access,
                                 .base = range.address(),
                                 .address = range.address()};
    faults::reportAccess(monitor_, labels(), transfer.command, fault, range.sizeBytes);
    return {};
  }
  if (!space.hasRange(range.buffer, range.offsetBytes, range.sizeBytes)) {
    faults::reportTransfer(monitor_, labels(), range, access, transfer.command);
    return {};
  }
  if (!checkAgainstCommand(*this, transfer, access)) return {};
  uses().note(range.buffer);
  if (space.traitsAt(range.buffer).isPaged) return paged_.bytesOf(labels(), transfer, access, observe);
  std::byte* const start = space.translate(range.address(), range.sizeBytes);
  if (start == nullptr) return {};  // the buffer has just been destroyed
  observe(transfer, {start, range.sizeBytes});
  return {start, range.sizeBytes};
}

// Draws that have been put off may still need the copies of their indices.
void Executor::finishCopies() {
  constexpr uint64_t kMostKeptBytes = uint64_t{64} << 20;
  paged_.writeBack();
  if (draws_ && draws_->isActive() && paged_.copiedBytes() < kMostKeptBytes) return;
  finishDraws();
  paged_.dropCopies();
}

std::span<const std::byte> Executor::read(const Transfer& transfer) const {
  return checkedBytes(transfer, abi::AccessKind::Load);
}

std::span<std::byte> Executor::write(const Transfer& transfer) const {
  return checkedBytes(transfer, abi::AccessKind::Store);
}

bool Executor::isWithinLimit(const IndirectCount& count, const BufferRange& parameters,
                             std::string_view command) const {
  if (count.value <= count.most) return true;
  const std::string detail = std::string(count.name) + " is " + std::to_string(count.value) + ", but " +
                             std::string(count.limit) + " is " + std::to_string(count.most);
  faults::reportBrokenRule(monitor_, labels(),
                           {diagnostics::FaultKind::OverLimit, command, detail, parameters.address()});
  return false;
}

void Executor::forEachRun(uint64_t total, uint64_t bytesPerItem,
                          host::FunctionRef<void(uint64_t, uint64_t)> body) const {
  constexpr uint64_t kSmallBytes = uint64_t{256} << 10;
  constexpr uint64_t kBytesPerNs = 8;  // about what one core copies
  if (total == 0) return;
  if (total * bytesPerItem <= kSmallBytes) return body(0, total);
  device_.workers().run(total, bytesPerItem / kBytesPerNs + 1,
                        [&](uint64_t first, uint64_t count, uint32_t /*seat*/) { body(first, count); });
}

void Executor::waitUntil(host::FunctionRef<bool()> done) {
  finishDraws();
  // Memory that the program frees meanwhile need not outlast the wait, unless a pass is drawing to it.
  if (!draws_ || !draws_->isActive()) guard_.reset();
  device_.progress().waitInCommand(done);
  if (!guard_) guard_.emplace(device_.addressSpace());
}

void Executor::finishDraws() {
  if (draws_) draws_->flush();
}

void Executor::afterDraws(std::function<void()> action) { draws_ ? draws_->afterDraws(std::move(action)) : action(); }

uint32_t Executor::viewCount() const { return draws_ ? draws_->viewCount() : 1; }

}  // namespace scoria::icd
