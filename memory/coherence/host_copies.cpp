#include "memory/coherence/host_copies.hpp"

namespace scoria::memory {

void HostCopies::add(HostCopy& copy) {
  const std::lock_guard lock(mutex_);
  copies_.insert(&copy);
  isUsed_ = true;
}

void HostCopies::remove(HostCopy& copy) noexcept {
  const std::lock_guard lock(mutex_);
  check(copy);
  copies_.erase(&copy);
}

void HostCopies::settle() noexcept {
  if (!isUsed_) return;
  const std::lock_guard lock(mutex_);
  for (HostCopy* copy : copies_) {
    if (const std::optional<StaleRead> read = copy->settle(working_)) onStaleRead(*read);
  }
}

void HostCopies::check(HostCopy& copy) const noexcept {
  if (const std::optional<StaleRead> read = copy.findStaleRead()) onStaleRead(*read);
}

void HostCopies::checkAll() noexcept {
  const std::lock_guard lock(mutex_);
  for (HostCopy* copy : copies_) check(*copy);
}

}  // namespace scoria::memory
