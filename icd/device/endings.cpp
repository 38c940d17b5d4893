#include "icd/device/endings.hpp"

#include "icd/device/binding_report.hpp"
#include "memory/address_space.hpp"
#include "rays/census.hpp"

namespace scoria::icd {
namespace {

using Kind = checks::Remains::Kind;

void buryOrRelease(const Device& device, checks::Remains remains) {
  if (LifetimeObserver* observer = device.lifetimeObserver()) return observer->bury(std::move(remains));
  release(device, remains);
}

}  // namespace

void endResource(const Device& device, memory::DeviceAddress address, uint64_t sizeBytes,
                 std::string_view command) noexcept {
  device.bindingReport().unbind(address, sizeBytes);
  const std::optional<memory::Heap> heap = memory::heapOf(address);
  buryOrRelease(device, {.command = command,
                         .address = address,
                         .sizeBytes = sizeBytes,
                         .canLinger = heap && !memory::layoutOf(*heap).replayable});
}

void endMemory(const Device& device, std::shared_ptr<memory::Backing> backing, bool isImported,
               std::string_view command) noexcept {
  device.bindingReport().unbindAll(*backing);
  buryOrRelease(device,
                {.kind = Kind::Memory, .command = command, .backing = std::move(backing), .canLinger = !isImported});
}

void endStructure(const Device& device, memory::DeviceAddress address) noexcept {
  buryOrRelease(device, {.kind = Kind::Structure, .address = address});
}

void release(const Device& device, const checks::Remains& remains) noexcept {
  if (remains.kind == Kind::Resource) device.addressSpace().release(remains.address);
  if (remains.kind == Kind::Memory) device.retire(*remains.backing);
  if (remains.kind == Kind::Structure && device.structures() != nullptr) device.structures()->remove(remains.address);
}

Serial::Serial(const Device& device, bool isReplayable, std::string_view command, memory::DeviceAddress viewed)
    : observer_(isReplayable ? nullptr : device.lifetimeObserver()),
      command_(command),
      viewed_(viewed),
      number_(observer_ != nullptr ? observer_->takeSerial() : 0) {}

Serial::~Serial() {
  if (number_ != 0)
    observer_->bury({.kind = Kind::ViewOrSampler, .command = command_, .address = viewed_, .serial = number_});
}

}  // namespace scoria::icd
