#include "icd/races/race_monitor.hpp"

#include <algorithm>
#include <cstdio>

#include "checks/race/detector.hpp"
#include "icd/base/error.hpp"
#include "icd/races/reports.hpp"
#include "icd/races/shader_command.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {
namespace {

using memory::Patch;
using ordering::PassRole;

uint64_t hostAddressOf(std::span<const std::byte> bytes) { return std::bit_cast<uint64_t>(bytes.data()); }

// Calls add(start, sizeBytes) for each.
template <class Add>
void forEachRow(image::Box rows, Add add) {
  if (rows.rows == 1 || rows.rowPitchBytes == rows.rowBytes) rows.rowBytes *= std::exchange(rows.rows, 1);
  for (uint64_t row = 0; row < rows.totalRows(); ++row)
    add(row / rows.rows * rows.slicePitchBytes + row % rows.rows * rows.rowPitchBytes, rows.rowBytes);
}

// Adds those of the rows that are in `bytes`, which begin at `address`.
void addRows(memory::PatchMaker& maker, memory::DeviceAddress address, std::span<const std::byte> bytes,
             const image::Box& rows) {
  const uint64_t host = hostAddressOf(bytes);
  forEachRow(rows, [&](uint64_t start, uint64_t sizeBytes) {
    if (start < bytes.size()) maker.add(host + start, std::min(sizeBytes, bytes.size() - start), host - raw(address));
  });
}

void addPagedRows(memory::PatchMaker& maker, const memory::AddressSpace& space, const ordering::Extent& extent) {
  forEachRow(extent.rows, [&](uint64_t start, uint64_t sizeBytes) {
    if (!space.hasRange(extent.address, start, sizeBytes)) return;
    space.forEachStretch(extent.address + start, sizeBytes, [&](const memory::Stretch& part) {
      if (part.kind != memory::Stretch::Kind::Bytes) return;
      const uint64_t host = hostAddressOf(part.bytes());
      maker.add(host, part.end - part.begin, host - part.begin);
    });
  });
}

// A buffer or an image that is gone has none.
std::vector<Patch> patchesOf(const memory::AddressSpace& space, std::span<const ordering::Extent> extents) {
  memory::PatchMaker maker;
  for (const ordering::Extent& extent : extents) {
    if (space.traitsAt(extent.address).isPaged) {
      addPagedRows(maker, space, extent);
    } else {
      addRows(maker, extent.address, space.bytesFrom(extent.address), extent.rows);
    }
  }
  return maker.take();
}

CommandAccess accessOf(const QueuePosition& position, std::string_view command, uint64_t sizeBytes, bool writes,
                       PassRole role) {
  return {.command = position.order.command(),
          .place = position.order.passPlace(),
          .role = role,
          .site = {{abi::LocationId::None, abi::MemoryUse::Storage, writes ? abi::Act::Store : abi::Act::Load}},
          .note = std::make_shared<faults::CommandNote>(
              faults::CommandNote{.command = command, .sizeBytes = sizeBytes, .labels = position.labels.joined()})};
}

ordering::Use useOf(const Transfer& transfer, bool writes) {
  ordering::Use use = transfer.use;
  if (use.stages == 0) use.stages = ordering::accessScopeOf({VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT}).stages;
  if (use.accesses == 0) use.accesses = writes ? VK_ACCESS_2_TRANSFER_WRITE_BIT : VK_ACCESS_2_TRANSFER_READ_BIT;
  return use;
}

struct Race {
  const CommandAccess* earlier;
  Lack lack;
  uint64_t host;
  const Patch* patch;
};

// The first byte of the patches at which `lackOf(trace)` finds something lacking, and `matters(trace, host)` agrees.
template <class LackOf, class Matters>
std::optional<Race> firstRace(const History& history, std::span<const Patch> patches, LackOf lackOf, Matters matters) {
  std::optional<Race> race;
  for (const Patch& patch : patches) {
    history.search(patch.begin, patch.end, [&](const Trace& trace, const Patch& theirs) {
      const std::optional<Lack> lack = lackOf(trace);
      for (uint64_t page = theirs.begin / memory::kPageBytes; lack && page * memory::kPageBytes < theirs.end; ++page) {
        const memory::PageBits common = theirs.bitsIn(page) & patch.bitsIn(page);
        for (uint32_t offset = common.nextIn(); offset < memory::kPageBytes; offset = common.nextIn(offset + 1)) {
          const uint64_t host = page * memory::kPageBytes + offset;
          if (!matters(trace, host)) continue;
          race = {trace.access.get(), *lack, host, &patch};
          return true;
        }
      }
      return false;
    });
    if (race) break;
  }
  return race;
}

void report(const faults::Monitor& monitor, const CommandAccess& later, const Race& race) {
  reportRace(monitor, later, memory::DeviceAddress{race.host - race.patch->hostOffset}, race.patch->end - race.host,
             *race.earlier, race.host, race.lack);
}

}  // namespace

