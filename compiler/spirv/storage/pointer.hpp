// What the front end knows of a pointer while it translates.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/ir/builder.hpp"
#include "compiler/spirv/types.hpp"

namespace scoria::compiler::spirv {

enum class Space : uint8_t {
  Physical,     // base: a device address
  Buffer,       // base and range: the descriptor's
  InlineBlock,  // index: the set's slot; base and range: the block's place in it
  Shared,       // base and range: the variable's place in shared memory
  Push,
  Private,      // index: the window; origin: the variable, if it is an input or an output
  Table,        // index: the table
  Input,        // of a compute shader; origin: the variable
  Descriptors,  // an image or sampler, or an array of descriptors of any kind
  Texel,        // origin: the OpImageTexelPointer
};

// The descriptors of a binding, and a place among them. The numbers are constants unless the shader has chosen
// between arrays.
struct DescriptorCursor {
  DescriptorKind kind = DescriptorKind::Buffer;
  ir::Value slot = nullptr;  // I32; the rest are I64
  ir::Value offsetBytes = nullptr;
  ir::Value strideBytes = nullptr;
  ir::Value count = nullptr;
  ir::Value element = nullptr;
};

// Marks a pointer into memory that stands in for a large value which was loaded from it. See loans.hpp.
struct Borrowed {
  static constexpr uint32_t kUnchanging = ~0U;

  // The place in a local variable that the shader takes itself to be reading. A bad index is reported there.
  struct InVariable {
    uint32_t window = 0;
    ir::Value offset = nullptr;
    ir::Value valid = nullptr;
  };

  uint32_t loan = kUnchanging;
  LocationId location{};  // of the load, which answers for every read; none if each answers for itself
  std::optional<InVariable> variable;

  bool mayBeInvalid() const { return variable && !variable->valid->isConstant(1); }
};

struct Pointer {
  Space space = Space::Physical;
  const Type* pointee = nullptr;
  ir::Value base = nullptr;    // I64
  ir::Value range = nullptr;   // I64 bytes
  ir::Value offset = nullptr;  // I64 bytes from the base
  ir::Value valid = nullptr;   // false once an index has been outside its array
  uint32_t index = 0;
  const Instruction* origin = nullptr;

  std::optional<DescriptorCursor> descriptors;
  std::optional<Borrowed> borrowed;

  Layout layout = Layout::Packed;
  MatrixLayout matrix;
  uint32_t componentStrideBytes = 0;  // non-zero for a column of a row-major matrix
  bool readOnly = false;
  bool isInShaderRecord = false;
  bool coherent = false;
  bool checkRange = false;  // nothing else keeps accesses inside `range`
};

// Pointers that a shader may choose between, or keep in variables, convert to and from the `fields` of their type.
// Other pointers have no scalars.
std::vector<ir::Value> pointerScalars(ir::Builder& builder, const Pointer& pointer);
Pointer pointerFromScalars(Translator& translator, const Type& type, std::span<const ir::Value> scalars);

Pointer pointerTo(ir::Builder& builder, Space space, const Type& pointee);  // at offset zero
ir::Address addressOf(ir::Builder& builder, const Pointer& pointer, uint32_t sizeBytes);

// Whether the pointer is into memory with a layout that the shader can know, and so may read as any type.
bool hasKnownLayout(const Pointer& pointer);
// The same place, as one that holds a `pointee`. Throws CompileError if that could forge a handle.
Pointer reinterpreted(Pointer pointer, const Type& pointee);

// In a buffer, no Aligned operand or descriptor's offset excuses a scalar from being aligned to its size.
void requireScalarAlignment(const Pointer& pointer, ir::Type scalar, ir::Access& access);

// Steps into the pointee, with no check on the index.
Pointer memberPointer(ir::Builder& builder, const Pointer& pointer, uint64_t index);
Pointer elementPointer(ir::Builder& builder, const Pointer& pointer, ir::Value index);
Pointer partPointer(ir::Builder& builder, Pointer pointer, std::span<const uint32_t> path);  // throws if there is none

}  // namespace scoria::compiler::spirv
