// The DWARF for a map's types.
#pragma once

#include <llvm/IR/DIBuilder.h>

#include <vector>

#include "compiler/interface/debug_map.hpp"

namespace scoria::compiler::debug {

class DwarfTypes {
 public:
  DwarfTypes(llvm::DIBuilder& builder, llvm::LLVMContext& context, const std::vector<Type>& types,
             const void* tableCell);

  llvm::DIType* operator[](TypeIndex index) const { return made_[index]; }

 private:
  llvm::DIType* make(const Type& type);
  llvm::DIType* makeStruct(const Type& type, const std::string& tag);
  llvm::DIType* makeArray(const Type& type);
  llvm::DIType* named(llvm::DIType* type, const std::string& name);
  llvm::DIExpression* hostAddress(const void* tableCell);

  llvm::DIBuilder& builder_;
  llvm::LLVMContext& context_;
  std::vector<llvm::TypedTrackingMDRef<llvm::DIType>> made_;
};

}  // namespace scoria::compiler::debug
