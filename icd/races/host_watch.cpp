#include "icd/races/host_watch.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "memory/shadow/checksum.hpp"

namespace scoria::icd {
namespace {

using memory::Patch;

// No watched patch crosses a multiple of this, so all that overlap an address begin near it.
constexpr uint64_t kBlockBytes = uint64_t{256} << 10;

// A copy tells which byte has changed, but a checksum takes no room and half the time.
constexpr uint64_t kLargestCopyBytes = uint64_t{64} << 10;
constexpr uint64_t kMostCopiedBytes = uint64_t{1} << 20;

const std::byte* bytesAt(uint64_t address) { return std::bit_cast<const std::byte*>(address); }

uint64_t hashOfMask(const Patch& patch) {
  if (!patch.mask) return 0;
  const auto begin = std::bit_cast<uint64_t>(patch.mask.get());
  return memory::checksumOf({begin, begin + sizeof(*patch.mask)});
}

}  // namespace

void HostWatch::noteMapped(uint64_t begin, uint64_t end) {
  const std::lock_guard lock(mutex_);
  uint64_t& known = mapped_[begin];
  known = std::max(known, end);
}

bool HostWatch::isMapped(uint64_t address) const {
  const auto next = mapped_.upper_bound(address);
  return next != mapped_.begin() && std::prev(next)->second > address;
}

void HostWatch::forget(uint64_t begin, uint64_t end) noexcept {
  const std::lock_guard lock(mutex_);
  mapped_.erase(begin);
  dropAll(begin, end);
}

void HostWatch::noteWrite(uint64_t begin, uint64_t end) {
  const std::lock_guard lock(mutex_);
  dropAll(begin, end);
}

HostWatch::WatchedSet::iterator HostWatch::drop(WatchedSet::iterator watched) noexcept {
  copiedBytes_ -= watched->second.copy.size();
  return watched_.erase(watched);
}

void HostWatch::dropAll(uint64_t begin, uint64_t end) noexcept {
  auto next = watched_.lower_bound({begin / kBlockBytes * kBlockBytes, 0, 0, {}});
  while (next != watched_.end() && next->second.read.patch.begin < end) {
    next = next->second.read.patch.end > begin ? drop(next) : std::next(next);
  }
  std::erase_if(heldBack_,
                [&](const Change& change) { return change.read.patch.begin < end && change.read.patch.end > begin; });
}

void HostWatch::beginShaders() {
  const std::lock_guard lock(mutex_);
  shadersRun_ = true;
}

void HostWatch::sample(Watched& watched) {
  const Patch& patch = watched.read.patch;
  if (watched.copy.empty()) {
    watched.checksum = memory::checksumOf(patch);
  } else {
    patch.forEachRange([&](uint64_t begin, uint64_t end) {
      std::memcpy(&watched.copy[begin - patch.begin], bytesAt(begin), end - begin);
    });
  }
}

std::optional<HostWatch::Change> HostWatch::changeIn(const Watched& watched) {
  const Patch& patch = watched.read.patch;
  std::optional<Change> change;
  if (watched.copy.empty()) {
    if (memory::checksumOf(patch) != watched.checksum) change = {watched.read, patch.begin, patch.end - patch.begin};
    return change;
  }
  patch.forEachRange([&](uint64_t begin, uint64_t end) {
    const std::byte* const copied = &watched.copy[begin - patch.begin];
    if (change || std::memcmp(copied, bytesAt(begin), end - begin) == 0) return;
    change = {watched.read, begin + (std::mismatch(copied, copied + (end - begin - 1), bytesAt(begin)).first - copied),
              1};
  });
  return change;
}

void HostWatch::forEachOf(std::span<Watched* const> all, host::FunctionRef<void(size_t)> visit) const {
  constexpr uint64_t kBytesPerNs = 16;
  uint64_t totalBytes = 0;
  for (const Watched* each : all) totalBytes += each->read.patch.end - each->read.patch.begin;
  const auto visitRun = [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
    for (uint64_t index = first; index < first + count; ++index) visit(index);
  };
  if (totalBytes <= kBlockBytes) return visitRun(0, all.size(), 0);
  workers_.run(all.size(), totalBytes / all.size() / kBytesPerNs + 1, visitRun);
}

std::vector<HostWatch::Change> HostWatch::noteReads(std::span<const Read> reads) {
  const std::lock_guard lock(mutex_);
  std::vector<Watched*> all;
  std::vector<std::shared_ptr<const CommandAccess>> earlierReaders;  // null for bytes that are new
  for (const auto& [access, whole] : reads) {
    if (!isMapped(whole.begin)) continue;
    const uint64_t maskHash = hashOfMask(whole);
    for (Patch part = whole; part.begin < whole.end; part.begin = part.end) {
      part.end = std::min(whole.end, (part.begin / kBlockBytes + 1) * kBlockBytes);

      const Key key{part.begin, part.end, maskHash, access->moment.track};
      Watched& watched = watched_[key];
      const std::shared_ptr<const CommandAccess>& earlier = watched.read.access;
      if (earlier && earlier->note == access->note) continue;  // by another thread or instruction
      const uint64_t sizeBytes = part.end - part.begin;
      if (!earlier && sizeBytes <= kLargestCopyBytes && copiedBytes_ + sizeBytes <= kMostCopiedBytes) {
        watched.copy.resize(sizeBytes);
        copiedBytes_ += sizeBytes;
      }
      earlierReaders.push_back(earlier);
      watched.read = {access, part};
      all.push_back(&watched);
      inOrder_[access->moment.track].emplace_back(access->moment.number, key);
    }
  }

  std::vector<std::optional<Change>> found(all.size());
  forEachOf(all, [&](size_t index) {
    if (earlierReaders[index]) {
      found[index] = changeIn(*all[index]);
      if (!found[index]) return;
      found[index]->read.access = earlierReaders[index];
    }
    sample(*all[index]);
  });
  shadersRun_ = false;
  std::vector<Change> changes = std::exchange(heldBack_, {});
  for (std::optional<Change>& change : found) {
    if (change) changes.push_back(std::move(*change));
  }
  return changes;
}

std::vector<HostWatch::Change> HostWatch::noteSeen(const ordering::Clock& seen) {
  const std::lock_guard lock(mutex_);
  std::deque<Watched> ended;
  std::vector<Watched*> all;
  for (auto& [track, reads] : inOrder_) {
    for (; !reads.empty() && seen.has({track, reads.front().first}, ordering::Level::Done); reads.pop_front()) {
      const auto entry = watched_.find(reads.front().second);
      // A failed allocation may have left an entry without its access.
      const CommandAccess* access = entry != watched_.end() ? entry->second.read.access.get() : nullptr;
      if (access == nullptr || access->moment.number != reads.front().first) continue;
      copiedBytes_ -= entry->second.copy.size();
      all.push_back(&ended.emplace_back(std::move(entry->second)));
      watched_.erase(entry);
    }
  }
  std::vector<std::optional<Change>> found(all.size());
  forEachOf(all, [&](size_t index) { found[index] = changeIn(*all[index]); });
  std::vector<Change> changes;
  for (std::optional<Change>& change : found) {
    if (change) (shadersRun_ ? heldBack_ : changes).push_back(std::move(*change));
  }
  return changes;
}

}  // namespace scoria::icd
