// Gives each value that could be unset a taint, and each such variable a second one that holds its taints.
//
// Reading an unset variable is no fault by itself: compilers copy whole vectors, structures and `out` parameters of
// which only a part matters. The fault comes when the value decides a branch or an address, or leaves the invocation.
// The other passes then fold away the taints that are known.
#include "compiler/checkers/track_locals.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "compiler/checkers/suspects.hpp"
#include "compiler/ir/access.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::checkers {
namespace {

using namespace ir;

constexpr uint32_t kTaintBytes = sizeof(uint32_t);
constexpr uint32_t kLongestUnrolledTaints = 64;

class LocalTracker : public passes::Rewriter {
 public:
  explicit LocalTracker(Function function)
      : Rewriter(std::move(function)),
        suspects_(source(), resources().privateBytes.size()),
        taints_(source().nodeCount()) {
    shadows_.resize(resources().privateBytes.size());
    const Node* previous = nullptr;
    forEachNode(source().body(), [&](const Node* node) {
      if (const Node* window = localOf(node)) {
        uint32_t& scale = shadows_[window->imm].scale;
        scale = std::max(scale, kTaintBytes / byteSize(componentType(node)));
      }
      if (isPure(node->op) || isForDebugger(node->op)) return;
      if (previous && previous->op == Op::Store && node->op == Op::Store && previous->location == node->location) {
        continued_.insert(previous);
      }
      previous = node;
    });
    findCopies(source().body(), nullptr, nullptr);
    std::erase_if(copies_, [](const auto& entry) { return entry.second.pieces < 2; });
    for (auto& [location, each] : copies_) each.cleanest = builder().variable(Type::I32);
    for (uint32_t window = 0; window < shadows_.size(); ++window) {
      if (suspects_.hasLocal(window)) declareShadow(window);
    }
  }

 private:
  // The taint of the scalar at an offset is at `scale` times that. Accesses with a bad index go to `spareOffset`.
  struct Shadow {
    uint32_t window = 0;
    uint32_t scale = 1;
    uint32_t spareOffset = 0;
  };

  // A large value that leaves the invocation, piece by piece.
  struct Copy {
    const Node* end = nullptr;  // its last store, or the construct of its own around that
    uint32_t pieces = 0;        // runs of stores; one in a loop counts as two
    Variable cleanest{};        // the complement of the least taint so far, so that it starts as zero
  };

  void findCopies(const Nodes& region, const Node* outer, const Node* loop) {
    for (const Node* node : region) {
      const Node* owner = outer && outer->location == node->location ? outer : node;
      if (node->op == Op::Store && !localOf(node) && !continued_.contains(node)) {
        Copy& found = copies_[node->location];
        found.end = owner;
        found.pieces += loop && loop->location == node->location ? 2 : 1;
      }
      findCopies(node->body, owner, node->op == Op::Loop ? node : loop);
      findCopies(node->otherwise, owner, loop);
    }
  }

  void notePiece(const Node* store) {
    Builder& b = builder();
    const Variable cleanest = copies_.at(store->location).cleanest;
    Value soFar = b.get(cleanest);
    for (const Node* value : componentsOf(store)) soFar = either(soFar, b.complement(taint(value)));
    b.set(cleanest, soFar);
  }

  void finishCopy(const Copy& finished) {
    Builder& b = builder();
    Value cleanest = b.get(finished.cleanest);
    report(b.select(b.binary(Op::Eq, cleanest, b.u32(0)), clean(), b.complement(cleanest)));
    b.set(finished.cleanest, b.u32(0));
  }

