#include "compiler/spirv/storage/byte_copy.hpp"

#include <array>

#include "abi/dispatch.hpp"
#include "compiler/spirv/storage/transfer.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint64_t kMostUnrolledUnits = 4;

class ByteCopy {
 public:
  ByteCopy(Translator& translator, const Pointer& to, ir::Access writing, const Pointer& from, ir::Access reading)
      : translator_(translator), to_(to), from_(from), writing_(writing), reading_(reading) {
    reading_.mayBePadding = true;
  }

  void run(Expr sizeBytes) {
    checkAlignment(sizeBytes);
    writing_.alignment = reading_.alignment = 0;
    // Words are moved only where both sides are aligned for them, as the checks expect of any access.
    const Expr lowBits = (positionOf(to_) | positionOf(from_)) & (wordType().packedBytes - 1);
    const Expr wordsEnd = select(eq(lowBits, 0), sizeBytes & ~(wordType().packedBytes - 1), 0);
    const Expr vectorsEnd = wordsEnd & ~(fourWordsType().packedBytes - 1);
    copyUnits(fourWordsType(), translator_.u64(0), vectorsEnd);
    copyUnits(wordType(), vectorsEnd, wordsEnd);
    copyUnits(byteType(), wordsEnd, sizeBytes);
  }

 private:
  Expr positionOf(const Pointer& pointer) const { return translator_.expr(pointer.base) + pointer.offset; }

  void copyUnit(const Type& unit, Expr atBytes) const {
    const auto place = [&](const Pointer& start) {
      Pointer moved = reinterpreted(start, unit);
      moved.offset = atBytes + start.offset;
      moved.componentStrideBytes = 0;
      return moved;
    };
    copyValue(translator_, place(to_), writing_, place(from_), reading_);
  }

  // The first byte goes ahead of the rest, to have the pointers' Aligned operands checked once.
  void checkAlignment(Expr sizeBytes) const {
    if (writing_.alignment <= 1 && reading_.alignment <= 1) return;
    translator_.builder().beginIf(ne(sizeBytes, 0));
    copyUnit(byteType(), translator_.u64(0));
    translator_.builder().endIf();
  }

  // The distance from `startBytes` to `endBytes` is a whole number of units.
  void copyUnits(const Type& unit, Expr startBytes, Expr endBytes) const {
    const ir::Value length = endBytes - startBytes;
    if (length->isConstant() && length->imm <= kMostUnrolledUnits * unit.packedBytes) {
      for (uint64_t at = 0; at < length->imm; at += unit.packedBytes) copyUnit(unit, startBytes + at);
      return;
    }
    ir::Builder& builder = translator_.builder();
    ir::Node* end = builder.beginBlock();
    ir::Node* loop = builder.beginLoop(std::array{startBytes.value()});
    const Expr at = translator_.expr(loop->results[0]);
    builder.jumpIf(~ult(at, endBytes), end);
    copyUnit(unit, at);
    builder.jump(loop, std::array{(at + unit.packedBytes).value()});
    builder.endLoop();
    builder.endBlock();
  }

  Translator& translator_;
  const Pointer& to_;
  const Pointer& from_;
  ir::Access writing_;
  ir::Access reading_;
};

// A variable has a layout of the compiler's own, so only all of what a pointer into it points at has a meaning.
void copyWhole(Translator& translator, const Pointer& to, ir::Access writing, const Pointer& from, ir::Access reading,
               Expr sizeBytes) {
  const Type& type = *(hasKnownLayout(to) ? from : to).pointee;
  if (type.hasHandle || !sizeBytes.value()->isConstant(decoratedBytes(type))) {
    throw CompileError("unsupported SPIR-V: OpCopyMemorySized copies part of a variable that has no explicit layout");
  }
  const auto asType = [&](const Pointer& pointer) {
    return !hasKnownLayout(pointer) && matchLogically(*pointer.pointee, type) ? pointer : reinterpreted(pointer, type);
  };
  copyValue(translator, asType(to), writing, asType(from), reading);
}

}  // namespace

void copyBytes(Translator& translator, const Pointer& to, ir::Access writing, const Pointer& from, ir::Access reading,
               Expr sizeBytes) {
  Expr size = sizeBytes.zext(ir::Type::I64);
  if (!hasKnownLayout(to) || !hasKnownLayout(from)) return copyWhole(translator, to, writing, from, reading, size);
  // Once a store has left the target's range, the rest could only repeat its fault, for as long as a wild size lasts.
  const bool isSmall = size.value()->isConstant() && size.value()->imm <= kMaxSharedBytes;
  if (to.space != Space::Physical && !isSmall)
    size = umin(size, translator.expr(to.range) + fourWordsType().packedBytes);
  ByteCopy(translator, to, writing, from, reading).run(size);
}

}  // namespace scoria::compiler::spirv
