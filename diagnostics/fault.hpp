// A fault record: everything that a report says about one fault.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "diagnostics/shader_location.hpp"

namespace scoria::diagnostics {

enum class FaultKind : uint8_t {
  OutOfBounds,
  NullPointer,
  UseAfterFree,
  WildPointer,
  Misaligned,
  BarrierDivergence,
  Timeout,
  UninitializedRead,
  OverLimit,
  DescriptorMismatch,
  InvalidStructure,
  InFlight,
  NonUniform,
  UndefinedValue,
  Validation,
  DataRace,
};

enum class AccessKind : uint8_t { Load, Store, Atomic };

// The spellings that reports use, such as "out-of-bounds".
constexpr std::string_view nameOf(FaultKind kind) {
  constexpr std::array kNames{"out-of-bounds", "null-pointer",        "use-after-free",    "wild-pointer",
                              "misaligned",    "barrier-divergence",  "timeout",           "uninitialized-read",
                              "over-limit",    "descriptor-mismatch", "invalid-structure", "in-flight",
                              "non-uniform",   "undefined-value",     "validation",        "data-race"};
  return kNames[static_cast<size_t>(kind)];
}

constexpr std::string_view nameOf(AccessKind kind) {
  constexpr std::array kNames{"load", "store", "atomic"};
  return kNames[static_cast<size_t>(kind)];
}

struct Access {
  AccessKind kind = AccessKind::Load;
  uint64_t sizeBytes = 0;           // zero when unknown
  std::optional<uint64_t> address;  // absent for memory that has no device address
};

struct ComputeInvocation {
  std::array<uint32_t, 3> global{};
  std::array<uint32_t, 3> workgroup{};
  std::array<uint32_t, 3> local{};
};

struct VertexInvocation {
  uint32_t vertex = 0;
  uint32_t instance = 0;
  uint32_t view = 0;
};

struct FragmentInvocation {
  std::array<uint32_t, 2> pixel{};
  uint32_t sample = 0;  // zero unless samples are shaded one by one
  uint32_t primitive = 0;
  uint32_t instance = 0;
  uint32_t view = 0;
};

struct RayInvocation {
  struct Hit {
    uint32_t instance = 0;
    uint32_t geometry = 0;
    uint32_t primitive = 0;
  };

  std::array<uint32_t, 3> launch{};
  std::optional<Hit> hit;  // in an intersection, any-hit or closest-hit shader
};

using Invocation = std::variant<ComputeInvocation, VertexInvocation, FragmentInvocation, RayInvocation>;

struct ShaderInfo {
  std::string stage;
  std::string entry;
  std::string module;  // identifies the SPIR-V
  ShaderLocation location;
};

// The command, and the place in its shader, that did something.
struct Origin {
  std::string command;  // "dispatch", "draw" or "trace"; without a shader, an API name such as "vkCmdCopyBuffer"
  uint64_t number = 0;  // of the dispatch, draw or trace on its device, from 1
  std::string pipeline;
  std::vector<std::string> labels;  // the queue's and then the command buffer's, outermost first
  std::optional<ShaderInfo> shader;
  std::optional<Invocation> invocation;
  std::vector<ShaderInfo> chain;  // the shaders that called `shader`, innermost first, each at its call
};

// A byte in or around a buffer or an image.
struct Place {
  bool isImage = false;
  std::string name;
  uint64_t address = 0;
  uint64_t sizeBytes = 0;
  std::optional<int64_t> offsetBytes;  // of the byte from `address`
};

// What a GPU would have hit. If `place` is outside its resource, that is the padding beside it.
struct Neighbour {
  Place place;
  bool adjacent = false;  // nothing is bound between it and the buffer
};

// The part of the buffer that a descriptor covers.
struct DescriptorRange {
  uint64_t offsetBytes = 0;
  uint64_t sizeBytes = 0;
};

// The part of the buffer that the program has called an allocation.
struct Region {
  std::string name;
  uint64_t offsetBytes = 0;
  uint64_t sizeBytes = 0;
};

// How a buffer's life ended, or that of its memory or its region.
struct Release {
  enum class By : uint8_t { Destroy, FreeMemory, FreeRegion };
  By by = By::Destroy;
  uint64_t afterDispatch = 0;  // how many dispatches had begun
  uint64_t ageMs = 0;          // before the fault
};

// What a bad address looks like.
struct Hint {
  enum class Kind : uint8_t { HostPointer, Truncated, LostCarry };
  Kind kind = Kind::HostPointer;
  std::optional<Place> place;  // the byte that was probably meant
};

// The earlier of a data race's two accesses.
struct Conflict {
  static constexpr std::string_view kHost = "host";  // as a command: the program itself has written, at any time

  Access access;
  Origin origin;
  std::string lacks;  // a phrase that says what would have ordered the two
};

// An error from the Khronos validation layer.
struct Violation {
  std::string vuid;
  std::string message;               // may have several lines
  std::vector<std::string> objects;  // the names of those that it is about
  std::string resource;              // that of the first buffer or image among them
  bool resourceIsImage = false;
};

struct Fault {
  FaultKind kind = FaultKind::OutOfBounds;
  std::optional<Access> access;
  Origin origin;
  std::optional<Place> buffer;
  std::optional<DescriptorRange> descriptor;
  std::optional<Region> region;
  std::optional<Release> release;
  std::optional<Neighbour> neighbour;
  std::optional<Hint> hint;
  std::optional<Conflict> conflict;
  std::optional<Violation> violation;
  uint32_t alignmentBytes = 0;  // that a misaligned access promised
  std::string detail;           // a phrase for what no other member says
};

}  // namespace scoria::diagnostics
