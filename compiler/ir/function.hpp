// The intermediate form: one invocation's work, fully inlined, as a tree of structured control flow over scalar
// SSA values. docs/compiler.md describes it.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <string>
#include <vector>

#include "abi/dispatch.hpp"
#include "abi/graphics_state.hpp"
#include "abi/memory_use.hpp"
#include "abi/ray_linkage.hpp"
#include "compiler/ir/ops.hpp"

namespace scoria::compiler::debug {
struct Map;
}

namespace scoria::compiler::ir {

struct Node;
using Value = Node*;
using Nodes = std::pmr::vector<Node*>;

// How an access, fence or barrier takes part in the memory model.
struct Access {
  uint16_t alignment = 0;  // in bytes, to be checked; zero for none
  AtomicOp atomic = AtomicOp::Load;
  Scope scope = Scope::Invocation;  // the memory scope
  bool acquire = false;
  bool release = false;
  bool readOnly = false;  // nothing writes this memory during the dispatch: uniform and inline blocks
  bool control = false;   // a Fence that is also the subgroup's control barrier

  bool followsOperands = false;  // of a Call: lanes with the same operands get the same results
  bool isSample = false;  // of a Call: only its descriptors decide where it reads, so no other operand is an address
  bool isVertexFetch = false;
  bool isInShaderRecord = false;
  bool isImageTexel = false;
  bool alignsByScalar = false;   // `alignment` is the size of a component, and more than the module asks for
  bool isMostlyUniform = false;  // of LoadLanes: its lanes tend to get the same value

  // For the checkers.
  bool mayBePadding = false;  // a Load that copies bytes, which need not all be set
  MemoryUse use = MemoryUse::Storage;
  bool imageAtomic = false;       // of a Call
  bool isCoherent = false;        // other workgroups can see its writes, and it theirs
  bool ordersBuffers = false;     // its semantics take in buffers or images
  bool makesCoherent = false;     // they make other accesses available or visible
  bool checksOrder = false;       // the race check has to see it
  uint8_t checkedComponents = 0;  // a bit for each result that must not come from unset memory

  auto operator<=>(const Access&) const = default;
};

// Operand positions in Load, Store and Atomic. The offset is in bytes (I64). `valid` is false where an index was
// outside its array. There are one to four components, of one type, adjacent in memory.
inline constexpr size_t kWindowOperand = 0;
inline constexpr size_t kOffsetOperand = 1;
inline constexpr size_t kValidOperand = 2;
inline constexpr size_t kDataOperand = 3;
inline constexpr uint32_t kMaxComponents = 4;

struct Node {
  explicit Node(std::pmr::memory_resource* arena) : operands(arena), results(arena), body(arena), otherwise(arena) {}

  Op op = Op::Constant;
  Type type = Type::Void;
  bool exact = false;  // NoContraction
  uint32_t id = 0;     // dense within the function, for side tables
  LocationId location{};
  Access access;
  uint64_t imm = 0;
  Node* target = nullptr;  // where a jump goes, or what a Result belongs to
  Nodes operands;
  Nodes results;
  Nodes body;       // of If, Block and Loop. Only the arms of an If may end without a jump.
  Nodes otherwise;  // the other arm of an If

  bool isConstant() const { return op == Op::Constant; }
  bool isConstant(uint64_t bits) const { return op == Op::Constant && imm == bits; }
  Seal seal() const { return op == Op::Block ? static_cast<Seal>(imm) : Seal::None; }
};

// A SPIR-V instruction, by word offset, and the call instruction through which it was reached.
struct Location {
  uint32_t instructionWord = 0;
  LocationId caller{};
};

// Work that compiled code hands to the runtime or to a routine, a vector of lanes at a time.
struct HostCall {
  enum class Kind : uint8_t { Print, Image, Trace, Callable, Intersection, Colors };

  bool callsShaders() const { return kind >= Kind::Trace && kind <= Kind::Intersection; }

  Kind kind = Kind::Print;
  // Print: each argument's Type | components << 8 | isSigned << 16. Image: its own. The three that call shaders: how
  // many words they pass.
  std::vector<uint32_t> words;
  std::string text;  // Print: the format
};

inline bool usesImages(const std::vector<HostCall>& calls) {
  for (const HostCall& call : calls) {
    if (call.kind == HostCall::Kind::Image) return true;
  }
  return false;
}

// What a shader's fences can do for buffers and images, as the race check finds it.
struct Fences {
  bool orderBuffers = false;
  bool mayRelease = false;  // to other workgroups, together with an atomic
  bool mayAcquire = false;  // from them
};

// What a function needs besides its code. Passes carry it over.
struct Resources {
  std::array<uint32_t, 3> workgroupSize{1, 1, 1};
  uint32_t subgroupSize = 0;  // the lanes, if the code can observe them; otherwise zero
  bool runsByRows = false;    // a vector spans workgroups along x, and a "subgroup" is one of their rows
  uint32_t sharedBytes = 0;
  std::vector<std::array<uint32_t, 2>> zeroedShared;  // the offset and size of each variable that starts as zeros
  bool flushDenormals = false;                        // in 32- and 64-bit arithmetic
  bool roundToZero = false;                           // the same
  graphics::Linkage linkage;
  RayLinkage rays;
  Fences fences;
  std::vector<Type> variables;
  std::vector<uint32_t> privateBytes;          // per invocation. A byte is always accessed as part of the same type.
  std::vector<std::vector<std::byte>> tables;  // constant data
  std::vector<HostCall> calls;
  std::vector<Location> locations{Location{}};
  std::shared_ptr<const debug::Map> debugMap;  // only under Options::debug
};

inline uint32_t invocationsOf(const Resources& resources) {
  return resources.workgroupSize[0] * resources.workgroupSize[1] * resources.workgroupSize[2];
}

// The invocation ends at the end of `body()`.
class Function {
 public:
  Function() : arena_(std::make_unique<std::pmr::monotonic_buffer_resource>()), root_(create(Op::Block, Type::Void)) {}

  // Nodes live in the arena, as do their lists, so they need no destructor call.
  Node* create(Op op, Type type) {
    Node* node = std::pmr::polymorphic_allocator<>(arena_.get()).new_object<Node>(arena_.get());
    node->op = op;
    node->type = type;
    node->id = nodeCount_++;
    return node;
  }

  uint32_t nodeCount() const { return nodeCount_; }
  Nodes& body() { return root_->body; }
  const Nodes& body() const { return root_->body; }

  Resources resources;

 private:
  std::unique_ptr<std::pmr::monotonic_buffer_resource> arena_;
  uint32_t nodeCount_ = 0;
  Node* root_;
};

// Calls `visit` on every node in a region, outer before inner, in program order.
template <class Visit>
void forEachNode(const Nodes& region, Visit&& visit) {
  for (Node* node : region) {
    visit(node);
    forEachNode(node->body, visit);
    forEachNode(node->otherwise, visit);
  }
}

}  // namespace scoria::compiler::ir
