// LLVM's code generator has some 130 passes, most of them for features of other languages, or to redo what Scoria's
// own passes did. Merely scheduling them takes as long as compiling a small shader.
#include "compiler/llvm/code_generator_passes.hpp"

#include <llvm/IR/Instructions.h>
#include <llvm/Pass.h>
#include <llvm/PassInfo.h>

#include <algorithm>
#include <array>
#include <memory>
#include <string_view>

namespace scoria::compiler {
namespace {

// By their names on LLVM's command line. The analyses that they need are added by the pass manager.
constexpr auto kNeededPasses = std::to_array<std::string_view>({
    "atomic-expand",
    "unreachableblockelim",
    "scalarize-masked-mem-intrin",
    "x86-isel",
    "finalize-isel",
    "x86-flags-copy-lowering",
    "processimpdefs",
    "unreachable-mbb-elimination",
    "livevars",
    "phi-node-elimination",
    "twoaddressinstruction",
    "greedy",
    "virtregrewriter",
    "x86-codegen",
    "prologepilog",
    "postrapseudos",
    "x86-pseudo",
});

// Those that make the benchmarks measurably faster.
constexpr auto kWorthwhilePasses = std::to_array<std::string_view>({
    "codegenprepare",
    "dead-mi-elimination",
    "peephole-opt",
    "machine-loops",
    "register-coalescer",
    "stack-slot-coloring",
    "machine-cp",
    "branch-folder",
    "block-placement",
    "x86-compress-evex",
});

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

std::string_view argumentOf(const llvm::Pass& pass) {
  const llvm::PassInfo* info = llvm::Pass::lookupPassInfo(pass.getPassID());
  return info ? std::string_view(info->getPassArgument()) : std::string_view();
}

}  // namespace

CodeGeneratorPasses::CodeGeneratorPasses(llvm::Module& module, CpuLevel cpu)
    : instructions_(module.getInstructionCount()), cpu_(cpu) {
  const uint64_t registerBits = uint64_t{32} * host::capabilitiesOf(cpu).registerLanes;
  for (llvm::Function& function : module) {
    for (llvm::BasicBlock& block : function) {
      accessesInOneBlock_ = std::max(accessesInOneBlock_, machineAccessesIn(block, registerBits));
    }
  }
}

bool CodeGeneratorPasses::isWanted(llvm::Pass& pass) const {
  const std::string_view name = argumentOf(pass);
  if (name.empty() || pass.getAsImmutablePass()) return true;
  const auto isIn = [&](const auto& list) { return std::ranges::find(list, name) != list.end(); };
  if (name == kHoistingPass) return instructions_ <= kMostInstructionsToHoistFrom;
  if (name == kSchedulingPass) return accessesInOneBlock_ <= kMostAccessesToSchedule;
  return isIn(kNeededPasses) || isIn(kWorthwhilePasses);
}

void CodeGeneratorPasses::add(llvm::Pass* pass) {
  std::unique_ptr<llvm::Pass> owned(pass);

  if (!isWanted(*owned)) return;
  const bool endsSelection = argumentOf(*owned) == "finalize-isel";
  PassManager::add(owned.release());
  if (endsSelection && cpu_ == CpuLevel::V4) PassManager::add(createPreserveWideRegisters());
}

}  // namespace scoria::compiler
