// A pass manager that accepts only the part of LLVM's code generator that shaders need.
#pragma once

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>

namespace scoria::compiler {

class CodeGeneratorPasses : public llvm::legacy::PassManager {
 public:
  explicit CodeGeneratorPasses(llvm::Module& module) : instructions_(module.getInstructionCount()) {}

  void add(llvm::Pass* pass) override;

 private:
  bool isWanted(llvm::Pass& pass) const;

  unsigned instructions_;
};

}  // namespace scoria::compiler
