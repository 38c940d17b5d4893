#include "memory/shadow/mapping_guards.hpp"

#include <algorithm>
#include <cstring>
#include <memory>

namespace scoria::memory {

uint64_t MappingGuards::Guard::reachOfWrite() const {
  const std::byte* now = std::to_address(mapping.end());
  if (std::memcmp(now, before.data(), before.size()) == 0) return 0;
  size_t reach = before.size();
  while (reach > 1 && now[reach - 1] == before[reach - 1]) --reach;
  return reach;
}

void MappingGuards::map(const void* owner, std::span<const std::byte> bytes, bool isFollowedByMemory) {
  const std::lock_guard lock(mutex_);
  guards_.erase(owner);
  if (isFollowedByMemory && working_ != 0) return;
  Guard& guard = guards_[owner] = {bytes, isFollowedByMemory};
  std::copy_n(std::to_address(bytes.end()), kWatchedBytes, guard.before.begin());
}

void MappingGuards::finish(std::map<const void*, Guard>::iterator guard, std::unique_lock<std::mutex>& lock) noexcept {
  const std::span<const std::byte> mapping = guard->second.mapping;
  const MappingOverrun overrun{std::to_address(mapping.end()), mapping.size(), guard->second.reachOfWrite()};
  guards_.erase(guard);
  if (overrun.reachBytes == 0) return;
  lock.unlock();
  onOverrun(overrun);
  lock.lock();
}

void MappingGuards::unmap(const void* owner) noexcept {
  std::unique_lock lock(mutex_);
  if (const auto guard = guards_.find(owner); guard != guards_.end()) finish(guard, lock);
}

void MappingGuards::beginWork() noexcept {
  std::unique_lock lock(mutex_);
  ++working_;
  for (auto guard = guards_.begin(); guard != guards_.end();) {
    if (!guard->second.isFollowedByMemory && guard->second.reachOfWrite() == 0) {
      ++guard;
      continue;
    }
    const void* owner = guard->first;
    finish(guard, lock);
    guard = guards_.upper_bound(owner);
  }
}

void MappingGuards::endWork() noexcept {
  const std::lock_guard lock(mutex_);
  --working_;
}

}  // namespace scoria::memory
