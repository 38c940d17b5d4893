// The runtime's side of a Site: the work that compiled code leaves out of line.
#pragma once

#include <array>
#include <bit>
#include <chrono>
#include <cstdint>
#include <exception>
#include <optional>
#include <vector>

#include "abi/frame.hpp"
#include "runtime/call.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime::debug {
class Follower;
}

namespace scoria::runtime {

class Routines;
class Workspace;

// The search for the loop that keeps a stopped workgroup running.
struct Overtime {
  std::chrono::steady_clock::time_point start;
  std::optional<ShaderFault> culprit;
  uint32_t culpritDepth = 0;
};

// Texels outside a view come by the thousand, and only those of the earliest workgroup can be the ones that are shown.
struct RepeatedMiss {
  LocationId location{};
  uint64_t viewAddress = 0;
  std::array<uint32_t, 3> reportedWorkgroup{};
  std::optional<ShaderFault> later;  // stands for all that have only been counted
};

// The image in which each lane last read unset texels at an instruction. A taint has no room to name it.
struct UnsetImages {
  LocationId location{};
  std::array<memory::DeviceAddress, kMaxLanes> byLane{};
};

// The state of one call of Program::run or Program::shade.
struct Session {
  const Kernel& kernel;
  const Options& options;
  Routines& routines;
  Workspace& workspace;
  std::vector<ShaderFault> misalignments;  // the first of each counter
  std::vector<RepeatedMiss> misses;
  std::vector<UnsetImages> unsetImages;
  std::exception_ptr failure;  // exceptions cannot pass through compiled code
  std::optional<Overtime> overtime;
  debug::Follower* follower = nullptr;
  uint64_t waitedNs = 0;  // for routines to be made
};

// The operands of a call from compiled code.
struct Request {
  Frame& frame;
  const Site* site;
  uint64_t laneMask;
  uint64_t base;  // of the window: a device address, or a host address for the driver's own memory
  uint64_t offsetBytes;
  uint64_t rangeBytes;

  LocationId location() const { return LocationId{static_cast<uint32_t>(site->location) + frame.locationShift}; }
  uint32_t firstLane() const { return Lanes::of(frame).first(laneMask); }

  // A fault of this site that names `lane`.
  ShaderFault fault(ShaderFault::Cause cause, uint32_t lane) const;
};

// Takes (frame, site number, lane mask, base, offset, range) and follows LLVM's preserve_all convention, extended to
// AVX-512's registers, so that a rare call costs the code around it none.
const void* serviceEntry(CpuLevel cpu);

void makeAccesses(const Request& request);
void reportMisalignment(const Request& request);

void stepRayQueries(const Request& request);

// For these three, the operands are the places of the view and the sampler, and the address of the ImageBinding.
void bindImage(const Request& request);
void reportImageMiss(const Request& request);
void noteUnsetTexels(const Request& request);

void reportTaints(const Request& request);

// Tells the observer of the misaligned accesses and the missed texels that were only counted.
void reportCountedMisalignments(const Frame& frame);
void reportCountedMisses(const Frame& frame);

}  // namespace scoria::runtime
