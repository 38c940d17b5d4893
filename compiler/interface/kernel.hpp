// What the runtime knows about a piece of machine code.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "abi/access_log.hpp"
#include "compiler/interface/image_hint.hpp"
#include "compiler/ir/function.hpp"

namespace scoria::compiler {

// A place where compiled code calls the runtime. Everything that is known at compile time is kept here, so that the
// call itself stays small.
struct Site {
  enum class Kind : uint8_t {
    Access,         // make the accesses of this site and of the `followers` after it, or report them
    Misaligned,     // report an access that was made
    Call,           // Kernel::calls[index]
    BindImage,      // fill in an ImageBinding for Kernel::calls[index]
    ImageMiss,      // report texels outside the view of that call
    RayQuery,       // take the RayStep `index`; the operands are the start and the size of a private window
    UnsetTexel,     // that call has read unset texels
    Taint,          // report the taints in slot zero
    Barrier,        // the lanes passed did not reach it; `index` is the number of branches around it
    ChooseBarrier,  // subgroups wait at different barriers: choose the one to open
    Stopped,        // the header of a loop that has `index` loops around it; answers whether to return
    Clock,
    Mark,  // the followed invocation's subgroup has come to mark `index`
    Note,  // at the offsets in kIndexSlot
  };

  Kind kind = Kind::Access;
  ir::Op op = ir::Op::Load;
  ir::Op window = ir::Op::PointerWindow;
  ir::Type type = ir::Type::I32;
  ir::Type indexType = ir::Type::Void;  // of kIndexSlot, if the offset has a part in it
  uint8_t components = 1;
  uint8_t followers = 0;
  bool uniform = false;  // one load serves all lanes, and its result goes in lane zero
  bool baseInSlot = false;
  bool rangeInSlot = false;
  bool validInSlot = false;
  bool originAsRange = false;  // a pointer has no range; in its place is the pointer that it was computed from
  std::array<uint32_t, 2> arrayLengths{};  // in place of `valid`, where it only compares indices with these
  ir::Access access;
  LocationId location{};
  uint32_t index = 0;  // for Misaligned, a counter

  // A lane's offset is the call's offset + constantBytes + lane * laneStrideBytes + its index * indexScaleBytes.
  int64_t constantBytes = 0;
  int64_t laneStrideBytes = 0;
  int64_t indexScaleBytes = 0;
  int64_t baseStrideBytes = 0;

  AccessKind accessKind() const {
    return op == ir::Op::Load ? AccessKind::Load : op == ir::Op::Store ? AccessKind::Store : AccessKind::Atomic;
  }
};

inline AccessKey keyOf(const Site& site) {
  const Act act = site.op == ir::Op::Load                    ? Act::Load
                  : site.op == ir::Op::Store                 ? Act::Store
                  : site.access.atomic == ir::AtomicOp::Load ? Act::AtomicLoad
                                                             : Act::Atomic;
  return {site.location, site.access.use, act};
}

struct KernelLayout {
  std::array<uint32_t, 3> workgroupSize{1, 1, 1};
  uint32_t lanes = 0;
  uint32_t subgroups = 1;
  uint32_t misalignmentCounters = 0;
  uint32_t imageBindings = 0;
  uint32_t instructions = 0;  // in LLVM's form: a measure of the time that a compile takes
  uint32_t namesEndWord = 0;  // in the module that the locations refer to
  uint32_t floatMode = 0;     // the bits to add to MXCSR
  uint64_t workspaceBytes = 0;
  uint64_t pushWords = 0;  // a bit for each four bytes of push constants that it may read
  graphics::Linkage linkage;
  ir::Fences fences;
};

struct Kernel {
  KernelLayout layout;
  std::vector<Site> sites{Site{}};  // the number zero is not used

  std::vector<ir::HostCall> calls;
  std::vector<ir::Location> locations;
  std::vector<ImageHint> imageHints;  // that it was compiled with
  std::vector<std::byte> object;
  std::shared_ptr<const debug::Map> debugMap;  // not stored
};

inline constexpr const char* kKernelSymbol = "shader";

}  // namespace scoria::compiler
