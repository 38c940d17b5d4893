// What a running shader is given: its resources, and the observer that hears of its faults.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "abi/stage.hpp"
#include "abi/uses.hpp"
#include "memory/device_address.hpp"
#include "memory/table_entry.hpp"

namespace scoria::memory {
class AddressSpace;
}

namespace scoria::rays {
class Census;
}

namespace scoria::runtime {

struct Checkers;
}

namespace scoria::checks {
class RaceDetector;
}

namespace scoria::inline abi {

inline constexpr uint32_t kMaxPushConstantBytes = 256;
inline constexpr uint32_t kMaxSharedBytes = 64 * 1024;
inline constexpr uint32_t kMaxWorkgroupInvocations = 1024;
inline constexpr uint32_t kMaxSets = 32;
inline constexpr uint32_t kDynamicSlot = kMaxSets;  // all dynamic buffer descriptors, with their offsets applied

// Descriptors hold no host pointers, so a stale, unwritten or forged one is checked like any other address.
// All zeros is the null descriptor.
struct BufferDescriptor {
  memory::DeviceAddress address{};
  uint64_t rangeBytes = 0;  // in a set, with its type on top: see descriptor_type.hpp
};

// The bytes of one descriptor set. Descriptors beyond `sizeBytes` read as zero.
struct SetView {
  const std::byte* data = nullptr;
  uint64_t sizeBytes = 0;
  memory::DeviceAddress address{};  // zero unless the set lies in a descriptor buffer
};

// An index into a program's locations: one SPIR-V instruction, reached through one chain of calls.
enum class LocationId : uint32_t { None };

enum class AccessKind : uint8_t { Load, Store, Atomic };

// For a vertex, `workgroup` is its index, instance and view. For a fragment it is the pixel's x, y and view, and
// `local` is the sample, the primitive and the instance. In a ray tracing pipeline it is the launch id, and in the
// stages that have a hit `local` is its primitive, geometry and instance.
struct Invocation {
  std::array<uint32_t, 3> workgroup{};
  std::array<uint32_t, 3> local{};
  Stage stage = Stage::Compute;
};

// A shader of a ray tracing pipeline, by its place there, and where it is calling the next one.
struct ShaderLink {
  uint32_t shader = 0;
  LocationId location{};
};

// That of an invocation which the race check does not remember. It comes after all others.
inline constexpr std::array<uint32_t, 3> kUnknownWorkgroup{UINT32_MAX, UINT16_MAX, UINT16_MAX - 1};

// The base of what the driver keeps about a command, to describe it in the report of a race.
struct CommandNote {};

// The first of a race's two accesses.
struct EarlierAccess {
  const CommandNote* command = nullptr;  // valid until the device's next command begins
  AccessKind access = AccessKind::Load;
  LocationId location{};                 // this and the rest apply to a shader's access
  std::optional<Invocation> invocation;  // if it is remembered
  uint32_t sizeBytes = 0;
  std::string_view lacks;  // a phrase that says what would have ordered the two, valid as long as `command`
};

// A fault as the shader sees it. The observer works out which buffer is to blame.
struct ShaderFault {
  enum class Cause : uint8_t {
    Pointer,            // `address`, derived from the pointer `base`, is not wholly in a live buffer
    Descriptor,         // `address` is outside the descriptor {`base`, `rangeBytes`}, or its buffer is gone
    Region,             // `address` is outside the region that the pointer `base` is in
    FreedRegion,        // `base` is in a region that was freed
    UnboundPage,        // the access reaches a page that a sparse resource must have bound, at `base`
    FreedPage,          // the same for a page whose memory was freed
    Incoherent,         // what is read at `address` lacks a flush or an invalidate: see `detail`
    ForeignHandle,      // the record at `address` in a binding table holds no handle that can be used there
    Payload,            // a shader is called with a payload of another size than it declares
    Depth,              // a shader is called from too deep in a chain of them
    Index,              // a bad index into a shared, private, function, push-constant or descriptor array
    Misaligned,         // `address` is not a multiple of `alignment`; the access was made
    Image,              // a bad coordinate, or an unwritten or stale image descriptor: see `detail`
    Structure,          // a ray finds no sound acceleration structure at `address`, as `detail` says
    Stale,              // the view or sampler of a descriptor, which names `base`, is gone; the access was made
    Mismatch,           // the descriptor, which names `base`, is not what the shader declares: see `detail`
    NonUniform,         // the index of a descriptor differs within the subgroup
    Undefined,          // the instruction's result was undefined, and has now been used
    BarrierDivergence,  // `invocation` did not reach the barrier
    Stopped,            // Dispatch::stop ended a workgroup that this loop kept running
    Uninitialized,      // nothing has set what is read. `address` is zero unless that is in a buffer, `base` an image.
    Race,               // nothing orders the access after `earlier`. The same holds for `address`.
    Rule,  // no access: a command broke a rule that `detail` gives, about what lies at `address` if that is not zero
  };

  Cause cause = Cause::Pointer;
  LocationId location{};
  Invocation invocation;  // the first of the `count` invocations that faulted together
  uint32_t count = 1;
  AccessKind access = AccessKind::Load;
  uint32_t sizeBytes = 0;
  uint32_t alignment = 0;
  memory::DeviceAddress base{};
  memory::DeviceAddress address{};
  uint64_t rangeBytes = 0;
  std::string_view detail;  // a phrase that says what was wrong, valid during the call
  EarlierAccess earlier;
  std::span<const ShaderLink> chain;  // in a ray tracing pipeline: ends in the faulting shader; valid during the call
};

// Called from worker threads, several at once. Within a workgroup, the order of calls is the same in every run.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void onFault(const ShaderFault& fault) noexcept = 0;
  virtual void onPrint(LocationId location, const Invocation& invocation, std::string_view text) noexcept = 0;
};

// Compiled code reads this structure by offset. It does not change while the dispatch runs.
struct Dispatch {
  alignas(16) std::array<std::byte, kMaxPushConstantBytes> pushConstants{};
  uint64_t unsetPushWords = 0;  // a bit for each four bytes that no command has pushed
  std::array<SetView, kMaxSets + 1> sets{};
  std::array<uint32_t, 3> groupBase{};
  std::array<uint32_t, 3> groupCount{};
  const memory::TableEntry* table = nullptr;
  const memory::AddressSpace* addressSpace = nullptr;
  const rays::Census* structures = nullptr;
  const std::atomic<uint32_t>* stop = nullptr;  // non-zero asks stoppable programs to return
  Observer* observer = nullptr;
  Uses uses;                                    // needed with Checks::lifetime
  const runtime::Checkers* checkers = nullptr;  // needed with Checks::race or Checks::uninit
  checks::RaceDetector* races = nullptr;        // with Checks::race
};

}  // namespace scoria::inline abi
