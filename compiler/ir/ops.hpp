// The types and operations of the intermediate form. Every value is a scalar of one invocation.
#pragma once

#include <cstdint>
#include <string_view>

namespace scoria::compiler::ir {

// A Window is a range of memory that accesses are checked against. It is only ever an operand of an access.
enum class Type : uint8_t { Void, Bool, I8, I16, I32, I64, F16, F32, F64, Window };

constexpr bool isInteger(Type type) { return type >= Type::I8 && type <= Type::I64; }
constexpr bool isFloat(Type type) { return type >= Type::F16 && type <= Type::F64; }

// Size in memory. A Bool, which only shared and private memory can hold, takes four bytes.
constexpr uint32_t byteSize(Type type) {
  switch (type) {
    case Type::I8: return 1;
    case Type::I16:
    case Type::F16: return 2;
    case Type::I64:
    case Type::F64: return 8;
    default: return 4;
  }
}
constexpr uint32_t bitWidth(Type type) { return type == Type::Bool ? 1 : 8 * byteSize(type); }
constexpr uint64_t allOnes(Type type) { return ~uint64_t{0} >> (64 - bitWidth(type)); }
constexpr int64_t signExtend(uint64_t bits, Type type) {
  return static_cast<int64_t>(bits << (64 - bitWidth(type))) >> (64 - bitWidth(type));
}
constexpr Type integerType(uint32_t bits) {
  return bits == 8 ? Type::I8 : bits == 16 ? Type::I16 : bits == 32 ? Type::I32 : Type::I64;
}
constexpr Type floatType(uint32_t bits) { return bits == 16 ? Type::F16 : bits == 32 ? Type::F32 : Type::F64; }

// Operations up to Window are pure: they can be merged, moved and run for inactive lanes, and they never trap.
enum class Family : uint8_t {
  Input,
  Integer,
  Float,
  Compare,
  Convert,
  Window,
  Variable,
  Import,
  Subgroup,
  Effect,
  Control
};

// X(name, text, family). `imm` is Node::imm; a, b and c are the operands.
#define SCORIA_IR_OPS(X)                                                                                               \
  X(Constant, "const", Input)          /* imm: the bits, zero-extended */                                              \
  X(Builtin, "builtin", Input)         /* I32; imm: a Builtin */                                                       \
  X(PushConstant, "push", Input)       /* imm: a byte offset that is in range */                                       \
  X(UnsetPushes, "unsetpushes", Input) /* I64: Dispatch::unsetPushWords */                                             \
  X(Descriptor, "descriptor", Input)   /* I32 or I64 at byte offset a (I64) of set slot imm; 0 if outside */           \
  X(Argument, "argument", Input)       /* of a routine, per lane; imm: its index */                                    \
  X(Parameter, "parameter", Input)     /* the same for all lanes; imm: a byte offset in a Batch, or the like */        \
  X(Peek, "peek", Input)               /* what does not change at host address a + imm; a is uniform */                \
  X(PeekQuads, "peekquads", Input)     /* 32 bits at p + imm; a is where a pointer p lies for each four lanes */       \
  X(ParameterItem, "item",                                                                                             \
    Input) /* I32: of the 16 unchanging words at byte imm of the parameters, number a modulo 16 */                     \
  X(Add, "add", Integer)                                                                                               \
  X(Sub, "sub", Integer)                                                                                               \
  X(Mul, "mul", Integer)                                                                                               \
  X(UMulHigh, "umulhigh", Integer)                                                                                     \
  X(SMulHigh, "smulhigh", Integer)                                                                                     \
  X(UDiv, "udiv", Integer) /* a divisor of zero counts as one, here and in the next three */                           \
  X(SDiv, "sdiv", Integer)                                                                                             \
  X(URem, "urem", Integer)                                                                                             \
  X(SRem, "srem", Integer)                                                                                             \
  X(And, "and", Integer) /* And, Or and Xor also take Bool */                                                          \
  X(Or, "or", Integer)                                                                                                 \
  X(Xor, "xor", Integer)                                                                                               \
  X(Shl, "shl", Integer) /* b has a's type, and is taken modulo the width */                                           \
  X(LShr, "lshr", Integer)                                                                                             \
  X(AShr, "ashr", Integer)                                                                                             \
  X(UMin, "umin", Integer)                                                                                             \
  X(UMax, "umax", Integer)                                                                                             \
  X(SMin, "smin", Integer)                                                                                             \
  X(SMax, "smax", Integer)                                                                                             \
  X(PopCount, "popcount", Integer)                                                                                     \
  X(LeadingZeros, "clz", Integer) /* the width, for zero; the same for the next */                                     \
  X(TrailingZeros, "ctz", Integer)                                                                                     \
  X(BitReverse, "bitreverse", Integer)                                                                                 \
  X(Select, "select", Integer) /* a ? b : c, of any scalar type */                                                     \
  X(FAdd, "fadd", Float)       /* a pass fuses it with a product unless either is `exact` */                           \
  X(FSub, "fsub", Float)                                                                                               \
  X(FMul, "fmul", Float)                                                                                               \
  X(FDiv, "fdiv", Float)                                                                                               \
  X(Fma, "fma", Float) /* fused only where the CPU can */                                                              \
  X(FNeg, "fneg", Float)                                                                                               \
  X(FAbs, "fabs", Float)                                                                                               \
  X(FMin, "fmin", Float) /* a < b ? a : b */                                                                           \
  X(FMax, "fmax", Float) /* a > b ? a : b */                                                                           \
  X(Sqrt, "sqrt", Float)                                                                                               \
  X(InverseSqrt, "rsqrt", Float)                                                                                       \
  X(Floor, "floor", Float)                                                                                             \
  X(Ceil, "ceil", Float)                                                                                               \
  X(Trunc, "trunc", Float)                                                                                             \
  X(RoundEven, "roundeven", Float)                                                                                     \
  X(Eq, "eq", Compare) /* Eq and Ne also take Bool */                                                                  \
  X(Ne, "ne", Compare)                                                                                                 \
  X(ULt, "ult", Compare)                                                                                               \
  X(ULe, "ule", Compare)                                                                                               \
  X(SLt, "slt", Compare)                                                                                               \
  X(SLe, "sle", Compare)                                                                                               \
  X(FEq, "feq", Compare) /* ordered, like the next two; negate them for the unordered forms */                         \
  X(FLt, "flt", Compare)                                                                                               \
  X(FLe, "fle", Compare)                                                                                               \
  X(FUnordered, "funordered", Compare)                                                                                 \
  X(ZExt, "zext", Convert)                                                                                             \
  X(SExt, "sext", Convert)                                                                                             \
  X(Narrow, "narrow", Convert) /* to a smaller integer */                                                              \
  X(Bitcast, "bitcast", Convert)                                                                                       \
  X(FConvert, "fconvert", Convert) /* rounds to nearest even */                                                        \
  X(FToU, "ftou", Convert)         /* out of range gives some value, never a trap */                                   \
  X(FToS, "ftos", Convert)                                                                                             \
  X(UToF, "utof", Convert)                                                                                             \
  X(SToF, "stof", Convert)                                                                                             \
  X(PointerWindow, "pointer", Window) /* offsets count from the device address a */                                    \
  X(BufferWindow, "buffer", Window)   /* a buffer descriptor: device address a, b bytes */                             \
  X(SetWindow, "set", Window)         /* the bytes of set slot imm, for inline uniform blocks */                       \
  X(PushWindow, "pushes", Window)                                                                                      \
  X(SharedWindow, "shared", Window)   /* all of the workgroup's memory */                                              \
  X(PrivateWindow, "private", Window) /* imm: an index into Function::privateBytes */                                  \
  X(TableWindow, "table", Window)     /* imm: an index into Function::tables */                                        \
  X(HostWindow, "host", Window) /* in routines, unchecked: pointer a, b readable bytes; imm: offsets may pass 2^30 */  \
  X(Get, "get", Variable)       /* imm: a variable; zero before any Set */                                             \
  X(Set, "put", Variable)                                                                                              \
  X(Import, "import", Import)     /* a, as it enters a sealed Block. Nothing looks through it */                       \
  X(Taint, "taint", Import)       /* a, which has the taint b (I32). Only until taints are tracked */                  \
  X(Ballot, "ballot", Subgroup)   /* I64: the active lanes in which a is true */                                       \
  X(First, "first", Subgroup)     /* a in the lowest active lane */                                                    \
  X(Shuffle, "shuffle", Subgroup) /* a in lane b (I32), modulo the subgroup size */                                    \
  X(Reduce, "reduce", Subgroup)   /* imm: a Reduction */                                                               \
  X(InclusiveScan, "scan", Subgroup)                                                                                   \
  X(ExclusiveScan, "prescan", Subgroup)                                                                                \
  X(Load, "load", Effect)             /* window, offset, valid; one result per component */                            \
  X(Store, "store", Effect)           /* window, offset, valid, components */                                          \
  X(Atomic, "atomic", Effect)         /* window, offset, valid, value, comparator; one result */                       \
  X(Fence, "fence", Effect)           /* a memory barrier, or a control barrier within a subgroup */                   \
  X(Barrier, "barrier", Effect)       /* a workgroup's control barrier */                                              \
  X(Clock, "clock", Effect)           /* I64 nanoseconds */                                                            \
  X(Call, "call", Effect)             /* imm: an index into Function::calls */                                         \
  X(RayQuery, "rayquery", Effect)     /* a private window, offset, valid, arguments; imm: a RayStep */                 \
  X(Output, "output", Effect)         /* a routine's result number imm is a */                                         \
  X(LoadLanes, "loadlanes", Effect)   /* one result: the lane's element at host address a + imm; a is uniform */       \
  X(StoreLanes, "storelanes", Effect) /* the reverse, of b: where c holds, or in every lane */                         \
  X(LoadQuads, "loadquads", Effect)   /* the same two for a plane of a tile at a + imm. The last operand is */         \
  X(StoreQuads, "storequads", Effect) /* uniform too: where a graphics::Quad lies for each four lanes */               \
  X(Helpers, "helpers", Effect)       /* the lanes in which a holds are the helpers; with imm, besides earlier ones */ \
  X(Report, "report", Effect)         /* the taint a (I32) is a fault, unless it is zero */                            \
  X(Mark, "mark", Effect)             /* for a debugger: a line begins; imm: an index into debug::Map::marks */        \
  X(Note, "note", Effect)             /* for a debugger: if b, the invocation's record has c at byte a (I64) */        \
  X(Count, "count", Effect)           /* for coverage: counts the lanes in which a holds; imm: an Increment */         \
  X(Result, "result", Control)        /* result number imm of `target`; not listed in any region */                    \
  X(If, "if", Control)                                                                                                 \
  X(Block, "block", Control) /* left by Break; its results are the Break's operands; imm: a Seal */                    \
  X(Loop, "loop", Control)   /* results: the operands at first, then those of each Continue */                         \
  X(Break, "break", Control)                                                                                           \
  X(Continue, "continue", Control)

enum class Op : uint8_t {
#define SCORIA_ENUMERATOR(name, text, family) name,
  SCORIA_IR_OPS(SCORIA_ENUMERATOR)
#undef SCORIA_ENUMERATOR
};

struct OpInfo {
  std::string_view text;
  Family family;
};

inline constexpr OpInfo kOpInfo[] = {
#define SCORIA_INFO(name, text, family) {text, Family::family},
    SCORIA_IR_OPS(SCORIA_INFO)
#undef SCORIA_INFO
};

constexpr Family familyOf(Op op) { return kOpInfo[static_cast<uint8_t>(op)].family; }
constexpr bool isPure(Op op) { return familyOf(op) <= Family::Window; }
constexpr bool isJump(Op op) { return op == Op::Break || op == Op::Continue; }
constexpr bool isForDebugger(Op op) { return op == Op::Mark || op == Op::Note; }
constexpr bool isAccess(Op op) { return op == Op::Load || op == Op::Store || op == Op::Atomic; }

// A sealed Block holds one call of a function whose code is to be shared. It is optimised apart from what is around it,
// so that its copies stay alike, and it ends in its only Break.
enum class Seal : uint8_t { None, Sealed };

// The three members of a vector built-in are consecutive.
enum class Builtin : uint8_t {
  LocalX,
  LocalY,
  LocalZ,
  GroupX,
  GroupY,
  GroupZ,
  GroupCountX,
  GroupCountY,
  GroupCountZ,
  LocalIndex,
  SubgroupId,
  Lane,
  RowStart,  // in a function that runs by rows: the global x of lane zero

