// A pass manager that accepts only the part of LLVM's code generator that shaders need.
#pragma once

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>

#include "compiler/interface/options.hpp"

namespace scoria::compiler {

class CodeGeneratorPasses : public llvm::legacy::PassManager {
 public:
  CodeGeneratorPasses(llvm::Module& module, CpuLevel cpu);

  void add(llvm::Pass* pass) override;

 private:
  bool isWanted(llvm::Pass& pass) const;

  unsigned instructions_;
  uint64_t accessesInOneBlock_ = 0;  // at most, in machine instructions
  CpuLevel cpu_;
};

// Runs after instruction selection. The caller owns the result.
llvm::Pass* createPreserveWideRegisters();

}  // namespace scoria::compiler
