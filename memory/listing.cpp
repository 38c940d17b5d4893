#include "memory/listing.hpp"

#include <atomic>
#include <mutex>
#include <new>

#include "memory/heaps.hpp"

extern "C" {
scoria::memory::ListedResource* scoria_debug_resources = nullptr;
}

namespace scoria::memory {
namespace {

constexpr size_t kMostListedDestroyed = 4096;

constinit std::mutex listMutex;
constinit std::atomic<bool> listIsWanted = false;
constinit std::atomic<uint32_t> listedDevices = 0;

void unlist(const ListedResource& listed) {
  (listed.previous ? listed.previous->next : scoria_debug_resources) = listed.next;
  if (listed.next) listed.next->previous = listed.previous;
}

}  // namespace

void Listing::want() { listIsWanted = true; }
bool Listing::isWanted() { return listIsWanted; }

Listing::Listing() : device_(++listedDevices) {}

Listing::~Listing() {
  const std::lock_guard lock(listMutex);
  for (const auto& [address, entry] : entries_) unlist(entry.listed);
}

void Listing::update(const Resource& resource) noexcept {
  const std::lock_guard lock(listMutex);
  try {
    const auto [found, added] = entries_.try_emplace(resource.address);
    auto& [listed, name] = found->second;
    if (added) {
      listed = {.next = scoria_debug_resources, .address = raw(resource.address), .device = device_};
      if (listed.next) listed.next->previous = &listed;
      scoria_debug_resources = &listed;
    }
    listed.sizeBytes = resource.sizeBytes;
    listed.tenancy = resource.tenancy;
    listed.isImage = isImageAddress(resource.address);
    name = resource.name;
    listed.name = name.data();
    listed.nameBytes = name.size();
    if (resource.tenancy == Tenancy::Destroyed) destroyed_.push_back(resource.address);
  } catch (const std::bad_alloc&) {
    // The debugger's list is incomplete, which must not fail the program's call.
  }
  if (destroyed_.size() > kMostListedDestroyed) forgetOldest();
}

void Listing::forgetOldest() {
  const auto found = entries_.find(destroyed_.front());
  destroyed_.pop_front();
  if (found == entries_.end() || found->second.listed.tenancy != Tenancy::Destroyed) return;
  unlist(found->second.listed);
  entries_.erase(found);
}

}  // namespace scoria::memory
