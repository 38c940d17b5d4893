// The LLVM objects behind a Code, for the files of this folder.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/Analysis/InstSimplifyFolder.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/LLVMContext.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/ValueHandle.h>

#include <vector>

#include "compiler/llvm/code.hpp"
#include "memory/no_recovery.hpp"

namespace scoria::compiler {

struct Coroutine {
  struct Pause {
    uint32_t number;
    Label before;  // ends in a jump to `after`, until the coroutine is split
    Label after;
  };

  llvm::SwitchInst* resume = nullptr;
  llvm::WeakTrackingVH instance;  // follows the value when variables are promoted
  Place storage;
  std::vector<Pause> pauses;
};

// A function that waits while a callee is built.
struct Caller {
  Label block = nullptr;
  std::vector<Label> preheaders;
  bool hoisting = true;
  bool hasLeft = false;
};

struct Code::State {
  State(std::string_view name, CpuLevel level, Tier effort);

  llvm::Type* typeOf(Form form);
  void hoist(llvm::Instruction* instruction);
  llvm::IRBuilderBase& withoutPlaceholder();  // readies the current block for its terminator

  // Masks are vectors of I32 on CPUs without mask registers, where LLVM would keep vectors of i1 in a packed form.
  Val toMask(Val condition);
  Val toCondition(Val mask);

  // Enough for an ordinary shader.
  static constexpr uint64_t kHeadroomBytes = uint64_t{16} << 20;

  memory::NoRecoveryScope scope{"compiling a shader", kHeadroomBytes};
  CpuLevel cpu;
  Tier tier;
  host::CpuCapabilities capabilities;
  llvm::LLVMContext context;
  llvm::Module module;
  llvm::Function* function;  // the one that is being built
  std::vector<Caller> callers;
  bool hasLeft = false;
  llvm::IRBuilder<llvm::InstSimplifyFolder, llvm::IRBuilderCallbackInserter> builder;
  llvm::DenseMap<const llvm::BasicBlock*, uint32_t> loopDepth;
  std::vector<Label> preheaders;  // of the open loops, outermost first
  std::vector<Label> allPreheaders;
  std::vector<llvm::AllocaInst*> variables;
  Coroutine coroutine;
  bool hoisting = true;
};

}  // namespace scoria::compiler
