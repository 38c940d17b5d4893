#include "icd/commands/paged_transfers.hpp"

#include <algorithm>
#include <string>

#include "icd/device/device.hpp"
#include "memory/coherence/host_copy.hpp"

namespace scoria::icd {
namespace {

using memory::Stretch;

// The stretches of what the transfer really touches.
std::vector<Stretch> stretchesOf(const memory::AddressSpace& space, const Transfer& transfer) {
  std::vector<Stretch> stretches;
  const image::Box rows = transfer.rows.value_or(image::Box{.rowBytes = transfer.range.sizeBytes});
  const auto add = [&](const Stretch& part) {
    Stretch* last = stretches.empty() ? nullptr : &stretches.back();
    if (last != nullptr && last->end == part.begin && last->kind == part.kind && last->hostOffset == part.hostOffset &&
        last->hostCopy == part.hostCopy) {
      last->end = part.end;
    } else {
      stretches.push_back(part);
    }
  };
  for (uint64_t row = 0; row < rows.totalRows(); ++row) {
    const uint64_t start = row / rows.rows * rows.slicePitchBytes + row % rows.rows * rows.rowPitchBytes;
    space.forEachStretch(transfer.range.address() + start, rows.rowBytes, add);
  }
  return stretches;
}

}  // namespace

PagedTransfers::PagedTransfers(const faults::Monitor& monitor)
    : monitor_(monitor), space_(monitor.device().addressSpace()) {}

std::span<std::byte> PagedTransfers::bytesOf(const faults::Labels& labels, const Transfer& transfer,
                                             abi::AccessKind access, Observe observe) {
  using Cause = abi::ShaderFault::Cause;
  const BufferRange& range = transfer.range;
  const auto report = [&](Cause cause, const Stretch& part, std::string_view detail) {
    const memory::DeviceAddress address{part.begin};
    faults::reportAccess(monitor_, labels, transfer.command,
                         {.cause = cause, .access = access, .base = address, .address = address, .detail = detail},
                         part.end - part.begin);
  };
  const std::vector<Stretch> parts = stretchesOf(space_, transfer);
  const auto bad = std::ranges::find_if(parts, [](const Stretch& part) { return part.kind > Stretch::Kind::Zeros; });
  if (bad != parts.end()) {
    report(bad->kind == Stretch::Kind::Freed ? Cause::FreedPage : Cause::UnboundPage, *bad, {});
    return {};
  }
  for (const Stretch& part : parts) {
    if (part.hostCopy == nullptr) continue;
    if (access != abi::AccessKind::Load) {
      part.hostCopy->noteWrite(part.bytes(), memory::DeviceAddress{part.begin});
    } else if (monitor_.device().settings().checks.bounds && part.hostCopy->hasUnflushed(part.bytes())) {
      report(Cause::Incoherent, part, part.hostCopy->describeUnflushed(part.bytes()));
      break;
    }
  }

  if (const Stretch run = space_.stretchAt(range.address());
      run.kind == Stretch::Kind::Bytes && run.holds(range.address(), range.sizeBytes)) {
    const std::span bytes(run.hostAt(range.address()), range.sizeBytes);
    observe(transfer, bytes);
    return bytes;
  }
  const std::span copy(copies_.emplace_back(monitor_.device().pages().take(range.sizeBytes))->data(), range.sizeBytes);
  copiedBytes_ += range.sizeBytes;
  for (const Stretch& part : parts) {
    if (part.kind != Stretch::Kind::Bytes) continue;
    const std::span<std::byte> own = copy.subspan(part.begin - raw(range.address()), part.end - part.begin);
    std::ranges::copy(part.bytes(), own.begin());
    if (access != abi::AccessKind::Load) written_.push_back({part.bytes().data(), own});
    Transfer piece = transfer;
    piece.range.offsetBytes = part.begin - raw(range.buffer);
    piece.range.sizeBytes = own.size();
    piece.rows.reset();
    piece.values = {};
    observe(piece, part.bytes());
  }
  return copy;
}

void PagedTransfers::writeBack() {
  for (const Written& written : written_) std::ranges::copy(written.bytes, written.target);
  written_.clear();
}

void PagedTransfers::dropCopies() noexcept {
  written_.clear();
  copies_.clear();
  copiedBytes_ = 0;
}

void forEachResidentPart(const memory::AddressSpace& space, const BufferRange& to, const BufferRange* from,
                         host::FunctionRef<void(uint64_t, uint64_t)> body) {
  const bool isPaged = space.traitsAt(to.buffer).isPaged || (from != nullptr && space.traitsAt(from->buffer).isPaged);
  const auto isInside = [&](const BufferRange& range) {
    return space.hasRange(range.buffer, range.offsetBytes, range.sizeBytes);
  };
  // A range that is out of bounds is refused whole.
  if (!isPaged || !isInside(to) || (from != nullptr && !isInside(*from))) {
    return body(0, to.sizeBytes);
  }
  space.forEachStretch(to.address(), to.sizeBytes, [&](const Stretch& target) {
    if (target.kind == Stretch::Kind::Zeros) return;
    const uint64_t offsetBytes = target.begin - raw(to.address());
    if (from == nullptr) return body(offsetBytes, target.end - target.begin);
    space.forEachStretch(from->address() + offsetBytes, target.end - target.begin, [&](const Stretch& source) {
      body(source.begin - raw(from->address()), source.end - source.begin);
    });
  });
}

}  // namespace scoria::icd
