#include "memory/coherence/host_copy.hpp"

#include <algorithm>
#include <cstring>

#include "memory/memory_file.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kCopiedWordBytes = sizeof(uint32_t);

constexpr uint64_t unitsCovering(uint64_t bytes, uint64_t unitBytes) { return (bytes + unitBytes - 1) / unitBytes; }

uint64_t inWholePages(uint64_t bytes) { return std::max<uint64_t>(unitsCovering(bytes, kPageBytes), 1) * kPageBytes; }

// The program and the device may be at work on the words beside those that matter.
uint32_t peek(const uint32_t& word) { return __atomic_load_n(&word, __ATOMIC_RELAXED); }

}  // namespace

HostCopy::HostCopy(std::span<std::byte> device, bool hasContents)
    : HostCopy(device, MemoryFile("scoria-host-copy", inWholePages(device.size()))) {
  if (!hasContents) return;
  std::ranges::copy(device_, host_);
  std::ranges::copy(device_, seen_);
}

HostCopy::HostCopy(std::span<std::byte> device, const MemoryFile& file)
    : mapped_(file.map()),
      ownView_(file.map()),
      seenPages_(mapped_->sizeBytes(), Backing::Use::Sparse),
      device_(reinterpret_cast<uint32_t*>(device.data()), mapped_->sizeBytes() / kCopiedWordBytes),
      host_(reinterpret_cast<uint32_t*>(ownView_->data())),
      seen_(reinterpret_cast<uint32_t*>(seenPages_.data())),
      pages_(mapped_->sizeBytes() / kPageBytes),
      watch_({mapped_->data(), mapped_->sizeBytes()}) {}

uint64_t HostCopy::offsetOf(std::span<const std::byte> bytes) const {
  return static_cast<uint64_t>(bytes.data() - std::as_bytes(device_).data());
}

Range HostCopy::pagesOf(Range bytes) const {
  const uint64_t end = std::min<uint64_t>(unitsCovering(bytes.end, kPageBytes), pages_.size());
  return {std::min(bytes.begin / kPageBytes, end), end};
}

Range HostCopy::wordsOf(Range bytes) const {
  const uint64_t end = std::min<uint64_t>(unitsCovering(bytes.end, kCopiedWordBytes), device_.size());
  return {std::min(bytes.begin / kCopiedWordBytes, end), end};
}

// As in a cache, what the host has not written is not written back.
void HostCopy::flush(Range range) {
  const std::lock_guard lock(mutex_);
  const Range words = wordsOf(range);
  for (uint64_t i = words.begin; i < words.end; ++i) {
    const uint32_t word = peek(host_[i]);
    if (word != seen_[i]) device_[i] = seen_[i] = word;
  }
  watchAgain(pagesOf(range));
}

// A write of the host's is lost only if the device has written the word too. Otherwise it is still to be flushed.
void HostCopy::invalidate(Range range) {
  const std::lock_guard lock(mutex_);
  const Range words = wordsOf(range);
  for (uint64_t i = words.begin; i < words.end; ++i) {
    const uint32_t word = peek(device_[i]);
    if (word != seen_[i]) host_[i] = seen_[i] = word;
  }
  for (uint64_t at = words.begin * kCopiedWordBytes; at < words.end * kCopiedWordBytes; at += kAtomBytes) {
    pages_[at / kPageBytes].fetchedAtoms |= 1U << (at % kPageBytes / kAtomBytes);
  }
  watchAgain(pagesOf(range));
}

// Byte by byte, since the host may be free to write the rest of a word.
bool HostCopy::hasUnflushed(std::span<const std::byte> bytes) const noexcept {
  return std::memcmp(ownView_->data() + offsetOf(bytes), seenPages_.data() + offsetOf(bytes), bytes.size()) != 0;
}

std::string HostCopy::describeUnflushed(std::span<const std::byte> bytes) const {
  // Each of many faults may ask, so a long run is not followed to its end.
  constexpr uint64_t kMostWords = 4 * kPageWords;
  if (!hasUnflushed(bytes)) return {};
  const auto isUnflushed = [&](uint64_t i) { return peek(host_[i]) != peek(seen_[i]); };
  const Range read = wordsOf({offsetOf(bytes), offsetOf(bytes) + bytes.size()});
  Range run{read.begin, read.begin};
  while (run.begin + 1 < read.end && !isUnflushed(run.begin)) ++run.begin;
  run.end = run.begin + 1;
  // A run may hold words that were written with the value that they had.
  const uint64_t limit = std::min<uint64_t>(std::max(read.end, run.begin + kMostWords), device_.size());
  for (uint64_t i = run.end; i < limit && i < run.end + kAtomBytes / kCopiedWordBytes; ++i) {
    if (isUnflushed(i)) run.end = i + 1;
  }
  const bool mayGoOn = run.end == limit && limit < device_.size();
  return "the host wrote " + std::string(mayGoOn ? "at least " : "") + std::to_string(run.length() * kCopiedWordBytes) +
         " bytes at offset " + std::to_string(run.begin * kCopiedWordBytes) +
         " of non-coherent memory, and has not called vkFlushMappedMemoryRanges for them";
}

