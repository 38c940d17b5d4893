// Appends nodes to a function, folding constants and merging equal pure operations as it goes.
//
// A value may be used wherever its definition dominates, even after the construct that holds it has ended. Values
// that merge from several paths go through variables. Nodes that are added after a jump, up to the end of its
// region, are dropped.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "compiler/ir/function.hpp"
#include "compiler/ir/value_table.hpp"

namespace scoria::compiler::ir {

enum class Variable : uint32_t {};

// Where a Load, Store or Atomic goes. Write offsets as sums of `mul(sext(index), stride)` and constants: the back
// end takes them apart to find contiguous accesses.
struct Address {
  Value window = nullptr;
  Value offset = nullptr;  // I64 bytes
  Value valid = nullptr;   // Bool; null means true
};

class Builder {
 public:
  explicit Builder(Function& function);

  Function& function() { return function_; }
  void setLocation(LocationId location) { location_ = location; }
  LocationId location() const { return location_; }
  void setExact(bool exact) { exact_ = exact; }
  bool exact() const { return exact_; }

  // Constants belong to no region and can be used anywhere.
  Value constant(Type type, uint64_t bits);
  Value floating(Type type, double value);
  Value boolean(bool value) { return constant(Type::Bool, value ? 1 : 0); }
  Value u32(uint32_t value) { return constant(Type::I32, value); }
  Value u64(uint64_t value) { return constant(Type::I64, value); }

  // Any pure operation. The others in this group are shorthands for it.
  Value pure(Op op, Type type, std::span<const Value> operands, uint64_t imm = 0);
  Value pure(Op op, Type type, std::initializer_list<Value> operands, uint64_t imm = 0) {
    return pure(op, type, std::span(operands.begin(), operands.size()), imm);
  }
  Value unary(Op op, Value a) { return pure(op, a->type, {a}); }
  Value binary(Op op, Value a, Value b) {
    return pure(op, familyOf(op) == Family::Compare ? Type::Bool : a->type, {a, b});
  }
  Value fma(Value a, Value b, Value c) { return pure(Op::Fma, a->type, {a, b, c}); }
  Value select(Value condition, Value a, Value b) { return pure(Op::Select, a->type, {condition, a, b}); }
  Value complement(Value a) { return binary(Op::Xor, a, constant(a->type, allOnes(a->type))); }
  Value convert(Op op, Type type, Value a) { return pure(op, type, {a}); }
  Value resize(Value a, Type type, bool isSigned);  // between integer types of any widths
  Value builtin(Builtin which) { return pure(Op::Builtin, Type::I32, {}, static_cast<uint64_t>(which)); }
  Value window(Op op, std::initializer_list<Value> operands = {}, uint64_t imm = 0) {
    return pure(op, Type::Window, operands, imm);
  }

  Variable variable(Type type);
  Value get(Variable variable);
  void set(Variable variable, Value value);

  // Any operation of the Subgroup or Effect family. `results` gives the types of those that have a list of them.
  Node* effect(Op op, Type type, std::span<const Value> operands, uint64_t imm = 0, Access access = {},
               std::span<const Type> results = {});
  std::span<const Value> load(const Address& address, Type type, uint32_t components, Access access = {});
  void store(const Address& address, std::span<const Value> components, Access access = {});
  Value atomic(const Address& address, Type type, Access access, Value value = nullptr, Value comparator = nullptr);

  // Gives the immediate for a Call. All sealed copies of one instruction get the same.
  uint32_t declareCall(HostCall call);

  void beginIf(Value condition);
  void beginElse();
  void endIf();

  // Reaching the end of a block leaves it. Reaching the end of a loop repeats it: a loop is left by a jump to
  // something outside it. Invocations that diverge inside a block meet again at its end, and those that diverge
  // inside an If or one iteration of a loop meet at theirs. Jumps with values, which make results, must all agree.
  Node* beginBlock(Seal seal = Seal::None);
  std::vector<Value> endBlock();  // returns the block's results
  Node* beginLoop(std::span<const Value> initial = {});
  void endLoop();
  void jump(Node* target, std::span<const Value> values = {});  // Break for a Block, Continue for a Loop

  void jumpIf(Value condition, Node* target, std::span<const Value> values = {});
  bool reachable() const { return reachable_; }

 private:
  struct Frame {
    Node* node = nullptr;
    Nodes* region = nullptr;
    size_t availableMark = 0;
    uint32_t sealId = 0;   // of the innermost sealed Block that is open: no earlier value is merged with a new one
    bool entered = false;  // the construct itself is reachable
    bool left = false;     // an arm of an If falls through
    Value condition = nullptr;
    std::vector<Node*> jumps;
  };

  Node* append(Op op, Type type, std::span<const Value> operands, uint64_t imm = 0);
  void addResult(Node* node, Type type);
  void open(Node* node);
  Frame close();
  void keep(const Frame& frame);
  void dissolve(const Frame& frame);
  std::vector<Value> makeResults(const Frame& frame);

  Function& function_;
  std::vector<Frame> frames_;
  std::vector<uint32_t> frameOf_;  // by the id of an open construct
  ValueTable constants_;
  ValueTable available_;                                                        // the pure nodes of the open regions
  std::map<std::pair<uint32_t, std::vector<uint32_t>>, uint32_t> sealedCalls_;  // by instruction and words
  LocationId location_{};
  bool exact_ = false;
  bool reachable_ = true;
};

}  // namespace scoria::compiler::ir
