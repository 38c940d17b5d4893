// Tells a debugger where each variable is, and keeps the copies of those that live in registers.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "compiler/spirv/debug/type_table.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// "%12" is not a name in gdb, so this gives "_12".
std::string numberedName(Id id);

class VariableTable {
 public:
  VariableTable(Translator& translator, const DebugInfo& info, debug::Map& map);

  // The front end has given an OpVariable this place.
  void place(const Instruction& variable, const Pointer& pointer);

  // The front end has made this store.
  void noteStore(const ir::Address& address, std::span<const ir::Value> components);

  // Makes room in the record, and copies a value there.
  debug::Variable allocate(const std::string& name, const Type& type);
  void note(const debug::Variable& variable, const Type& type, std::span<const ir::Value> scalars);

  // For a pointer parameter: a variable whose place each call decides, and what a call passes, if that is fixed.
  debug::Variable refer(const std::string& name, const Pointer& pointer);
  std::optional<debug::Place> placeOf(const Pointer* pointer);

  std::string nameOf(Id id) const;
  const debug::Variable* local(Id id) const;

  // Adds the built-ins and the constants that have names.
  void finish();

 private:
  uint32_t addBase(debug::Base base);
  debug::Place addConstant(std::span<const std::byte> bytes);
  void emitNote(ir::Value offset, ir::Value valid, ir::Value value);
  void placeBinding(const Instruction& variable);
  void addGlobal(const Instruction& variable, debug::TypeIndex type, debug::Place place);
  void addBuiltins();

  Translator& translator_;
  const DebugInfo& info_;
  debug::Map& map_;
  TypeTable types_;
  std::unordered_set<Id> globals_;
  std::unordered_map<Id, debug::Variable> locals_;
  std::unordered_map<Id, uint64_t> copies_;         // offsets in the record, by variable
  std::unordered_map<uint64_t, uint64_t> windows_;  // the same, by private window
  std::unordered_map<uint32_t, debug::Place> tables_;
};

}  // namespace scoria::compiler::spirv
