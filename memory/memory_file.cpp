#include "memory/memory_file.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>

#include "host/files.hpp"
#include "memory/errors.hpp"

namespace scoria::memory {
namespace {

[[noreturn]] void refuseFile(uint64_t sizeBytes, const std::string& reason) {
  throw OutOfMemory("the host refused a file of " + std::to_string(sizeBytes) + " bytes in memory: " + reason);
}

struct MappedFile {
  MappedFile(int descriptor, uint64_t sizeBytes)
      : backing(mmap(nullptr, sizeBytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0), sizeBytes) {
    if (backing.data() == MAP_FAILED) refuseFile(sizeBytes, std::generic_category().message(errno));
  }
  ~MappedFile() { munmap(backing.data(), backing.sizeBytes()); }
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;

  Backing backing;
};

}  // namespace

MemoryFile::MemoryFile(const char* label, uint64_t sizeBytes) : sizeBytes_(sizeBytes) {
  descriptor_ = memfd_create(label, MFD_CLOEXEC);
  if (descriptor_ >= 0 && host::resizeFile(descriptor_, sizeBytes)) return;
  const int error = errno;
  if (descriptor_ >= 0) close(descriptor_);
  if (rlimit limit{}; error == EFBIG && getrlimit(RLIMIT_FSIZE, &limit) == 0) {
    refuseFile(sizeBytes, "the limit on file size (ulimit -f) is " + std::to_string(limit.rlim_cur / 1024) + " KiB");
  }
  refuseFile(sizeBytes, std::generic_category().message(error));
}

MemoryFile::~MemoryFile() { close(descriptor_); }

std::shared_ptr<Backing> MemoryFile::map() const {
  const auto mapped = std::make_shared<MappedFile>(descriptor_, sizeBytes_);
  return {mapped, &mapped->backing};
}

}  // namespace scoria::memory
