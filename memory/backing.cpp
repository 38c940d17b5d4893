#include "memory/backing.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <string>
#include <system_error>

#include "host/balloon.hpp"
#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kHugePageBytes = uint64_t{2} << 20;

// The small pages that a hypervisor has left alone would not suffice for a very large block.
bool gainsFromHugePages(uint64_t sizeBytes) {
  static const uint64_t leastBytes = host::surrendersFreeHugePages() ? uint64_t{512} << 20 : 2 * kHugePageBytes;
  return sizeBytes >= leastBytes;
}

constexpr uint64_t roundUp(uint64_t value, uint64_t unit) { return (value + unit - 1) / unit * unit; }

[[noreturn]] void refuseMapping(uint64_t sizeBytes, int error) {
  std::string sentence =
      "the host refused to map " + std::to_string(sizeBytes) + " bytes: " + std::generic_category().message(error);
  const auto mention = [&](auto resource, const char* what) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
    sentence += std::string("; ") + what + " is " + std::to_string(limit.rlim_cur / 1024) + " KiB";
  };
  mention(RLIMIT_AS, "the address-space limit (ulimit -v)");
  mention(RLIMIT_DATA, "the data limit (ulimit -d)");
  throw OutOfMemory(sentence);
}

}  // namespace

Backing::Backing(uint64_t sizeBytes, Use use) : sizeBytes_(sizeBytes) {
  if (sizeBytes > INT64_MAX) refuseMapping(sizeBytes, ENOMEM);
  const bool huge = use == Use::Dense && gainsFromHugePages(sizeBytes);
  const uint64_t alignment = huge ? kHugePageBytes : kPageBytes;
  mappingBytes_ = roundUp(std::max<uint64_t>(sizeBytes, 1), kPageBytes) + (alignment - kPageBytes);
  mapping_ = mmap(nullptr, mappingBytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping_ == MAP_FAILED) refuseMapping(sizeBytes, errno);

  const auto start = reinterpret_cast<uintptr_t>(mapping_);
  data_ = static_cast<std::byte*>(mapping_) + (roundUp(start, alignment) - start);
  if (huge) madvise(mapping_, mappingBytes_, MADV_HUGEPAGE);
  if (use == Use::Sparse) madvise(mapping_, mappingBytes_, MADV_NOHUGEPAGE);
}

Backing::Backing(void* imported, uint64_t sizeBytes)
    : data_(static_cast<std::byte*>(imported)), sizeBytes_(sizeBytes) {}

Backing::~Backing() {
  // Unmapping fails if it would split a mapping when the process is at vm.max_map_count.
  if (mapping_ != nullptr && munmap(mapping_, mappingBytes_) != 0) madvise(mapping_, mappingBytes_, MADV_DONTNEED);
}

void Backing::decommit(uint64_t firstPage, uint64_t pageCount) const {
  std::byte* const start = data_ + firstPage * kPageBytes;
  // Pages that the program has locked in memory have to stay.
  if (madvise(start, pageCount * kPageBytes, MADV_DONTNEED) != 0) std::memset(start, 0, pageCount * kPageBytes);
}

uint64_t Backing::nextId() {
  static std::atomic<uint64_t> last = 0;
  return ++last;
}

bool isHostMapped(uint64_t pointer) {
  unsigned char resident = 0;
  return mincore(reinterpret_cast<void*>(pointer / kPageBytes * kPageBytes), 1, &resident) == 0;
}

}  // namespace scoria::memory