  // Only until invocations have been placed.
  GlobalX,
  LocalRow,  // the local index, divided by the workgroup's width
};

// Lanes are combined by a binary operation. FMin and FMax ignore a NaN here, as the subgroup instructions require.
struct Reduction {
  Op op = Op::Add;
  uint32_t clusterSize = 0;  // zero: the whole subgroup

  constexpr uint64_t pack() const { return uint64_t{clusterSize} << 8 | static_cast<uint8_t>(op); }
  static constexpr Reduction unpack(uint64_t imm) {
    return {static_cast<Op>(imm & 0xFF), static_cast<uint32_t>(imm >> 8)};
  }
};

enum class AtomicOp : uint8_t {
  Load,
  Store,
  Exchange,
  CompareExchange,
  Add,
  And,
  Or,
  Xor,
  UMin,
  UMax,
  SMin,
  SMax,
  FAdd,
  FMin,
  FMax,
};

enum class Scope : uint8_t { Invocation, Subgroup, Workgroup, Device };

// The immediate of Count.
struct Increment {
  uint32_t counter = 0;
  uint32_t times = 1;

  constexpr uint64_t pack() const { return uint64_t{times} << 32 | counter; }
  static constexpr Increment unpack(uint64_t imm) {
    return {static_cast<uint32_t>(imm), static_cast<uint32_t>(imm >> 32)};
  }
};

}  // namespace scoria::compiler::ir
