// A generated compute shader with its inputs, as a tree that can be printed as GLSL, interpreted and shrunk.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace scoria::tests::generated {

// Floating-point values are always whole numbers up to kLargestFloat, so that every operation on them is exact.
enum class Scalar : uint8_t { Bool, U8, I8, U16, I16, U32, I32, U64, I64, F16, F32, F64, Pointer, Aggregate };
inline constexpr uint64_t kLargestFloat = 255;

constexpr bool isInteger(Scalar scalar) { return scalar >= Scalar::U8 && scalar <= Scalar::I64; }
constexpr bool isFloat(Scalar scalar) { return scalar >= Scalar::F16 && scalar <= Scalar::F64; }
constexpr bool isSigned(Scalar scalar) { return isInteger(scalar) && static_cast<int>(scalar) % 2 == 0; }

constexpr uint32_t bitsOf(Scalar scalar) {
  constexpr std::array<uint32_t, 14> kBits{1, 8, 8, 16, 16, 32, 32, 64, 64, 16, 32, 64, 64, 64};
  return kBits[static_cast<size_t>(scalar)];
}

constexpr uint64_t largestOf(Scalar scalar) {
  return isFloat(scalar) ? kLargestFloat : ~uint64_t{0} >> (64 - bitsOf(scalar));
}

struct Type {
  Scalar scalar = Scalar::U32;
  uint32_t components = 1;
  uint32_t family = 0;  // of a pointer: see Array::family. Of an aggregate: an index into Program::shapes.

  bool isAggregate() const { return scalar == Scalar::Aggregate; }
  bool operator==(const Type&) const = default;
};

struct Shape {
  enum class Kind : uint8_t { Matrix, Sequence, Structure };

  Kind kind = Kind::Structure;
  std::vector<Type> parts;  // a structure's members, or else the one type of column or element
  uint32_t count = 0;

  Type partType(uint32_t index) const { return parts[kind == Kind::Structure ? index : 0]; }
  bool operator==(const Shape&) const = default;
};

inline constexpr Type kBool{Scalar::Bool};
inline constexpr Type kUint{Scalar::U32};

// Integers are zero-extended, and a float is the whole number that it stands for. A pointer is an array and an index.
using Value = std::array<uint64_t, 4>;

enum class Builtin : uint8_t {
  LocalIndex,
  LocalX,
  LocalY,
  GlobalX,
  GlobalY,
  GroupX,
  GroupY,
  Lane,
  SubgroupId,
  SubgroupSize,
};

// The comments list operands. `imm` is Node::imm.
enum class Op : uint8_t {
  // Places, which can be assigned to.
  Variable,   // imm
  Element,    // index; imm: the array
  Pointee,    // pointer, index
  Component,  // vector, index
  Record,     // imm: an array whose type is an aggregate
  Part,       // aggregate, index

  Constant,  // imm, in every component
  Builtin,   // imm
  Address,   // of array imm, from a push constant
  Pick,      // the member of the pointer's family with this index, from a table in memory
  Offset,    // pointer, a number of elements
  Construct,
  Convert,
  Select,
  AndThen,
  OrElse,
  Sample,             // x, y: the centre of a texel, which may be outside the texture; imm: the array
  MatrixTimesVector,  // matrix, vector; modulo 256, like the next
  VectorTimesMatrix,  // matrix, vector

  // These work on each component.
  Not,
  Add,
  Sub,
  Mul,
  Div,
  Rem,
  And,
  Or,
  Xor,
  Shl,
  Shr,
  Min,
  Max,
  Distance,  // floats: |a - b|
  Mean,      // floats: floor((a + b) / 2)
  Scale,     // floats: floor(a * b / 256)
  Less,
  LessEqual,
  Equal,
  NotEqual,

  // These are only ever the whole value of an Assign to a variable or a record.
  Call,    // arguments; imm: the function
  Fetch,   // an atomic operation that gives the old value: place, value; imm: the Op
  Reduce,  // value; imm: the Op, here and in the next three
  ReduceQuad,
  InclusiveScan,
  ExclusiveScan,
  First,
  Shuffle,  // value, lane; gives zero if that lane is inactive
  Ballot,
  AllEqual,
  Elect,

  // Statements.
  Block,
  Assign,   // place, value
  Combine,  // an atomic operation whose result is not used: place, value; imm: the Op
  If,       // condition, Block, Block
  For,      // condition, Block, step
  DoWhile,  // condition, Block
  Switch,   // selector, Case...
  Case,     // statements; imm: the label, or kDefaultCase
  Break,
  Continue,
  Return,  // the value, unless in main
  Barrier,
};

