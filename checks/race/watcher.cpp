#include "checks/race/watcher.hpp"

#include <algorithm>
#include <cstring>

#include "checks/race/race_faults.hpp"

namespace scoria::checks {
namespace {

constexpr uint64_t kLogBytes = uint64_t{4} << 20;
constexpr uint64_t kLongestEntryBytes = UINT16_MAX + 1;
constexpr uint64_t kPatienceBytes = 32 * kLogBytes;  // of one workgroup that runs in order

}  // namespace

Watcher::Watcher(Overseer& overseer)
    : overseer_(overseer), log_(kLogBytes + kLongestEntryBytes, memory::Backing::Use::Sparse) {}

void Watcher::begin(const ShaderRun& run, const Dispatch& dispatch, Stage stage, Scrutiny scrutiny) {
  run_ = &run;
  scrutiny_ = scrutiny;
  lanes_ = run.kernel->layout.lanes;
  if (stage == Stage::Compute) {
    trail_ = std::make_shared<Trail>(Grid{dispatch.groupBase, dispatch.groupCount, run.kernel->layout.workgroupSize});
  }
  invocations_.begin(run, dispatch, scrutiny == Scrutiny::InOrder);
}

void Watcher::clear() {
  hasFailed_ = false;
  drainedBytes_ = 0;
  collector_ = &collected_;
  pending_.clear();
  trail_.reset();
  firstReported_.clear();
  latestReads_ = {};
  invocations_.end();
  collected_.clear();
  ofLongWorkgroup_.clear();
}

void Watcher::releaseMemory() noexcept {
  collected_.releaseMemory();
  ofLongWorkgroup_.releaseMemory();
}

template <class Body>
void Watcher::unlessFailed(Body body) noexcept {
  try {
    if (!hasFailed_) body();
  } catch (const std::exception& reason) {
    hasFailed_ = true;
    overseer_.fail(reason);
  }
  if (hasFailed_) frame_->log.next = log_.data();
}

void Watcher::enter(Frame& frame) noexcept {
  frame_ = &frame;
  frame.watcher = this;
  const std::byte* const end = log_.data() + (run_->isPrompt ? 0 : kLogBytes);
  frame.log = {log_.data(), end, run_->earlier != nullptr ? log_.data() : end};
}

void Watcher::leave() noexcept {
  unlessFailed([&] { endWorkgroup(); });
}

void Watcher::beginWorkgroup() noexcept {
  unlessFailed([&] {
    endWorkgroup();
    workgroup_ = runtime::Lanes::of(*frame_);
    workgroup_.firstLocalIndex = 0;
    if (trail_) firstInvocation_ = trail_->grid.firstNumberOf(workgroup_.workgroup);
    invocations_.beginWorkgroup(workgroup_);
  });
}

void Watcher::endWorkgroup() {
  drain();
  drainedBytes_ = 0;
  if (std::exchange(collector_, &collected_) == &collected_) return;
  for (const Collector::Page* page : ofLongWorkgroup_.pages()) collected_.absorb(*page);
  ofLongWorkgroup_.clear();
}

void Watcher::overflow() {
  if (scrutiny_ == Scrutiny::Apart) collector_ = &ofLongWorkgroup_;
  drainedBytes_ += frame_->log.next - log_.data();
  drain();
  if (scrutiny_ != Scrutiny::InOrder || drainedBytes_ < kPatienceBytes || run_->isPrompt) return;
  scrutiny_ = Scrutiny::None;
  overseer_.abandonOrder();
}

LogEntry& Watcher::append(uint32_t site, AccessForm form, uint64_t lanes) {
  LogEntry& entry = *endOfEntries();
  entry = {site, static_cast<uint16_t>(LogEntry::lengthOf(form, lanes_)),
           static_cast<uint16_t>(frame_->firstLocalIndex), form, lanes};
  frame_->log.next += entry.lengthBytes;
  return entry;
}

void Watcher::mark(uint32_t site, uint64_t lanes) noexcept {
  unlessFailed([&] {
    append(site, {.flags = AccessForm::kMarker}, lanes);
    if (frame_->log.next > frame_->log.end) overflow();
  });
}

void Watcher::attendTo(LogEntry& entry) noexcept {
  unlessFailed([&] {
    if (run_->earlier != nullptr && entry.form.key.act() == Act::Store && !hasFlag(entry, AccessForm::kShared))
      findSilentLanes(entry);
    if (frame_->log.next > frame_->log.end) overflow();
  });
}

void Watcher::log(uint32_t site, uint64_t lanes, const LaneNumbers& hosts, uint64_t hostOffset, uint32_t sizeBytes,
                  ValueSource valueOf, bool isMade) noexcept {
  const compiler::Site& described = run_->kernel->sites[site];
  const bool isShared = described.window == ir::Op::SharedWindow;
  const AccessForm form{keyOf(described), 0, static_cast<uint8_t>(sizeBytes),
                        static_cast<uint8_t>(AccessForm::kListed | (isShared ? AccessForm::kShared : 0))};
  LogEntry& entry = append(site, form, lanes);
  entry.hostOffset = hostOffset;
  auto* const addresses = reinterpret_cast<uint64_t*>(&entry + 1);
  std::byte* const values = reinterpret_cast<std::byte*>(&entry) + LogEntry::valuesOffsetOf(form, lanes_);
  forEachLane(lanes, [&](uint32_t lane) {
    addresses[lane] = hosts[lane];
    if (form.key.act() == Act::Store) valueOf(lane, values + size_t{lane} * sizeBytes);
  });
  if (!isMade) return attendTo(entry);
  if (frame_->log.next > frame_->log.end) unlessFailed([&] { overflow(); });
}

void Watcher::noteRead(const AccessSite& site, uint32_t lane, memory::DeviceAddress address,
                       std::span<const std::byte> bytes) noexcept {
  const auto host = std::bit_cast<uint64_t>(bytes.data());
  const std::pair read(bytes.data(), uint64_t{site.key.bits()} << 32 ^ bytes.size());
  if (std::exchange(latestReads_[(host / 256 + site.key.bits() / 32) % latestReads_.size()], read) == read) return;
  unlessFailed([&] {
    bool isReported = false;
    memory::forEachPage(host, bytes.size(), [&](uint64_t page, uint32_t offset, uint32_t size) {
      Record* record = collector_->find(page, site.key);
      if (record == nullptr) record = &addRecord(page, site, host - raw(address));
      record->bytes.add(offset, size);
      if (record->hazards == nullptr) return;
      for (const Hazard& hazard : *record->hazards) {
        if (!hazard.bytes.hasAny(offset, size) || std::exchange(isReported, true)) continue;
        const uint64_t first = page * kPageBytes + hazard.bytes.nextIn(offset);
        report(*record, hazard, frame_->firstLocalIndex + lane, first, first);
      }
    });
  });
}

// Writes go first, so that each read can tell whether the workgroup has written its bytes. They join their records
// last, so that a read meets only the writes of other workgroups.
[[gnu::flatten]] void Watcher::drain() {
  LogEntry* const end = endOfEntries();
  if (end == firstEntry()) return;
  ++drainCount_;
  findsMeetings_ = scrutiny_ == Scrutiny::Apart && collector_ == &collected_;
  comparesAllReads_ = scrutiny_ == Scrutiny::InOrder;
  comparesAllWrites_ = comparesAllReads_ || collector_ != &collected_;
  sights_ = trail_ && trail_->hasRoom();

  constexpr uint8_t kOwn = AccessForm::kShared | AccessForm::kMarker;
  uint8_t allFlags = 0;
  for (LogEntry* entry = firstEntry(); entry != end; entry = entryAfter(entry)) {
    if (!hasFlag(*entry, kOwn) && entry->form.key.writes()) takeWrite(*entry);
  }
  for (LogEntry* entry = firstEntry(); entry != end; entry = entryAfter(entry)) {
    if (!hasFlag(*entry, kOwn) && !entry->form.key.writes()) takeRead(*entry);
    allFlags |= entry->form.flags;
  }
  for (const auto& [record, entry, offset, size] : pending_) {
    record->bytes.add(offset, size);
    if (comparesAllWrites_ || record->page->contestedIn == drainCount_)
      allFlags |= entry->form.flags |= AccessForm::kOverlaps;
  }
  pending_.clear();

  const uint8_t compared =
      scrutiny_ == Scrutiny::None ? AccessForm::kShared : AccessForm::kShared | AccessForm::kOverlaps;
  for (LogEntry* entry = firstEntry(); (allFlags & (compared | kOwn)) != 0 && entry != end; entry = entryAfter(entry)) {
    if (hasFlag(*entry, AccessForm::kMarker)) invocations_.pass(*entry);
    if (hasFlag(*entry, compared)) invocations_.check(*entry, *collector_);
  }
  frame_->log.next = log_.data();
}

void Watcher::takeWrite(LogEntry& entry) {
  forEachRun(entry, [&](const Run& run) {
    const std::byte* values = valueOf(entry, lanes_, run.firstLane);
    memory::forEachPage(run.address, run.sizeBytes, [&](uint64_t page, uint32_t offset, uint32_t size) {
      Record& record = recordOf(entry, page);
      if (record.hazards != nullptr) checkHazards(entry, run, record);
      if (scrutiny_ == Scrutiny::None) {
        if (record.bytes.add(offset, size) && sights_) sight(entry, run, record);
        return;
      }
      const bool meets = findsMeetings_ && collector_->meet(record, offset, size);
      if (sights_ && (meets || !record.bytes.hasAll(offset, size))) sight(entry, run, record);
      pending_.push_back({&record, &entry, offset, size});

      // The order of the values matters only where there are several, and the InvocationCheck sees to those.
      Collector::Writes& writes = collector_->writesOf(*record.page);
      if (writes.written.hasAny(offset, size)) {
        record.page->contestedIn = drainCount_;
      } else if (entry.form.key.act() == Act::Store) {
        writes.stored.add(offset, size);
        std::memcpy(&writes.values[offset], values, size);
      }
      writes.written.add(offset, size);
      values += size;
    });
  });
}

void Watcher::takeRead(LogEntry& entry) {
  if (comparesAllReads_) entry.form.flags |= AccessForm::kOverlaps;
  forEachRun(entry, [&](const Run& run) {
    memory::forEachPage(run.address, run.sizeBytes, [&](uint64_t page, uint32_t offset, uint32_t size) {
      Record& record = recordOf(entry, page);
      if (!record.isQuiet) inspectRead(entry, run, record, offset, size);
      const bool isNew = record.bytes.add(offset, size);
      if (sights_ && isNew) sight(entry, run, record);
    });
  });
}

[[gnu::noinline]] void Watcher::inspectRead(LogEntry& entry, const Run& run, Record& record, uint32_t offset,
                                            uint32_t size) {
  if (record.hazards != nullptr) checkHazards(entry, run, record);
  const Collector::Writes* writes = record.page->writes;
  if (writes == nullptr || !writes->written.hasAny(offset, size)) return;
  entry.form.flags |= AccessForm::kOverlaps;
  record.page->contestedIn = drainCount_;
  if (findsMeetings_ && collector_->meet(record, offset, size) && sights_) sight(entry, run, record);
}

Collector::Record& Watcher::recordOf(const LogEntry& entry, uint64_t page) {
  if (Record* known = collector_->find(page, entry.form.key)) [[likely]]
    return *known;
  return addRecord(page, accessSiteOf(run_->kernel->sites[entry.site], entry.form.sizeBytes), entry.hostOffset);
}

[[gnu::noinline]] Collector::Record& Watcher::addRecord(uint64_t page, const AccessSite& site, uint64_t hostOffset) {
  return collector_->add(page, site, hostOffset,
                         run_->earlier != nullptr ? run_->earlier->hazardsIn(page, site) : std::vector<Hazard>());
}

void Watcher::sight(const LogEntry& entry, const Run& run, Record& record) {
  const uint32_t size = entry.form.sizeBytes;
  const bool isSpaced = !hasFlag(entry, AccessForm::kListed) && entry.form.strideBytes >= 0;
  trail_->add({run.address, firstInvocation_ + entry.firstLocal + run.firstLane, entry.form.key, run.laneCount,
               isSpaced ? static_cast<uint32_t>(entry.form.strideBytes) : size, size},
              record.latestSighting);
  sights_ = trail_->hasRoom();
}

// Before the store is made. Where another thread stores to the same bytes meanwhile, one of the two sees a change.
void Watcher::findSilentLanes(LogEntry& store) {
  store.silentLanes = 0;
  const LaneNumbers addresses = addressesOf(store);
  const uint32_t sizeBytes = store.form.sizeBytes;
  forEachRun(store, [&](const Run& run) {
    bool hasHazards = false;
    memory::forEachPage(run.address, run.sizeBytes, [&](uint64_t page, uint32_t /*offset*/, uint32_t /*size*/) {
      hasHazards |= recordOf(store, page).hazards != nullptr;
    });
    for (uint32_t lane = run.firstLane; hasHazards && lane < run.firstLane + run.laneCount; ++lane) {
      const bool isSilent =
          std::memcmp(std::bit_cast<const void*>(addresses[lane]), valueOf(store, lanes_, lane), sizeBytes) == 0;
      store.silentLanes |= uint64_t{isSilent} << lane;
    }
  });
}

[[gnu::noinline]] void Watcher::checkHazards(const LogEntry& entry, const Run& run, Record& record) {
  const uint64_t start = record.page->number * kPageBytes;
  const LaneNumbers addresses = addressesOf(entry);
  const bool stores = entry.form.key.act() == Act::Store;
  if (!hasFlag(entry, AccessForm::kListed)) record.hostOffset = entry.hostOffset;
  for (uint32_t lane = run.firstLane; lane < run.firstLane + run.laneCount; ++lane) {
    const uint64_t begin = std::max(addresses[lane], start);
    const uint64_t end = std::min(addresses[lane] + entry.form.sizeBytes, start + kPageBytes);
    if (begin >= end) continue;
    for (const Hazard& hazard : *record.hazards) {
      if (!hazard.bytes.hasAny(begin - start, end - begin)) continue;
      if (stores && hazard.isPlainStore && (entry.silentLanes >> lane & 1) != 0) continue;
      const uint64_t first = start + hazard.bytes.nextIn(begin - start);
      report(record, hazard, entry.firstLocal + lane, first - (first - addresses[lane]) % record.site.sizeBytes, first);
      break;
    }
  }
}

// Only the lowest invocation's fault becomes a record, so only that one is worth a search of the trail.
void Watcher::report(Record& record, const Hazard& hazard, uint32_t local, uint64_t address, uint64_t conflictAddress) {
  const Dispatch& dispatch = *frame_->dispatch;
  ShaderFault fault = raceAt(record.site, workgroup_.invocation(local),
                             deviceAddressOf(*dispatch.addressSpace, address, record.hostOffset));
  fault.earlier = earlierAccessAt(hazard.site, hazard.command);
  fault.earlier.lacks = hazard.lacks;
  const auto [first, isNew] = firstReported_.try_emplace(record.site.key, fault.invocation);
  if (isNew || runtime::comesBefore(fault.invocation, first->second)) {
    first->second = fault.invocation;
    if (hazard.trail) fault.earlier.invocation = hazard.trail->firstAt(hazard.site.key, conflictAddress);
  }
  dispatch.observer->onFault(fault);
}

}  // namespace scoria::checks
