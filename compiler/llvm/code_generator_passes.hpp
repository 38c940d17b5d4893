// A pass manager that accepts only the part of LLVM's code generator that shaders need.
#pragma once

#include <llvm/IR/LegacyPassManager.h>

namespace scoria::compiler {

class CodeGeneratorPasses : public llvm::legacy::PassManager {
 public:
  void add(llvm::Pass* pass) override;
};

}  // namespace scoria::compiler