inline constexpr uint64_t kDefaultCase = ~uint64_t{0};

constexpr bool isStatement(Op op) { return op >= Op::Block; }
constexpr bool isSubgroupOperation(Op op) { return op >= Op::Reduce && op <= Op::Elect; }

struct Node {
  Op op = Op::Block;
  Type type;
  std::vector<Node> operands;
  uint64_t imm = 0;

  const Node& operator[](size_t operand) const { return operands[operand]; }
};

template <class NodeType, class Visit>
void forEachNode(NodeType& node, const Visit& visit) {
  visit(node);
  for (NodeType& operand : node.operands) forEachNode(operand, visit);
}

inline constexpr uint32_t kGlobal = ~0U;
inline constexpr uint32_t kUnlisted = kGlobal - 1;  // in place of a function: see Array::declaredIn

// A variable starts as zero, and a pointer as the first of its family.
struct Variable {
  Type type;
  uint32_t function = kGlobal;
  enum class Passing : uint8_t { None, In, InOut } passing = Passing::None;
};

enum class Space : uint8_t { Pointer, Descriptor, Image, Texture, Push, Shared, Private, Constant };

// What is wrong with the address that the shader is given for a buffer.
enum class Defect : uint8_t { None, Null, Freed, Wild, Misaligned };

// An image or a texture holds its elements row by row. If the type is an aggregate, this is a record: one value of that
// type, whose contents are its leaves.
struct Array {
  Space space = Space::Private;
  Type type;
  std::vector<Value> contents;  // at the start; of a shared array, only the length counts
  uint32_t function = kGlobal;  // of a private array
  // Buffers that one type of pointer reaches are numbered consecutively from `family`.
  uint32_t family = 0;
  bool padded = false;  // std430 layout, not scalar
  Defect defect = Defect::None;
  uint32_t width = 1;    // of an image or a texture
  bool repeats = false;  // a texture's sampler, which otherwise clamps
  bool filters = false;
  bool rowMajor = false;  // of a record in a buffer
  bool isParameter = false;
  uint32_t declaredIn = kGlobal;  // for a record that has no first value, and that only its own statements use

  uint32_t length() const { return static_cast<uint32_t>(contents.size()); }
  bool isBuffer() const { return space == Space::Pointer || space == Space::Descriptor; }
  bool isImage() const { return space == Space::Image || space == Space::Texture; }
  uint32_t scalarBytes() const { return bitsOf(type.scalar) / 8; }
  uint32_t strideBytes() const { return scalarBytes() * (padded && type.components == 3 ? 4 : type.components); }
};

// The push constants are array kArguments, then the address of a table of the addresses of the arrays in
// Space::Pointer, then those addresses themselves. These arrays are numbered from one.
inline constexpr uint32_t kMostPointerArrays = 13;
inline constexpr uint32_t kArguments = 0;
inline constexpr uint32_t kArgumentCount = 8;
constexpr uint32_t addressOffsetBytes(uint32_t array) { return 4 * kArgumentCount + 8 * array; }

struct Function {
  Type result;
  Node body;
};

struct Program {
  std::array<uint32_t, 3> workgroupSize{1, 1, 1};
  std::array<uint32_t, 2> groupCount{1, 1};
  std::vector<Shape> shapes;
  std::vector<Array> arrays;
  std::vector<Variable> variables;
  std::vector<Function> functions;  // each calls only earlier ones, and the last is main

  uint32_t invocationsPerGroup() const { return workgroupSize[0] * workgroupSize[1] * workgroupSize[2]; }
  uint32_t invocationCount() const { return invocationsPerGroup() * groupCount[0] * groupCount[1]; }

  const Shape& shapeOf(Type aggregate) const { return shapes[aggregate.family]; }

  // These come after the other parameters.
  std::vector<uint32_t> recordParametersOf(uint64_t function) const {
    std::vector<uint32_t> parameters;
    for (uint32_t id = 0; id < arrays.size(); ++id) {
      if (arrays[id].function == function && arrays[id].isParameter) parameters.push_back(id);
    }
    return parameters;
  }

  std::vector<uint32_t> parametersOf(uint64_t function) const {
    std::vector<uint32_t> parameters;
    for (uint32_t id = 0; id < variables.size(); ++id) {
      if (variables[id].function == function && variables[id].passing != Variable::Passing::None) {
        parameters.push_back(id);
      }
    }
    return parameters;
  }
};

}  // namespace scoria::tests::generated