  void declareShadow(uint32_t local) {
    Builder& b = builder();
    std::vector<uint32_t>& sizes = resources().privateBytes;
    Shadow& shadow = shadows_[local];
    const uint32_t count = (sizes[local] * shadow.scale + kTaintBytes - 1) / kTaintBytes;
    shadow.window = static_cast<uint32_t>(sizes.size());
    shadow.spareOffset = count * kTaintBytes;
    sizes.push_back(shadow.spareOffset + kTaintBytes);

    Value window = b.window(Op::PrivateWindow, {}, shadow.window);
    const auto reset = [&](Value index) {
      b.store({window, b.binary(Op::Mul, b.resize(index, Type::I64, true), b.u64(kTaintBytes))},
              std::array{b.u32(kNeverStored)});
    };
    if (count <= kLongestUnrolledTaints) {
      for (uint32_t index = 0; index < count; ++index) reset(b.u32(index));
      return;
    }
    Node* end = b.beginBlock();
    Node* loop = b.beginLoop(std::array{b.u32(0)});
    b.jumpIf(b.complement(b.binary(Op::ULt, loop->results[0], b.u32(count))), end);
    reset(loop->results[0]);
    b.jump(loop, std::array{b.binary(Op::Add, loop->results[0], b.u32(1))});
    b.endLoop();
    b.endBlock();
  }

  Value clean() { return builder().u32(0); }
  Value taint(const Node* value) { return taints_[value->id] ? taints_[value->id] : clean(); }
  Value either(Value a, Value b) {
    return a->isConstant(0) ? b : b->isConstant(0) ? a : builder().binary(Op::UMax, a, b);
  }
  Value anyOf(std::span<Node* const> values) {
    Value all = clean();
    for (const Node* value : values) all = either(all, taint(value));
    return all;
  }

  void report(Value found) {
    if (found->isConstant(0)) return;
    if (!call_) {
      call_ = resources().calls.size();
      resources().calls.push_back({.kind = HostCall::Kind::UnsetLocal});
    }
    builder().beginIf(builder().binary(Op::Ne, found, clean()));
    builder().effect(Op::Call, Type::Void, std::array{found}, *call_);
    builder().endIf();
  }

  void trackAccess(const Node* access, const Shadow& shadow) {
    Builder& b = builder();
    Value valid = mapped(access->operands[kValidOperand]);
    Value offset = b.binary(Op::Mul, mapped(access->operands[kOffsetOperand]), b.u64(shadow.scale));
    for (const Node* component : componentsOf(access)) {
      const Address address{b.window(Op::PrivateWindow, {}, shadow.window),
                            b.select(valid, offset, b.u64(shadow.spareOffset))};
      if (access->op == Op::Store) {
        b.store(address, std::array{taint(component)});
      } else {
        Value held = b.load(address, Type::I32, 1)[0];
        held = b.select(b.binary(Op::Eq, held, b.u32(kNeverStored)), b.u32(taintOf(access->location)), held);
        taints_[component->id] = b.select(valid, held, clean());
      }
      offset = b.binary(Op::Add, offset, b.u64(uint64_t{byteSize(component->type)} * shadow.scale));
    }
  }

  // An operand that decides the result alone hides the other's taint.
  Value taintOfLogic(const Node* node) {
    Builder& b = builder();
    Value decisive = b.constant(node->type, node->op == Op::And ? 0 : allOnes(node->type));
    Value result = anyOf(node->operands);
    for (const Node* operand : node->operands) {
      result =
          b.select(b.binary(Op::Eq, mapped(operand), decisive), b.binary(Op::UMin, taint(operand), result), result);
    }
    return result;
  }

  Value taintOfOperation(const Node* node) {
    Builder& b = builder();
    const Nodes& operands = node->operands;
    const auto acrossLanes = [&](std::initializer_list<Value> values, uint64_t imm) {
      return b.effect(node->op, Type::I32, std::span(values.begin(), values.size()), imm);
    };
    switch (node->op) {
      case Op::And:
      case Op::Or: return taintOfLogic(node);
      case Op::Select:
        return either(taint(operands[0]), b.select(mapped(operands[0]), taint(operands[1]), taint(operands[2])));
      case Op::First: return acrossLanes({taint(operands[0])}, 0);
      case Op::Shuffle: return either(taint(operands[1]), acrossLanes({taint(operands[0]), mapped(operands[1])}, 0));
      case Op::Reduce:
      case Op::InclusiveScan:
      case Op::ExclusiveScan:
        return acrossLanes({taint(operands[0])}, Reduction{Op::UMax, Reduction::unpack(node->imm).clusterSize}.pack());
      default: return anyOf(operands);
    }
  }

