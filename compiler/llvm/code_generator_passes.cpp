// LLVM's code generator has some 130 passes, most of them for features of other languages, or to redo what Scoria's
// own passes did. Merely scheduling them takes as long as compiling a small shader.
#include "compiler/llvm/code_generator_passes.hpp"

#include <llvm/CodeGen/Passes.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Pass.h>
#include <llvm/PassInfo.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

namespace scoria::compiler {
namespace {

// The lists have the names of LLVM's command line. A pass that is on none runs, so another version of LLVM may compile
// more slowly, but loses nothing that it needs.

// For what Scoria never generates: intrinsics that need lowering, exceptions, garbage collection, tiles, debug
// information, instrumentation and hardening.
constexpr auto kIrrelevantPasses = std::to_array<std::string_view>({"pre-isel-intrinsic-lowering",
                                                                    "expand-large-div-rem",
                                                                    "expand-large-fp-convert",
                                                                    "expand-ir-insts",
                                                                    "lower-amx-intrinsics",
                                                                    "lower-amx-type",
                                                                    "x86-lower-amx-intrinsics",
                                                                    "x86-lower-amx-type",
                                                                    "mergeicmps",
                                                                    "expand-memcmp",
                                                                    "gc-lowering",
                                                                    "shadow-stack-gc-lowering",
                                                                    "lower-constant-intrinsics",
                                                                    "replace-with-veclib",
                                                                    "partially-inline-libcalls",
                                                                    "expandvp",
                                                                    "post-inline-ee-instrument",
                                                                    "expand-reductions",
                                                                    "tlshoist",
                                                                    "indirectbr-expand",
                                                                    "dwarf-eh-prepare",
                                                                    "objc-arc-contract",
                                                                    "callbrprepare",
                                                                    "safe-stack",
                                                                    "stack-protector",
                                                                    "x86argumentstackrebase",
                                                                    "x86-suppress-apx-for-relocation",
                                                                    "x86-slh",
                                                                    "x86-dyn-alloca-expander",
                                                                    "tilepreconfig",
                                                                    "tileconfig",
                                                                    "x86-tile-config",
                                                                    "lowertilecopy",
                                                                    "x86-lower-tile-copy",
                                                                    "init-undef",
                                                                    "regallocscoringpass",
                                                                    "x86-lvi-load",
                                                                    "removeredundantdebugvalues",
                                                                    "fixup-statepoint-caller-saved",
                                                                    "kcfi",
                                                                    "gc-analysis",
                                                                    "fentry-insert",
                                                                    "xray-instrumentation",
                                                                    "patchable-function",
                                                                    "funclet-layout",
                                                                    "remove-loads-into-fake-uses",
                                                                    "stackmap-liveness",
                                                                    "livedebugvalues",
                                                                    "machine-sanmd",
                                                                    "stack-frame-layout",
                                                                    "x86-seses",
                                                                    "x86-return-thunks",
                                                                    "cfi-instr-inserter",
                                                                    "x86-lvi-ret",
                                                                    "pseudo-probe-inserter",
                                                                    "unpack-mi-bundles"});

// Optimisations that make no benchmark measurably faster.
constexpr auto kFruitlessPasses = std::to_array<std::string_view>({"basic-aa",
                                                                   "canon-freeze",
                                                                   "loop-reduce",
                                                                   "consthoist",
                                                                   "interleaved-access",
                                                                   "x86-partial-reduction",
                                                                   "x86-domain-reassignment",
                                                                   "early-tailduplication",
                                                                   "opt-phis",
                                                                   "stack-coloring",
                                                                   "localstackalloc",
                                                                   "early-ifcvt",
                                                                   "machine-combiner",
                                                                   "x86-cmov-conversion",
                                                                   "machine-cse",
                                                                   "machine-sink",
                                                                   "lrshrink",
                                                                   "x86-fixup-setcc",
                                                                   "x86-optimize-LEAs",
                                                                   "x86-optimize-leas",
                                                                   "x86-cf-opt",
                                                                   "x86-avoid-SFB",
                                                                   "x86-avoid-sfb",
                                                                   "detect-dead-lanes",
                                                                   "rename-independent-subregs",
                                                                   "machinelicm",
                                                                   "postra-machine-sink",
                                                                   "shrink-wrap",
                                                                   "machine-latecleanup",
                                                                   "tailduplication",
                                                                   "post-RA-sched",
                                                                   "x86-execution-domain-fix",
                                                                   "break-false-deps",
                                                                   "x86-fixup-bw-insts",
                                                                   "x86-fixup-LEAs",
                                                                   "x86-fixup-leas",
                                                                   "x86-fixup-inst-tuning",
                                                                   "x86-fixup-vector-constants"});

// Those that repay their time only in code that runs for long.
constexpr auto kPassesOfBestTier = std::to_array<std::string_view>(
    {"dead-mi-elimination", "early-machinelicm", "peephole-opt", "machine-scheduler", "machine-cp", "branch-folder"});

// This one takes most of the time of a large function. The basic allocator takes a fraction, and spills far more.
constexpr std::string_view kAllocatingPass = "greedy";
constexpr unsigned kMostInstructionsToAllocateWell = 3000;  // in the quick tier
// The basic allocator has no cut-offs: with ten times as many registers in phis, it takes minutes.
constexpr uint64_t kMostMergedRegistersToHurry = 2500;

// An allocator that comes just before one of these is for tile registers alone.
constexpr auto kTileConfiguringPasses = std::to_array<std::string_view>({"tileconfig", "x86-tile-config"});

// This one lifts every constant out of its loops. In a long function, the time to track them all is quadratic.
constexpr std::string_view kHoistingPass = "early-machinelicm";
constexpr unsigned kMostInstructionsToHoistFrom = 4000;

// This one compares each access of a block with every other.
constexpr std::string_view kSchedulingPass = "machine-scheduler";
constexpr uint64_t kMostAccessesToSchedule = 256;

// A vector that is wider than a register takes several instructions.
uint64_t machineAccessesIn(llvm::BasicBlock& block, uint64_t registerBits) {
  uint64_t accesses = 0;
  for (llvm::Instruction& instruction : block) {
    if (!llvm::isa<llvm::LoadInst, llvm::StoreInst>(instruction)) continue;
    accesses += llvm::divideCeil(llvm::getLoadStoreType(&instruction)->getPrimitiveSizeInBits(), registerBits);
  }
  return accesses;
}

bool isListed(std::span<const std::string_view> list, std::string_view name) {
  return std::ranges::find(list, name) != list.end();
}

std::string_view argumentOf(const llvm::Pass& pass) {
  const llvm::PassInfo* info = llvm::Pass::lookupPassInfo(pass.getPassID());
  return info ? std::string_view(info->getPassArgument()) : std::string_view();
}

}  // namespace

CodeGeneratorPasses::CodeGeneratorPasses(llvm::Module& module, CpuLevel cpu, Tier tier)
    : instructions_(module.getInstructionCount()), cpu_(cpu), tier_(tier) {
  const uint64_t registerBits = uint64_t{32} * host::capabilitiesOf(cpu).registerLanes;
  for (llvm::Function& function : module) {
    for (llvm::BasicBlock& block : function) {
      for (const llvm::PHINode& phi : block.phis())
        mergedRegisters_ += llvm::divideCeil(phi.getType()->getPrimitiveSizeInBits(), registerBits);
      accessesInOneBlock_ = std::max(accessesInOneBlock_, machineAccessesIn(block, registerBits));
    }
  }
}

bool CodeGeneratorPasses::isWanted(std::string_view name) const {
  if (tier_ == Tier::Quick && isListed(kPassesOfBestTier, name)) return false;
  if (name == kHoistingPass) return instructions_ <= kMostInstructionsToHoistFrom;
  if (name == kSchedulingPass) return accessesInOneBlock_ <= kMostAccessesToSchedule;
  return !isListed(kIrrelevantPasses, name) && !isListed(kFruitlessPasses, name);
}

void CodeGeneratorPasses::add(llvm::Pass* pass) {
  std::unique_ptr<llvm::Pass> owned(pass);
  const std::string_view name = argumentOf(*owned);
  std::unique_ptr<llvm::Pass> allocator = std::move(allocator_);
  if (allocator && !isListed(kTileConfiguringPasses, name)) {
    const bool hurries = tier_ == Tier::Quick && instructions_ > kMostInstructionsToAllocateWell &&
                         mergedRegisters_ <= kMostMergedRegistersToHurry;
    PassManager::add(hurries ? llvm::createBasicRegisterAllocator() : allocator.release());
  }
  if (name == kAllocatingPass) {
    allocator_ = std::move(owned);
    return;
  }
  if (!isWanted(name)) return;
  PassManager::add(owned.release());
  if (name == "finalize-isel" && cpu_ == CpuLevel::V4) PassManager::add(createPreserveWideRegisters());
}

}  // namespace scoria::compiler
