#include "tests/generated/oracle/storage.hpp"

#include <cstdlib>

#include "tests/generated/oracle/oracle.hpp"

namespace scoria::tests::generated {
namespace {

// Further from a buffer than this, an access might land in another one.
constexpr int64_t kFarthestIndex = 8192;

constexpr std::array<std::string_view, 5> kDefectKinds{"", "null-pointer", "use-after-free", "wild-pointer",
                                                       "misaligned"};

}  // namespace

Storage::Storage(const Program& program)
    : program_(program),
      invocations_(program.invocationsPerGroup()),
      variables_(program.variables.size() * invocations_) {
  for (const Array& array : program.arrays) {
    std::vector<Cell>& cells = arrays_.emplace_back();
    for (uint32_t copy = 0; copy < (array.space == Space::Private ? invocations_ : 1); ++copy) {
      for (const Value& value : array.contents) cells.push_back({.value = value});
    }
  }
}

void Storage::beginWorkgroup() {
  ++group_;
  ++phase_;
  for (uint32_t invocation = 0; invocation < invocations_; ++invocation) enter(kGlobal, invocation);
}

void Storage::enter(uint32_t function, uint32_t invocation) {
  for (size_t id = 0; id < program_.variables.size(); ++id) {
    const Variable& declared = program_.variables[id];
    if (declared.function == function) variable(id, invocation) = {declared.type.family};
  }
  for (size_t id = 0; id < program_.arrays.size(); ++id) {
    const Array& array = program_.arrays[id];
    if (array.space != Space::Private || array.function != function) continue;
    for (uint32_t i = 0; i < array.length(); ++i)
      arrays_[id][invocation * array.length() + i].value = array.contents[i];
  }
}

Storage::Found Storage::element(uint64_t id, int64_t index, uint32_t invocation, Access access) {
  const Array& array = program_.arrays[id];
  const bool inside = index >= 0 && index < array.length();
  const std::string_view defect = kDefectKinds[static_cast<size_t>(array.defect)];
  if (!inside && !defect.empty()) throw Undefined("an access has two faults");
  if (array.space == Space::Pointer && std::abs(index) > array.length() + kFarthestIndex) {
    throw Undefined("an access is far from its buffer");
  }
  if (!inside) return {.fault = "out-of-bounds"};
  if (!defect.empty() && array.defect != Defect::Misaligned) return {.fault = defect};
  if (!defect.empty() && access >= Access::Combine) throw Undefined("an atomic is misaligned");

  if (array.space == Space::Private) {
    Cell& own = arrays_[id][index + int64_t{invocation} * array.length()];
    if (access == Access::Write) own.writtenInGroup = group_;
    if (array.function == kUnlisted && own.writtenInGroup != group_)
      throw Undefined("a record is read before it is set");
    return {&own.value};
  }
  Cell& cell = arrays_[id][index];
  record(cell, array.space == Space::Shared, invocation, access);
  return {&cell.value, defect};
}

void Storage::record(Cell& cell, bool shared, uint32_t invocation, Access access) const {
  // Barriers order shared memory. Nothing orders buffers.
  const uint32_t phase = shared ? phase_ : 1;
  const uint32_t user = group_ * invocations_ + invocation;
  if (cell.phase != phase) cell = {cell.value, cell.writtenInGroup, phase, user};
  cell.accesses |= static_cast<uint32_t>(access);
  cell.contended = cell.contended || cell.firstUser != user;
  const auto all = static_cast<Access>(cell.accesses);
  if (cell.contended && all != Access::Read && all != Access::Combine) throw Undefined("invocations race");

  if (access == Access::Write) cell.writtenInGroup = group_;
  if (shared && cell.writtenInGroup != group_) throw Undefined("shared memory is read before it is written");
}

std::vector<Value> Storage::contents(uint32_t id) const {
  std::vector<Value> values;
  for (const Cell& cell : arrays_[id]) values.push_back(cell.value);
  return values;
}

}  // namespace scoria::tests::generated
