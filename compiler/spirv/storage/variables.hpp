// Gives each variable its place: a private window, a table, part of shared memory, or a binding.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <unordered_map>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

class Variables {
 public:
  explicit Variables(Translator& translator);

  // Call once types and constants are known, before any code.
  void initializeGlobals();

  const Type& typeOf(const Instruction& variable) const;  // that of what it holds
  Pointer globalPointer(const Instruction& variable);
  Pointer declareLocal(const Instruction& variable);
  Pointer allocatePrivate(const Type& type);
  Pointer allocateTemporary(const Type& type);  // for a large value

  // Nothing unless the value is a constant.
  std::optional<Pointer> tableOf(const Object& value);

  Layout sharedLayout() const { return sharedLayout_; }
  const BindingLayout& binding(const Instruction& variable);

 private:
  bool isAliasedBlock(const Instruction& variable) const;
  Pointer findGlobal(const Instruction& variable);
  Pointer announced(const Instruction& variable, const Pointer& pointer);
  Pointer privatePointer(const Instruction& variable, bool reuse);
  void initialize(const Instruction& variable, const Pointer& pointer);
  Pointer newWindow(const Type& type);
  std::optional<Pointer> tablePointer(const Instruction& variable);
  Pointer interfacePointer(const Instruction& variable);
  Pointer rayPointer(const Instruction& variable);
  Pointer sharedPointer(const Instruction& variable);

  Translator& translator_;
  std::unordered_map<Id, Id> constantArrays_;
  std::map<std::pair<const ir::Value*, size_t>, uint32_t> tables_;  // by where a constant keeps its scalars
  std::unordered_map<Id, Pointer> places_;                          // by variable; these pointers are made of constants
  uint64_t privateBytes_ = 0;
  uint64_t temporaryBytes_ = 0;
  uint64_t sharedBytes_ = 0;   // of variables that lie apart, without the gaps that align them
  uint64_t aliasedBytes_ = 0;  // of the largest block that may alias others
  Layout sharedLayout_ = Layout::Packed;
  BindingLayouts inventedBindings_;
  uint32_t inventedBytes_ = 0;
};

}  // namespace scoria::compiler::spirv
