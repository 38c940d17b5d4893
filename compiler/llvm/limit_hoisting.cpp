// A hoisted value is live throughout its loop. In a long shader there are thousands, each live in thousands of blocks:
// register allocation then takes quadratic time, and ends by spilling them all.
#include <algorithm>

#include "compiler/llvm/own_passes.hpp"

namespace scoria::compiler {
namespace {

constexpr ptrdiff_t kMostHoistedValues = 96;

// The first user of the value, if all are in one other block.
llvm::Instruction* soleDestination(llvm::Instruction& value) {
  llvm::Instruction* first = nullptr;
  for (llvm::User* user : value.users()) {
    auto* instruction = llvm::cast<llvm::Instruction>(user);
    const bool elsewhere = first && first->getParent() != instruction->getParent();
    if (elsewhere || llvm::isa<llvm::PHINode>(instruction) || instruction->getParent() == value.getParent())
      return nullptr;
    if (!first || instruction->comesBefore(first)) first = instruction;
  }
  return first;
}

}  // namespace

void limitHoisting(Code::State& state) {
  for (Label preheader : llvm::reverse(state.allPreheaders)) {
    const auto escapes = [&](const llvm::Instruction& value) { return value.isUsedOutsideOfBlock(preheader); };
    if (std::count_if(preheader->begin(), preheader->end(), escapes) <= kMostHoistedValues) continue;
    for (llvm::Instruction& value : llvm::make_early_inc_range(llvm::reverse(*preheader))) {
      if (value.mayReadOrWriteMemory() || llvm::isa<llvm::PHINode, llvm::ExtractValueInst>(value)) continue;
      if (llvm::Instruction* user = soleDestination(value)) value.moveBefore(*user->getParent(), user->getIterator());
    }
  }
}

}  // namespace scoria::compiler
