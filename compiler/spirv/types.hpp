// SPIR-V types: how their values break up into scalars, and how they lie in memory.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/ir/ops.hpp"
#include "compiler/spirv/reader/instruction.hpp"

namespace scoria::compiler::spirv {

// Decorations of a struct member that apply to the matrices inside it.
struct MatrixLayout {
  uint32_t strideBytes = 0;
  bool rowMajor = false;
};

// Decorated memory follows Offset, ArrayStride and MatrixStride. Packed memory has a layout of the compiler's own.
enum class Layout : uint8_t { Packed, Decorated };

inline constexpr uint64_t kMostScalarsInRegisters = 64;  // a larger value stays in memory
inline constexpr uint32_t kFieldBytes = 8;               // what each of Type::fields takes in memory

constexpr uint64_t alignUp(uint64_t bytes, uint64_t alignment) {
  return (bytes + alignment - 1) / alignment * alignment;
}

struct Type {
  enum class Kind : uint8_t {
    Void,  // also function types
    Scalar,
    Vector,
    Matrix,
    Array,
    RuntimeArray,
    Struct,
    Pointer,
    Image,
    Sampler,
    SampledImage,
    AccelerationStructure,
    RayQuery,  // memory that only the runtime looks into
  };

  struct Member {
    const Type* type = nullptr;
    uint64_t firstScalar = 0;
    uint64_t packedOffsetBytes = 0;
    uint64_t offsetBytes = 0;
    MatrixLayout matrix;
    bool coherent = false;
  };

  Kind kind = Kind::Void;
  const Instruction* definition = nullptr;
  ir::Type scalar = ir::Type::Void;  // of a scalar, vector or matrix
  bool isSigned = false;
  const Type* element = nullptr;  // also a pointer's pointee, an image's sampled type and a sampled image's image
  uint64_t count = 0;             // of elements or members
  std::vector<Member> members;
  spv::StorageClass storage{};  // of a pointer
  uint32_t strideBytes = 0;     // ArrayStride
  bool isBlock = false;
  bool isUntyped = false;  // of a pointer; its `element` is then a Void of one byte
  bool hasHandle = false;  // it is or holds a descriptor reference or a logical pointer, whose bits must not be forged

  // Pointers and descriptor references are carried as a few scalars, which these describe as a struct would.
  std::vector<ir::Type> fields;

  uint64_t scalarCount = 0;  // this and the sizes saturate, far above every limit
  uint64_t packedBytes = 0;
  uint32_t packedAlignment = 1;
  uint32_t depth = 0;

  bool isArray() const { return kind == Kind::Array || kind == Kind::RuntimeArray; }
  bool isLarge() const { return scalarCount > kMostScalarsInRegisters; }
  bool isOpaque() const { return kind >= Kind::Image; }
  bool isPhysicalPointer() const {
    return kind == Kind::Pointer && storage == spv::StorageClass::PhysicalStorageBuffer;
  }
};

// A member or element of a composite value.
struct Part {
  const Type* type = nullptr;
  uint64_t firstScalar = 0;
};

Part partOf(const Type& composite, uint64_t index);  // throws CompileError if there is none

// Whether the two differ in nothing but their decorations, and so have the same scalars and packed layout.
bool matchLogically(const Type& a, const Type& b);

const Type& innermost(const Type& type);  // without any arrays around it

// The types of a value's scalars, in order. Matrices go by columns.
std::vector<ir::Type> scalarTypes(const Type& type);

// The distance between the elements of an array, or between the objects that a pointer steps over.
uint64_t elementStrideBytes(const Type& type, Layout layout);

// Up to the end of the last byte that a decorated value occupies.
uint64_t decoratedBytes(const Type& type, MatrixLayout matrix = {});

// Unsigned types that belong to no module, for moving plain bytes: an I8, an I32, and four of those.
const Type& byteType();
const Type& wordType();
const Type& fourWordsType();

class Translator;

// Returns false if the instruction is not about a type.
bool declareType(Translator& translator, const Instruction& instruction);

}  // namespace scoria::compiler::spirv