  // The values, and then the taints of those that feed suspect results.
  std::vector<Value> withTaints(const Nodes& values, const Node* construct) {
    std::vector<Value> all = mapped(values);
    for (size_t i = 0; i < values.size(); ++i) {
      if (suspects_.hasValue(construct->results[i])) all.push_back(taint(values[i]));
    }
    return all;
  }

  void bindResults(const Node* construct, std::span<const Value> all) {
    bind(construct->results, all);
    size_t next = construct->results.size();
    for (const Node* result : construct->results) {
      if (suspects_.hasValue(result) && next < all.size()) taints_[result->id] = all[next++];
    }
  }

  bool isPartOfLocal(const Node* value) {
    const Node* window = value->op == Op::Result ? localOf(value->target) : nullptr;
    return window && resources().privateBytes[window->imm] > byteSize(value->type);
  }

  // A copy of a vector or a structure is a fault only if none of it is set. One instruction may take several stores.
  void reportExported(const Node* node, std::span<Node* const> values) {
    for (const Node* value : values) {
      if (!isPartOfLocal(value)) {
        exported_ = either(exported_ ? exported_ : clean(), taint(value));
      } else {
        copied_ = copied_ ? builder().binary(Op::UMin, copied_, taint(value)) : taint(value);
      }
    }
    if (continued_.contains(node)) return;
    report(either(exported_ ? exported_ : clean(), copied_ ? copied_ : clean()));
    exported_ = copied_ = nullptr;
  }

  void rewriteEffect(Node* node) {
    const std::span<Node* const> operands = node->operands;
    const Node* local = localOf(node);
    if (isAccess(node->op)) report(anyOf(operands.first(kDataOperand)));
    if (local) {
      if (suspects_.hasLocal(local->imm)) trackAccess(node, shadows_[local->imm]);
    } else if (node->op == Op::Store && copies_.contains(node->location)) {
      notePiece(node);
    } else if (node->op == Op::Store || node->op == Op::Call) {
      reportExported(node, operands.subspan(node->op == Op::Store ? kDataOperand : 0));
    } else if (node->op == Op::Atomic || node->op == Op::RayQuery) {
      report(anyOf(operands.subspan(kDataOperand)));
    } else if (node->op == Op::StoreQuads) {
      // A vertex shader's output is only a copy: whether it matters is up to the fragment shader.
      report(either(taint(operands[2]), builder().select(mapped(operands[2]), taint(operands[1]), clean())));
    }
    copy(node);
  }

  void rewrite(Node* node) override {
    track(node);
    const auto found = copies_.find(node->location);
    if (found != copies_.end() && found->second.end == node) finishCopy(found->second);
  }

  void track(Node* node) {
    switch (node->op) {
      case Op::Block:
        bind(node, builder().beginBlock(node->seal()));
        rewriteRegion(node->body);
        return bindResults(node, builder().endBlock());
      case Op::Loop:
        bind(node, builder().beginLoop(withTaints(node->operands, node)));
        bindResults(node, mapped(node)->results);
        rewriteRegion(node->body);
        return builder().endLoop();
      case Op::Break:
      case Op::Continue: return builder().jump(mapped(node->target), withTaints(node->operands, node->target));
      case Op::If:
      case Op::Ballot: report(taint(node->operands[0])); return copy(node);
      default:
        if (familyOf(node->op) == Family::Effect) return rewriteEffect(node);
        if (suspects_.hasValue(node)) taints_[node->id] = taintOfOperation(node);
        copy(node);
    }
  }

  Suspects suspects_;
  std::vector<Value> taints_;
  std::vector<Shadow> shadows_;
  std::unordered_set<const Node*> continued_;  // stores that are not the last of their instruction
  std::map<LocationId, Copy> copies_;
  std::optional<size_t> call_;
  Value exported_ = nullptr;
  Value copied_ = nullptr;
};

}  // namespace

Function trackLocals(Function function) { return LocalTracker(std::move(function)).run(); }

}  // namespace scoria::compiler::checkers