RaceMonitor::RaceMonitor(const faults::Monitor& monitor)
    : monitor_(monitor),
      hostWatch_(std::make_unique<HostWatch>(monitor.device().workers())),
      history_(std::make_unique<History>()),
      detector_(std::make_unique<checks::RaceDetector>([&device = monitor.device()](const std::exception& reason) {
        std::array<char, 512> sentence{};  // there may be no room for a string
        std::snprintf(sentence.data(), sentence.size(),
                      "the device is lost: the race check has run out of shadow memory (%s); leave `race` out of "
                      "SCORIA_CHECKS, or give the process more memory",
                      reason.what());
        device.stopShaders();
        reportError(device, sentence.data());
        device.lose();
      })) {}

RaceMonitor::~RaceMonitor() = default;

std::unique_lock<std::mutex> RaceMonitor::takeTurn() {
  std::unique_lock turn(turn_);
  const std::lock_guard lock(freedMutex_);
  for (const auto bytes : freed_) forgetInTurn(bytes);
  freed_.clear();
  if (std::exchange(lostTrack_, false)) history_->clear();
  return turn;
}

void RaceMonitor::beginShaders(const QueuePosition& position, std::span<const Shader* const> shaders, uint64_t number,
                               abi::Dispatch& dispatch) {
  const settings::Settings& settings = monitor_.device().settings();
  shaders_ = std::make_unique<ShaderCommand>(position, *history_, shaders, number, dispatch.unsetPushWords,
                                             settings.onFault == settings::OnFault::Trap || settings.debug);
  detector_->begin(shaders_->runs());
  hostWatch_->beginShaders();
  dispatch.races = detector_.get();
}

void RaceMonitor::runWorkgroups(uint64_t first, uint64_t count, host::FunctionRef<void()> run) {
  detector_->inTurn(first, count, run);
}

void RaceMonitor::endShaders(const abi::Dispatch& dispatch) {
  const Device& device = monitor_.device();
  if (device.stopFlag() != 0) return;  // what they have done is incomplete, and nothing will follow
  const std::vector<checks::Footprint> footprints = detector_->end(dispatch, device.workers());
  for (const checks::Footprint& footprint : footprints) history_->keep(footprint.trail);
  reportChanges(monitor_, hostWatch_->noteReads(shaders_->commit(footprints, *hostWatch_)));
}

void RaceMonitor::checkTransfer(const QueuePosition& position, const Transfer& transfer, abi::AccessKind access,
                                std::span<const std::byte> bytes) {
  if (!transfer.isDeclared) return;
  memory::PatchMaker maker;
  addRows(maker, transfer.range.address(), bytes, transfer.rows.value_or(image::Box{.rowBytes = bytes.size()}));
  check(position, transfer, access, bytes, maker.take());
}

void RaceMonitor::announceChanges(std::span<const std::byte> bytes) {
  hostWatch_->noteWrite(hostAddressOf(bytes), hostAddressOf(bytes) + bytes.size());
}

void RaceMonitor::checkChanges(const QueuePosition& position, const Transfer& transfer,
                               std::span<const std::byte> bytes, std::span<const Patch> changes) {
  check(position, transfer, abi::AccessKind::Store, bytes, changes);
}

void RaceMonitor::check(const QueuePosition& position, const Transfer& transfer, abi::AccessKind access,
                        std::span<const std::byte> bytes, std::span<const Patch> patches) {
  const bool writes = access != abi::AccessKind::Load;
  const uint64_t sizeBytes = transfer.rows ? transfer.rows->rowBytes * transfer.rows->totalRows() : bytes.size();
  auto later = std::make_shared<CommandAccess>(accessOf(position, transfer.command, sizeBytes, writes, transfer.role));
  const std::unique_lock turn = takeTurn();
  later->moment = position.order.mark(useOf(transfer, writes));

  const auto matters = [&](const Trace& trace, uint64_t host) {
    const CommandAccess& earlier = *trace.access;
    if (transfer.values.empty() || earlier.site.key.act() != abi::Act::Store || earlier.role != PassRole::None)
      return true;
    const uint64_t offset = host - hostAddressOf(bytes);
    return bytes[offset] != transfer.values[offset % transfer.values.size()];
  };
  const auto lackOf = [&](const Trace& trace) { return lackBetween(trace, *later, position.order); };
  if (const std::optional<Race> race = firstRace(*history_, patches, lackOf, matters)) report(monitor_, *later, *race);

  // Draws change an attachment after it has been loaded, and nothing tells the host when a present ends.
  const bool isWatched = !writes && transfer.role == PassRole::None && transfer.use.stages != ordering::kPresentStage;
  std::vector<HostWatch::Read> reads;
  for (const Patch& patch : patches) {
    history_->add(patch, {later});
    if (writes) hostWatch_->noteWrite(patch.begin, patch.end);
    if (isWatched) reads.push_back({later, patch});
  }
  if (isWatched) reportChanges(monitor_, hostWatch_->noteReads(reads));
}

