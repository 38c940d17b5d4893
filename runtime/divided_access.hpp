// Finds the bytes of a shader's accesses to resources that have regions, or are paged.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "abi/frame.hpp"
#include "memory/address_space.hpp"

namespace scoria::runtime {

// Answers a call with kBoundsSite.
void narrowBounds(const Frame& frame, uint64_t count, uint64_t* numbers) noexcept;

struct Reach {
  enum class Outcome : uint8_t {
    Direct,   // at `host`
    Split,    // across runs of pages: see DividedAccess::load and store
    Dropped,  // as a fault, or because the pages are not resident
    Outside,  // not wholly in a live resource, which is for the caller to judge
  };

  Outcome outcome = Outcome::Outside;
  std::byte* host = nullptr;
  std::optional<ShaderFault::Cause> cause;
  memory::DeviceAddress suspect{};  // ShaderFault::base for that cause
};

// It remembers what it last found, so it serves the lanes of one instruction and no more.
class DividedAccess {
 public:
  DividedAccess(const memory::AddressSpace& space, AccessKind access) : space_(space), access_(access) {}

  // `rangeBytes` is that of the descriptor at `base`, and zero if that is a pointer.
  Reach reach(memory::DeviceAddress base, uint64_t rangeBytes, memory::DeviceAddress address, uint64_t sizeBytes);

  void load(memory::DeviceAddress address, std::span<std::byte> bytes) const;
  void store(memory::DeviceAddress address, std::span<const std::byte> bytes) const;

  // ShaderFault::detail for the first Incoherent cause.
  const std::string& unflushedPhrase() const { return unflushedPhrase_; }

 private:
  std::optional<Reach> refusalByRegion(memory::DeviceAddress base, memory::DeviceAddress address, uint64_t sizeBytes);
  void visit(const memory::Stretch& part, Reach& reach);

  const memory::AddressSpace& space_;
  AccessKind access_;
  memory::Stretch stretch_;
  memory::RegionBounds region_{.end = 0};
  std::string unflushedPhrase_;
};

}  // namespace scoria::runtime
