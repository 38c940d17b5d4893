// Host pages: those behind a memory object, and those of the driver's own large tables.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace scoria::memory {

class HostCopy;

inline constexpr uint64_t kPageBytes = 4096;

class Backing {
 public:
  enum class Use : uint8_t {
    Dense,   // large blocks get huge pages, where the host allows
    Sparse,  // committed one small page at a time
  };

  // Page-aligned zeros, committed when first touched. Throws OutOfMemory.
  explicit Backing(uint64_t sizeBytes, Use use = Use::Dense);
  // Memory that something else, such as the program, owns and keeps mapped.
  Backing(void* imported, uint64_t sizeBytes);
  ~Backing();
  Backing(const Backing&) = delete;
  Backing& operator=(const Backing&) = delete;

  std::byte* data() const { return data_; }
  uint64_t sizeBytes() const { return sizeBytes_; }
  uint64_t id() const { return id_; }  // never zero, and never the same twice

  // Gives pages back to the host. They then read as zeros.
  void decommit(uint64_t firstPage, uint64_t pageCount) const;

  std::shared_ptr<HostCopy> hostCopy;  // if the memory is not coherent, these pages are only the device's

 private:
  static uint64_t nextId();

  uint64_t id_ = nextId();
  std::byte* data_ = nullptr;
  uint64_t sizeBytes_;
  void* mapping_ = nullptr;  // null when imported
  uint64_t mappingBytes_ = 0;
};

// Whether this process has anything mapped at `pointer`.
bool isHostMapped(uint64_t pointer);

}  // namespace scoria::memory
