// Lists an address space's buffers and images in a form that a debugger can read from a stopped process, which may have
// no symbols and may hold any lock.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>

#include "memory/resource.hpp"

namespace scoria::memory {

// `scoria_debug_resources` points to the first. tools/debug/scoria_gdb.py knows this layout.
struct ListedResource {
  ListedResource* next = nullptr;
  ListedResource* previous = nullptr;
  const char* name = nullptr;
  uint64_t nameBytes = 0;
  uint64_t address = 0;
  uint64_t sizeBytes = 0;
  uint32_t device = 0;  // counts address spaces from one
  Tenancy tenancy = Tenancy::None;
  bool isImage = false;
};

class Listing {
 public:
  // There is one list in the process. Address spaces that are made after `want` join it.
  static void want();
  static bool isWanted();

  Listing();
  ~Listing();
  Listing(const Listing&) = delete;
  Listing& operator=(const Listing&) = delete;

  // The resource is new or has changed. The latest destroyed ones stay listed.
  void update(const Resource& resource) noexcept;

 private:
  struct Entry {
    ListedResource listed;
    std::string name;
  };

  void forgetOldest();

  uint32_t device_;
  std::map<DeviceAddress, Entry> entries_;
  std::deque<DeviceAddress> destroyed_;
};

}  // namespace scoria::memory