void HostCopy::noteWrite(std::span<const std::byte> bytes, DeviceAddress address) noexcept {
  if (bytes.empty()) return;
  const uint64_t offset = offsetOf(bytes);
  const Range pages = pagesOf({offset, offset + bytes.size()});
  const std::lock_guard lock(mutex_);
  for (uint64_t page = pages.begin; page < pages.end; ++page) {
    pages_[page].isNoted = true;
    pages_[page].addressOffset = raw(address) - offset;
  }
  noted_ = noted_.length() == 0 ? pages : Range{std::min(noted_.begin, pages.begin), std::max(noted_.end, pages.end)};
}

std::optional<StaleRead> HostCopy::settle(const std::atomic<uint32_t>& working) noexcept {
  const std::lock_guard lock(mutex_);
  const bool mayGoOn = working != 0;
  std::optional<StaleRead> found;
  for (uint64_t page = noted_.begin; page < noted_.end; ++page) {
    if (!pages_[page].isNoted) continue;
    Range run{page, page};
    while (run.end < noted_.end && pages_[run.end].isNoted) ++run.end;
    if (!found) found = staleReadIn(run);
    for (; page < run.end; ++page) {
      makeStale(page);
      pages_[page].isNoted = mayGoOn;
    }
    watchAgain(run);
  }
  if (!mayGoOn) noted_ = {};
  return found;
}

void HostCopy::makeStale(uint64_t page) {
  for (uint64_t i = page * kPageWords; i < (page + 1) * kPageWords; ++i) {
    if (peek(device_[i]) == seen_[i] || seen_[i] == kStaleWord || peek(host_[i]) != seen_[i]) continue;
    host_[i] = seen_[i] = kStaleWord;
    pages_[page].fetchedAtoms &= ~(1U << (i % kPageWords * kCopiedWordBytes / kAtomBytes));
  }
}

// A touch proves a stale read only if the page has nothing else that the host could want: nothing that it has
// invalidated, and besides the stale words only a filler.
bool HostCopy::isWorthWatching(uint64_t page) const {
  if (pages_[page].fetchedAtoms != 0) return false;
  bool hasStale = false;
  std::optional<uint32_t> filler;
  for (uint64_t i = page * kPageWords; i < (page + 1) * kPageWords; ++i) {
    const uint32_t word = seen_[i];
    if (word == kStaleWord) {
      hasStale = hasStale || peek(device_[i]) != kStaleWord;
    } else if (word != 0 && (word & kUnsetPrefixMask) != kUnsetPrefix) {
      if (filler.value_or(word) != word) return false;
      filler = word;
    }
  }
  return hasStale;
}

void HostCopy::watchAgain(Range pages) {
  for (uint64_t page = pages.begin; page < pages.end; ++page) watch_.setWatched(page, isWorthWatching(page));
  watch_.restart(pages);
}

bool HostCopy::hasHostWrite(Range pages) const {
  return std::memcmp(host_ + pages.begin * kPageWords, seen_ + pages.begin * kPageWords, pages.length() * kPageBytes) !=
         0;
}

std::optional<StaleRead> HostCopy::staleReadIn(Range pages) const {
  uint64_t page = watch_.firstTouched(pages);
  while (page < pages.end && hasHostWrite(watch_.widened({page, page + 1}))) {
    page = watch_.firstTouched({page + 1, pages.end});
  }
  if (page == pages.end) return std::nullopt;
  const uint32_t* const end = seen_ + device_.size();
  const uint32_t* const first = std::find<const uint32_t*>(seen_ + page * kPageWords, end, kStaleWord);
  const uint32_t* const last = std::find_if(first, end, [](uint32_t word) { return word != kStaleWord; });
  const Range bytes{static_cast<uint64_t>(first - seen_) * kCopiedWordBytes,
                    static_cast<uint64_t>(last - seen_) * kCopiedWordBytes};
  return StaleRead{bytes, DeviceAddress{pages_[page].addressOffset + bytes.begin}};
}

std::optional<StaleRead> HostCopy::findStaleRead() {
  const std::lock_guard lock(mutex_);
  const Range all{0, pages_.size()};
  const std::optional<StaleRead> found = staleReadIn(all);
  if (found) watch_.restart(all);
  return found;
}

}  // namespace scoria::memory
