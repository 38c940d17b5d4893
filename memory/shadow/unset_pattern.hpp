// What memory holds before anything writes it. A write of any origin, the host's included, shows by spoiling it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>

#include "memory/allocation/page_pool.hpp"
#include "memory/memory_file.hpp"
#include "memory/shadow/mapping_guards.hpp"

namespace scoria::memory {

// Every word of the pattern begins with these bits. As a float it is a signalling NaN, which arithmetic never gives.
inline constexpr uint32_t kUnsetPrefix = 0x7FA00000;
inline constexpr uint32_t kUnsetPrefixMask = 0xFFE00000;
inline constexpr uint64_t kUnsetPeriodBytes = uint64_t{1} << 21;

// The word at a host address. None of its bytes is a small number or ASCII text.
constexpr uint32_t unsetWord(uint64_t address) {
  const auto index = static_cast<uint32_t>(address / sizeof(uint32_t));
  return kUnsetPrefix | 0x8080 | (index & 0x7F) | (index << 1 & 0x7F00) | (index << 2 & 0x1F0000);
}

// `bytes` is a whole number of aligned words.
void fillUnset(std::span<std::byte> bytes);

// Whether the word that holds this byte has been left alone. One or two bytes can be given the pattern's own value by
// chance, so the words around it must agree.
bool isUnsetAround(const std::byte* byte);

// Gives the pattern to new memory. Large blocks share its pages until they are written, so they stay uncommitted.
class UnsetPages {
 public:
  // MappingGuards::kSpareBytes follow the block. Any thread may call it. Throws OutOfMemory.
  std::shared_ptr<Backing> take(const PagePool& pool, uint64_t sizeBytes);

  MappingGuards& guards() { return guards_; }

 private:
  std::shared_ptr<Backing> takeWhole(const PagePool& pool, uint64_t sizeBytes);

  MappingGuards guards_;
  std::mutex mutex_;
  std::unique_ptr<MemoryFile> file_;  // holds the pattern, from the first large block on
};

}  // namespace scoria::memory
