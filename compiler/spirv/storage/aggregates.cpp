#include "compiler/spirv/storage/aggregates.hpp"

#include <algorithm>

#include "compiler/spirv/storage/transfer.hpp"
#include "compiler/spirv/storage/variables.hpp"

namespace scoria::compiler::spirv {
namespace {

bool isOwnMemory(const Pointer& pointer) { return pointer.space == Space::Private || pointer.space == Space::Table; }

// The vector or scalar at one end of a value in memory.
Pointer endOf(ir::Builder& builder, Pointer pointer, bool isLast) {
  while (pointer.pointee->kind > Type::Kind::Vector && pointer.pointee->count != 0) {
    const Type& type = *pointer.pointee;
    if (type.kind != Type::Kind::Struct) {
      pointer = elementPointer(builder, pointer, builder.u64(isLast ? type.count - 1 : 0));
      continue;
    }
    const auto [first, last] = std::ranges::minmax_element(type.members, {}, &Type::Member::offsetBytes);
    pointer = memberPointer(builder, pointer, (isLast ? last : first) - type.members.begin());
  }
  return pointer;
}

}  // namespace

// A debugger shows every variable, and steps through every instruction.
void Aggregates::survey(const CallGraph& calls, Id entry) {
  if (translator_.options().debug) return;
  const auto hasLargeResult = [&](const Instruction& instruction) {
    return instruction.resultType() != Id::None && translator_.resultType(instruction).isLarge();
  };
  if (std::ranges::any_of(translator_.module().instructions(), hasLargeResult)) copies_.scan(calls, entry);
}

Object Aggregates::valueAt(const Pointer& place) {
  return {.type = place.pointee, .builder = &translator_.builder(), .place = translator_.keep(place)};
}

Object Aggregates::asScalars(const Object& value) {
  return value.place ? translator_.makeObject(*value.type, loadValue(translator_, *value.place).scalars) : value;
}

Pointer Aggregates::reserve(std::unordered_map<Id, Pointer>& places, Id owner, const Type& type) {
  if (const auto found = places.find(owner); found != places.end()) return found->second;
  return places[owner] = translator_.variables().allocateTemporary(type);
}

Pointer Aggregates::temporary(Id owner, const Type& type) { return reserve(temporaries_, owner, type); }
Pointer Aggregates::meetingPlace(Id owner, const Type& type) { return reserve(meetingPlaces_, owner, type); }

// A load that leaves its buffer is a fault whichever parts are used. If both ends are inside, so is the rest.
void Aggregates::probe(const Pointer& source, ir::Access access) {
  const Pointer first = endOf(translator_.builder(), source, false);
  const Expr skipped = translator_.expr(first.offset) - source.offset;
  if (!skipped.value()->isConstant(0)) access.alignment = 0;
  loadValue(translator_, first, access);
  loadValue(translator_, endOf(translator_.builder(), source, true));
}

Object Aggregates::borrow(Id result, Pointer source) {
  const ir::Function& function = translator_.builder().function();
  LocationId location = translator_.builder().location();
  if (source.borrowed) {
    loans_.noteUse(source.borrowed->loan, function);
    if (source.borrowed->location != LocationId::None) location = source.borrowed->location;
  }
  source.borrowed = {.loan = loans_.open(result, source, function), .location = location};
  return valueAt(source);
}

Object Aggregates::load(Id result, const Pointer& pointer, ir::Access access) {
  Translator::valueSize(*pointer.pointee);
  const bool isValid = pointer.valid->isConstant(1);
  // Parts of a value are read later than the value itself. They must not repeat a fault on a line of their own.
  const bool mayBeBadIndex =
      (isOwnMemory(pointer) && !isValid) || (pointer.borrowed && pointer.borrowed->mayBeInvalid());
  if (mayBeBadIndex || pointer.coherent || access.scope != ir::Scope::Invocation || !loans_.allows(result)) {
    const Pointer copy = temporary(result, *pointer.pointee);
    copyValue(translator_, copy, {}, pointer, access);
    return valueAt(copy);
  }
  const bool isInside = isOwnMemory(pointer) || (pointer.space == Space::Shared && isValid && !pointer.checkRange);
  if (!isInside && !pointer.borrowed) probe(pointer, access);
  return borrow(result, pointer);
}

Object Aggregates::passOn(Id result, const Object& value) { return value.place ? load(result, *value.place) : value; }

void Aggregates::store(Id pointer, const Object& value, ir::Access access) {
  const Pointer target = translator_.pointer(pointer, *value.type);
  if (target.borrowed) throw CompileError("invalid SPIR-V: a store goes through a pointer that cannot be followed");
  std::optional<Pointer> alias;
  if (value.type->isLarge() && copies_.isAlias(pointer) && target.space == Space::Private &&
      matchLogically(*target.pointee, *value.type)) {
    alias = value.place ? *value.place : translator_.variables().tableOf(value);
  }
  if (!alias) return storeValue(translator_, target, value, access);
  if (alias->borrowed && isOwnMemory(*alias)) {
    alias->borrowed->location = LocationId::None;
  } else if (alias->borrowed) {
    alias->borrowed->variable = {target.index, target.offset, target.valid};
  }
  translator_.define(translator_.module().definition(pointer), *alias);
}

Object Aggregates::part(const Object& whole, std::span<const uint32_t> path) {
  if (!whole.place) {
    Object found = whole;
    for (const uint32_t index : path) found = found.part(index);
    return found;
  }
  const Pointer place = partPointer(translator_.builder(), *whole.place, path);
  return place.pointee->isLarge() ? valueAt(place) : loadValue(translator_, place);
}

Object Aggregates::recover(const Instruction& step) {
  const Rebuilds::Origin* origin = copies_.rebuilds().originOf(step.result());
  if (!origin) step.reject("is used where it has no value");
  return translator_.retyped(part(translator_.object(origin->root), origin->path), translator_.resultType(step));
}

}  // namespace scoria::compiler::spirv
