// Keeps large arrays and structures in memory, so that handling one whole costs a loop or nothing, and not an operation
// for each scalar. Such a value is an Object with a `place`: memory that it has borrowed, or a temporary. Large
// constants stay lists of scalars until they are stored.
#pragma once

#include <unordered_map>

#include "compiler/spirv/storage/loans.hpp"
#include "compiler/spirv/storage/needless_copies.hpp"

namespace scoria::compiler::spirv {

class Aggregates {
 public:
  Aggregates(Translator& translator, Loans& loans) : translator_(translator), loans_(loans), copies_(translator) {}

  // Call before any code.
  void survey(const CallGraph& calls, Id entry);

  const NeedlessCopies& copies() const { return copies_; }
  Loans& loans() { return loans_; }

  // `result` is the id that the value gets.
  Object load(Id result, const Pointer& pointer, ir::Access access = {});
  void store(Id pointer, const Object& value, ir::Access access);
  Object part(const Object& whole, std::span<const uint32_t> path);

  // The same value for a new id, where the memory of the old one may be used again while it lives.
  Object passOn(Id result, const Object& value);

  // The same memory each time for an id. Shaders cannot recurse, so only the instruction itself can overwrite it.
  Pointer temporary(Id owner, const Type& type);
  // Memory that the ways into a phi, or the returns of a function, put its value in.
  Pointer meetingPlace(Id owner, const Type& type);

  // The value of an instruction that was left out as a step of a copy.
  Object recover(const Instruction& step);

  Object valueAt(const Pointer& place);
  Object asScalars(const Object& value);

 private:
  Object borrow(Id result, Pointer source);
  void probe(const Pointer& source, ir::Access access);
  Pointer reserve(std::unordered_map<Id, Pointer>& places, Id owner, const Type& type);

  Translator& translator_;
  Loans& loans_;
  NeedlessCopies copies_;
  std::unordered_map<Id, Pointer> temporaries_;
  std::unordered_map<Id, Pointer> meetingPlaces_;
};

}  // namespace scoria::compiler::spirv
