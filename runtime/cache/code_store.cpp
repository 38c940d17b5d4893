#include "runtime/cache/code_store.hpp"

#include <algorithm>
#include <cstring>

namespace scoria::runtime {
namespace {

// Followed by the code.
struct StoredEntry {
  Digest key;
  uint64_t sizeBytes;
};

}  // namespace

CachedCode CodeStore::find(const Digest& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  return found != entries_.end() ? found->second : nullptr;
}

void CodeStore::store(const Digest& key, std::span<const std::byte> code) {
  CachedCode copy = std::make_shared<std::vector<std::byte>>(code.begin(), code.end());
  const std::lock_guard lock(mutex_);
  entries_.insert_or_assign(key, std::move(copy));
}

void CodeStore::merge(const CodeStore& other) {
  if (&other == this) return;
  const std::scoped_lock lock(mutex_, other.mutex_);
  entries_.insert(other.entries_.begin(), other.entries_.end());
}

void CodeStore::deserialize(std::span<const std::byte> bytes) {
  while (bytes.size() >= sizeof(StoredEntry)) {
    StoredEntry entry{};
    std::memcpy(&entry, bytes.data(), sizeof(entry));
    bytes = bytes.subspan(sizeof(entry));
    if (entry.sizeBytes > bytes.size()) return;
    store(entry.key, bytes.first(entry.sizeBytes));
    bytes = bytes.subspan(entry.sizeBytes);
  }
}

size_t CodeStore::serializedBytes() {
  const std::lock_guard lock(mutex_);
  size_t totalBytes = 0;
  for (const auto& [key, code] : entries_) totalBytes += sizeof(StoredEntry) + code->size();
  measured_ = entries_;
  return measuredBytes_ = totalBytes;
}

CodeStore::Written CodeStore::serialize(std::span<std::byte> out) {
  const std::lock_guard lock(mutex_);
  Written written;
  for (const auto& [key, code] : out.size() == measuredBytes_ && !measured_.empty() ? measured_ : entries_) {
    const std::span<std::byte> room = out.subspan(written.sizeBytes);
    const StoredEntry entry{key, code->size()};
    if (room.size() < sizeof(entry) + code->size()) {
      written.complete = false;
      break;
    }
    std::memcpy(room.data(), &entry, sizeof(entry));
    std::ranges::copy(*code, room.begin() + sizeof(entry));
    written.sizeBytes += sizeof(entry) + code->size();
  }
  return written;
}

}  // namespace scoria::runtime
