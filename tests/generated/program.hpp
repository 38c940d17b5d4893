// A generated compute shader with its inputs, as a tree that can be printed as GLSL, interpreted and shrunk.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace scoria::tests::generated {

// Floating-point values are always whole numbers up to kLargestFloat, so that every operation on them is exact.
enum class Scalar : uint8_t { Bool, U8, I8, U16, I16, U32, I32, U64, I64, F16, F32, F64, Pointer };
inline constexpr uint64_t kLargestFloat = 255;

constexpr bool isInteger(Scalar scalar) { return scalar >= Scalar::U8 && scalar <= Scalar::I64; }
constexpr bool isFloat(Scalar scalar) { return scalar >= Scalar::F16 && scalar <= Scalar::F64; }
constexpr bool isSigned(Scalar scalar) { return isInteger(scalar) && static_cast<int>(scalar) % 2 == 0; }

constexpr uint32_t bitsOf(Scalar scalar) {
  constexpr std::array<uint32_t, 13> kBits{1, 8, 8, 16, 16, 32, 32, 64, 64, 16, 32, 64, 64};
  return kBits[static_cast<size_t>(scalar)];
}

constexpr uint64_t largestOf(Scalar scalar) {
  return isFloat(scalar) ? kLargestFloat : ~uint64_t{0} >> (64 - bitsOf(scalar));
}

struct Type {
  Scalar scalar = Scalar::U32;
  uint32_t components = 1;
  uint32_t family = 0;  // of a pointer: see Array::family

  bool operator==(const Type&) const = default;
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

  // These are only ever the whole value of an Assign to a variable.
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

// A variable starts as zero, and a pointer as the first of its family.
struct Variable {
  Type type;
  uint32_t function = kGlobal;
  enum class Passing : uint8_t { None, In, InOut } passing = Passing::None;
};

enum class Space : uint8_t { Pointer, Descriptor, Push, Shared, Private, Constant };

// What is wrong with the address that the shader is given for a buffer.
enum class Defect : uint8_t { None, Null, Freed, Wild, Misaligned };

struct Array {
  Space space = Space::Private;
  Type type;
  std::vector<Value> contents;  // at the start; of a shared array, only the length counts
  uint32_t function = kGlobal;  // of a private array
  // Buffers that one type of pointer reaches are numbered consecutively from `family`.
  uint32_t family = 0;
  bool padded = false;  // std430 layout, not scalar
  Defect defect = Defect::None;

  uint32_t length() const { return static_cast<uint32_t>(contents.size()); }
  bool isBuffer() const { return space == Space::Pointer || space == Space::Descriptor; }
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
  std::vector<Array> arrays;
  std::vector<Variable> variables;
  std::vector<Function> functions;  // each calls only earlier ones, and the last is main

  uint32_t invocationsPerGroup() const { return workgroupSize[0] * workgroupSize[1] * workgroupSize[2]; }
  uint32_t invocationCount() const { return invocationsPerGroup() * groupCount[0] * groupCount[1]; }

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