void RaceMonitor::checkBarriers(const QueuePosition& position, const ordering::Barriers& barriers,
                                std::span<const ordering::Dependency> dependencies) {
  if (barriers.transitions.empty() && std::ranges::all_of(barriers.barriers, &ordering::Barrier::isGlobal)) return;
  const std::unique_lock turn = takeTurn();
  for (size_t i = 0; i < dependencies.size(); ++i) {
    const ordering::Dependency& dependency = dependencies[i];
    for (const Patch& patch : patchesOf(monitor_.device().addressSpace(), barriers.barriers[i].extents)) {
      patch.forEachRange([&](uint64_t begin, uint64_t end) {
        history_->changeWrites(begin, end, [&](Trace& write) {
          if (isAvailableTo(write, dependency)) write.add({dependency.moment, dependency.visibleTo});
        });
      });
    }
  }
  for (const ordering::Transition& transition : barriers.transitions) {
    const uint32_t family = position.order.family();
    if (transition.releasingFamily.value_or(family) == family)
      checkTransition(position, barriers, transition, dependencies);
  }
}

void RaceMonitor::checkTransition(const QueuePosition& position, const ordering::Barriers& barriers,
                                  const ordering::Transition& transition,
                                  std::span<const ordering::Dependency> dependencies) {
  const std::vector<Patch> patches = patchesOf(monitor_.device().addressSpace(), transition.extents);
  uint64_t sizeBytes = 0;
  for (const ordering::Extent& extent : transition.extents) sizeBytes += extent.rows.rowBytes * extent.rows.totalRows();
  auto later =
      std::make_shared<CommandAccess>(accessOf(position, barriers.command, sizeBytes, true, PassRole::Transition));
  Trace made{later};
  std::vector<const ordering::Dependency*> around;
  for (const uint32_t index : transition.barriers) {
    around.push_back(&dependencies[index]);
    made.add({dependencies[index].moment, dependencies[index].visibleTo});
  }
  later->moment = around[0]->moment;

  const auto lackOf = [&](const Trace& trace) { return lackBeforeTransition(trace, *later, position.order, around); };
  if (const std::optional<Race> race =
          firstRace(*history_, patches, lackOf, [](const Trace&, uint64_t) { return true; }))
    report(monitor_, *later, *race);
  for (const Patch& patch : patches) {
    if (transition.isRemembered) history_->add(patch, made);
    hostWatch_->noteWrite(patch.begin, patch.end);
  }
}

// It is only tidying, so it does not wait for another queue's command.
void RaceMonitor::retire(const ordering::Clock& floor) {
  if (const std::unique_lock turn(turn_, std::try_to_lock); turn) history_->retire(floor);
}

void RaceMonitor::noteSeen(const ordering::Clock& hostClock) {
  reportChanges(monitor_, hostWatch_->noteSeen(hostClock));
}

void RaceMonitor::fail(const std::exception& reason) noexcept { detector_->fail(reason); }

void RaceMonitor::noteMapped(std::span<const std::byte> bytes) {
  hostWatch_->noteMapped(hostAddressOf(bytes), hostAddressOf(bytes) + bytes.size());
}

void RaceMonitor::forgetInTurn(std::span<const std::byte> bytes) noexcept {
  constexpr uint64_t kLargeBytes = uint64_t{8} << 20;
  if (bytes.size() >= kLargeBytes) detector_->releaseMemory();
  try {
    history_->forget(hostAddressOf(bytes), hostAddressOf(bytes) + bytes.size());
  } catch (const std::bad_alloc&) {
    history_->clear();
  }
}

void RaceMonitor::forget(std::span<const std::byte> bytes) noexcept {
  hostWatch_->forget(hostAddressOf(bytes), hostAddressOf(bytes) + bytes.size());
  if (const std::unique_lock turn(turn_, std::try_to_lock); turn) return forgetInTurn(bytes);
  const std::lock_guard lock(freedMutex_);
  try {
    freed_.push_back(bytes);
  } catch (const std::bad_alloc&) {
    lostTrack_ = true;
  }
}

}  // namespace scoria::icd
