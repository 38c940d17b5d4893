#include "memory/shadow/unset_pattern.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <string>
#include <system_error>

#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kWordBytes = sizeof(uint32_t);
constexpr uint64_t kLargestFilledBytes = uint64_t{1} << 20;

// Each stretch of this size is one mapping, and a process may have only 65,530 of those.
constexpr uint64_t kPatternFileBytes = 4 * kUnsetPeriodBytes;

[[noreturn]] void refusePattern(int error) {
  throw OutOfMemory("the host refused the pages that mark memory as uninitialised: " +
                    std::generic_category().message(error));
}

void fillAs(std::span<std::byte> bytes, uint64_t address) {
  for (size_t offset = 0; offset < bytes.size(); offset += kWordBytes) {
    const uint32_t word = unsetWord(address + offset);
    std::memcpy(&bytes[offset], &word, kWordBytes);
  }
}

std::unique_ptr<MemoryFile> makePatternFile() {
  auto file = std::make_unique<MemoryFile>("scoria-unset", kPatternFileBytes);
  fillAs({file->map()->data(), kPatternFileBytes}, 0);
  return file;
}

}  // namespace

void fillUnset(std::span<std::byte> bytes) { fillAs(bytes, std::bit_cast<uint64_t>(bytes.data())); }

// The reach forward spans the padding of a 16-byte structure. Neither way leaves the page.
bool isUnsetAround(const std::byte* byte) {
  constexpr uint64_t kLineBytes = 64;
  constexpr uint64_t kReachBytes = 20;
  const uint64_t word = std::bit_cast<uint64_t>(byte) / kWordBytes * kWordBytes;
  const uint64_t end = std::min(word + kReachBytes, (word / kPageBytes + 1) * kPageBytes);
  for (uint64_t address = word % kLineBytes == 0 ? word : word - kWordBytes; address < end; address += kWordBytes) {
    if (__atomic_load_n(std::bit_cast<const uint32_t*>(address), __ATOMIC_RELAXED) != unsetWord(address)) return false;
  }
  return true;
}

std::shared_ptr<Backing> UnsetPages::take(const PagePool& pool, uint64_t sizeBytes) {
  struct Part {
    Part(std::shared_ptr<Backing> pages, uint64_t bytes) : whole(std::move(pages)), usable(whole->data(), bytes) {}
    std::shared_ptr<Backing> whole;
    Backing usable;
  };
  const auto part = std::make_shared<Part>(takeWhole(pool, sizeBytes + MappingGuards::kSpareBytes), sizeBytes);
  return {part, &part->usable};
}

std::shared_ptr<Backing> UnsetPages::takeWhole(const PagePool& pool, uint64_t sizeBytes) {
  const bool isFilled = sizeBytes <= kLargestFilledBytes;
  // The pool could not reuse pages that had become the file's.
  std::shared_ptr<Backing> backing = isFilled ? pool.take(sizeBytes) : std::make_shared<Backing>(sizeBytes);
  std::span<std::byte> rest(backing->data(), (sizeBytes + kPageBytes - 1) / kPageBytes * kPageBytes);
  if (isFilled) {
    fillUnset(rest);
    return backing;
  }
  const std::lock_guard lock(mutex_);
  if (!file_) file_ = makePatternFile();
  while (!rest.empty()) {
    const uint64_t offsetBytes = std::bit_cast<uint64_t>(rest.data()) % kUnsetPeriodBytes;
    const uint64_t mappedBytes = std::min(rest.size(), kPatternFileBytes - offsetBytes);
    if (mmap(rest.data(), mappedBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE,
             file_->descriptor(), static_cast<off_t>(offsetBytes)) == MAP_FAILED) {
      refusePattern(errno);
    }
    rest = rest.subspan(mappedBytes);
  }
  return backing;
}

}  // namespace scoria::memory
