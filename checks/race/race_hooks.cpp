#include "checks/race/race_hooks.hpp"

#include <cstring>

#include "checks/race/detector.hpp"
#include "compiler/image/operation.hpp"

namespace scoria::checks {
namespace {

void openBarrier(Frame* frame, uint32_t site, uint64_t /*lanes*/, uint64_t /*host*/, uint64_t /*offset*/) noexcept {
  frame->watcher->mark(site, 0);
}

void passFence(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t /*host*/, uint64_t /*offset*/) noexcept {
  if (laneMask != 0) frame->watcher->mark(site, laneMask);
}

void attendToLog(Frame* frame, uint32_t /*site*/, uint64_t /*lanes*/, uint64_t entry, uint64_t /*offset*/) noexcept {
  frame->watcher->attendTo(*std::bit_cast<LogEntry*>(entry));
}

void logTexels(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t bindingAddress, uint64_t /*offset*/) noexcept {
  const ImageBinding& binding = *std::bit_cast<const ImageBinding*>(bindingAddress);
  const auto* blocks =
      reinterpret_cast<const uint32_t*>(frame->slots[kResultSlot + compiler::image::kBlockResult].bytes);
  const image::Format* format = image::findFormat(binding.view.state.format);
  if (format == nullptr || binding.texels == frame->discard.data()) return;
  const auto start = std::bit_cast<uint64_t>(binding.texels);
  const uint32_t sizeBytes = format->blockBytes;
  std::array<uint64_t, kMaxLanes> hosts;  // NOLINT(cppcoreguidelines-pro-type-member-init): set for `lanes`
  uint64_t lanes = 0;
  forEachLane(laneMask & ~frame->helperLanes, [&](uint32_t lane) {
    const uint32_t block = blocks[lane] - 1;
    hosts[lane] = start + uint64_t{block} * sizeBytes;
    lanes |= uint64_t{block <= binding.lastBlock} << lane;
  });
  if (lanes == 0) return;
  const auto readBack = [&](uint32_t lane, std::byte* to) {
    std::memcpy(to, std::bit_cast<const void*>(hosts[lane]), sizeBytes);
  };
  frame->watcher->log(site, lanes, {.list = hosts.data()}, start - binding.view.address, sizeBytes, readBack, true);
}

void checkOrder(const LaneAccesses& accesses, uint64_t lanes) {
  const size_t componentBytes = accesses.componentBytes();
  const auto gather = [&](uint32_t lane, std::byte* to) {
    for (size_t i = 0; i < accesses.site.components; ++i) {
      std::memcpy(to + i * componentBytes, &accesses.data[i].bytes[lane * componentBytes], componentBytes);
    }
  };
  accesses.frame.watcher->log(accesses.siteNumber, lanes, accesses.hosts, accesses.hostOffsets[std::countr_zero(lanes)],
                              accesses.sizeBytes(), gather, false);
}

void noteRead(Frame& frame, LocationId location, uint32_t lane, MemoryUse use, memory::DeviceAddress address,
              std::span<const std::byte> bytes) {
  if ((frame.helperLanes >> lane & 1) != 0) return;
  const AccessKey key(location, use, Act::Load);
  frame.watcher->noteRead({key, static_cast<uint32_t>(std::min<size_t>(bytes.size(), UINT32_MAX))}, lane, address,
                          bytes);
}

}  // namespace

void addRaceHooks(runtime::Checkers& checkers) {
  const auto set = [&](Hook hook, HookFunction function) { checkers.hooks[static_cast<size_t>(hook)] = function; };
  set(Hook::OpenBarrier, openBarrier);
  set(Hook::Fence, passFence);
  set(Hook::Logged, attendToLog);
  set(Hook::Texels, logTexels);
  checkers.checkOrder = checkOrder;
  checkers.noteRead = noteRead;
  checkers.enter = [](Frame& frame) { frame.dispatch->races->enter(frame); };
  checkers.leave = [](Frame& frame) noexcept { frame.dispatch->races->leave(frame); };
}

}  // namespace scoria::checks
