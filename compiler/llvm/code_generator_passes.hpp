// A pass manager that leaves out the parts of LLVM's code generator that shaders do not need.
#pragma once

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/Pass.h>

#include <memory>

#include "compiler/interface/options.hpp"

namespace scoria::compiler {

class CodeGeneratorPasses : public llvm::legacy::PassManager {
 public:
  CodeGeneratorPasses(llvm::Module& module, CpuLevel cpu, Tier tier);

  void add(llvm::Pass* pass) override;

 private:
  bool isWanted(std::string_view name) const;

  unsigned instructions_;
  uint64_t accessesInOneBlock_ = 0;  // at most, in machine instructions
  uint64_t mergedRegisters_ = 0;
  CpuLevel cpu_;
  Tier tier_;
  std::unique_ptr<llvm::Pass> allocator_;  // held back until the next pass shows what it is for
};

// Runs after instruction selection. The caller owns the result.
llvm::Pass* createPreserveWideRegisters();

}  // namespace scoria::compiler
