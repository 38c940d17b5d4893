// LLVM's usual pass for this walks the dominator tree once for each variable, which is quadratic for a long shader
// with a variable or two at every branch. The SSA updater looks only at the blocks between a load and its stores.
#include <llvm/Transforms/Utils/SSAUpdater.h>

#include "compiler/llvm/own_passes.hpp"

namespace scoria::compiler {

void promoteVariables(Code::State& state) {
  for (llvm::AllocaInst* variable : state.variables) {
    llvm::SmallVector<llvm::Instruction*> accesses;
    for (llvm::User* user : variable->users()) accesses.push_back(llvm::cast<llvm::Instruction>(user));
    llvm::SSAUpdater updater;
    llvm::LoadAndStorePromoter(accesses, updater).run(accesses);
    variable->eraseFromParent();
  }
  state.variables.clear();
}

}  // namespace scoria::compiler
