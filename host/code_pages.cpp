#include "host/code_pages.hpp"

#include <sys/mman.h>
#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <mutex>
#include <system_error>
#include <vector>

namespace scoria::host {
namespace {

constexpr size_t kCodePageBytes = 4096;
constexpr size_t kCodeChunkBytes = size_t{4} << 20;

[[noreturn]] void refusePages() {
  throw std::system_error(errno, std::generic_category(), "the host refused the pages for a shader's machine code");
}

// Pages that are not in use have the protection of those that are, so that the kernel sees one mapping. Sizes are
// powers of two, of which only the part that is written takes memory.
class CodeArena {
 public:
  std::span<std::byte> take(size_t sizeBytes) {
    sizeBytes = std::bit_ceil(std::max(sizeBytes, kCodePageBytes));
    const std::lock_guard lock(mutex_);
    SizeClass& size = sizes_[std::countr_zero(sizeBytes)];
    if (size.spare.empty()) grow(size, sizeBytes);
    std::byte* start = size.spare.back();
    size.spare.pop_back();
    return {start, sizeBytes};
  }

  void give(std::span<std::byte> pages) noexcept {
    madvise(pages.data(), pages.size(), MADV_DONTNEED);
    const std::lock_guard lock(mutex_);
    sizes_[std::countr_zero(pages.size())].spare.push_back(pages.data());
  }

 private:
  struct SizeClass {
    std::vector<std::byte*> spare;  // with room for all, so that giving cannot fail
    size_t count = 0;
  };

  static void grow(SizeClass& size, size_t sizeBytes) {
    const size_t count = std::clamp<size_t>(size.count, 1, std::max<size_t>(kCodeChunkBytes / sizeBytes, 1));
    size.spare.reserve(size.count + count);
    void* chunk =
        mmap(nullptr, count * sizeBytes, PROT_READ | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (chunk == MAP_FAILED) refusePages();
    size.count += count;
    for (size_t i = count; i-- > 0;) size.spare.push_back(static_cast<std::byte*>(chunk) + i * sizeBytes);
  }

  std::mutex mutex_;
  std::array<SizeClass, 64> sizes_;
};

CodeArena& codeArena() {
  static auto* const arena = new CodeArena;  // code may outlive the static objects
  return *arena;
}

}  // namespace

CodePages::CodePages(size_t sizeBytes) : bytes_(codeArena().take(sizeBytes)) {
  if (mprotect(bytes_.data(), bytes_.size(), PROT_READ | PROT_WRITE) == 0) return;
  codeArena().give(bytes_);
  refusePages();
}

CodePages::~CodePages() { codeArena().give(bytes_); }

void CodePages::seal() const {
  if (mprotect(bytes_.data(), bytes_.size(), PROT_READ | PROT_EXEC) != 0) refusePages();
  auto* start = reinterpret_cast<char*>(bytes_.data());
  __builtin___clear_cache(start, start + bytes_.size());
}

}  // namespace scoria::host
