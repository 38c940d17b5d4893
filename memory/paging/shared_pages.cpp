#include "memory/paging/shared_pages.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <string>
#include <system_error>

#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

constexpr uint64_t kHostAddressesBytes = uint64_t{1} << 47;

Range wholePagesOf(std::span<std::byte> bytes) {
  const auto begin = std::bit_cast<uint64_t>(bytes.data());
  return {begin, begin + (bytes.size() + kPageBytes - 1) / kPageBytes * kPageBytes};
}

[[noreturn]] void refuseSharing() {
  throw OutOfMemory("the host refused to map the pages of a sparse resource: " +
                    std::generic_category().message(errno) + "; each run of them counts against vm.max_map_count");
}

void mapFrom(const MemoryFile& file, Range pages, void* target) {
  if (mmap(target, pages.length(), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file.descriptor(),
           static_cast<off_t>(pages.begin)) == MAP_FAILED) {
    refuseSharing();
  }
}

}  // namespace

std::shared_ptr<MemoryFile> SharedPages::makeFile() {
  return std::make_shared<MemoryFile>("scoria-sparse", kHostAddressesBytes);
}

SharedPages::~SharedPages() {
  for (auto pages = shared_.atOrAfter(0); pages; pages = shared_.atOrAfter(pages->end)) {
    blank({std::bit_cast<std::byte*>(pages->begin), pages->length()});
    fallocate(file_->descriptor(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(pages->begin),
              static_cast<off_t>(pages->length()));
  }
}

void SharedPages::share(const std::shared_ptr<MemoryFile>& file, std::span<std::byte> bytes) {
  file_ = file;
  for (Range rest = wholePagesOf(bytes); rest.begin < rest.end;) {
    const Range next = shared_.atOrAfter(rest.begin).value_or(Range{rest.end, rest.end});
    if (next.begin > rest.begin) move({rest.begin, std::min(next.begin, rest.end)});
    rest.begin = next.end;
  }
}

void SharedPages::move(Range pages) {
  static constexpr std::array<std::byte, kPageBytes> kZeros{};
  for (uint64_t page = pages.begin; page < pages.end; page += kPageBytes) {
    const auto* bytes = std::bit_cast<const std::byte*>(page);
    if (std::memcmp(bytes, kZeros.data(), kPageBytes) == 0) continue;  // so that it stays uncommitted
    if (pwrite(file_->descriptor(), bytes, kPageBytes, static_cast<off_t>(page)) < 0) refuseSharing();
  }
  mapFrom(*file_, pages, std::bit_cast<void*>(pages.begin));
  shared_.insert(pages);
}

void SharedPages::show(std::span<std::byte> bytes, std::byte* target) const {
  mapFrom(*file_, wholePagesOf(bytes), target);
}

bool SharedPages::blank(std::span<std::byte> bytes) noexcept {
  return mmap(bytes.data(), wholePagesOf(bytes).length(), PROT_READ | PROT_WRITE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE, -1, 0) != MAP_FAILED;
}

}  // namespace scoria::memory
