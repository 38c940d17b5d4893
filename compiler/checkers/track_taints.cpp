// Gives each value that could be unset or undefined a taint, and each variable that could hold one a second variable
// for its taints.
//
// Such a value is no fault by itself: compilers copy whole vectors, structures and `out` parameters of which only a
// part matters, and shaders compute both sides of a choice. The fault comes when the value decides a branch or an
// address, or leaves the invocation. The other passes then fold away the taints that are known.
#include "compiler/checkers/track_taints.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "compiler/checkers/suspects.hpp"
#include "compiler/checkers/taint_rules.hpp"
#include "compiler/ir/access.hpp"
#include "compiler/ir/taint.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::checkers {
namespace {

using namespace ir;

constexpr uint32_t kTaintBytes = sizeof(uint32_t);
constexpr uint32_t kLongestUnrolledTaints = 64;
constexpr size_t kDescriptorOperands = 2;  // of a sample

class TaintTracker : public passes::Rewriter {
 public:
  TaintTracker(Function function, const Options& options)
      : Rewriter(std::move(function)),
        tracksLocals_(options.checks.uninit),
        suspects_(source(), resources().privateBytes.size(), options),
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
    report(grave(anyOf(componentsOf(store))));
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
              std::array{b.u32(tracksLocals_ ? kNeverStored : 0)});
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
  Value either(Value a, Value b) { return eitherTaint(builder(), a, b); }
  Value grave(Value found) {
    if (!suspects_.hasGraveSources()) return clean();
    return builder().select(builder().binary(Op::SLt, found, clean()), found, clean());
  }
  Value anyOf(std::span<Node* const> values) {
    Value all = clean();
    for (const Node* value : values) all = either(all, taint(value));
    return all;
  }

  void report(Value found) { reportTaint(builder(), found); }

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
        if (tracksLocals_) {
          Value unset = b.u32(taintOf(access->location, TaintSource::UnsetLocal));
          held = b.select(b.binary(Op::Eq, held, b.u32(kNeverStored)), unset, held);
        }
        taints_[component->id] = b.select(valid, held, clean());
      }
      offset = b.binary(Op::Add, offset, b.u64(uint64_t{byteSize(component->type)} * shadow.scale));
    }
  }

  void trackPushConstants(const Node* load) {
    constexpr uint32_t kWordBytes = sizeof(uint32_t);
    Builder& b = builder();
    Value offset = mapped(load->operands[kOffsetOperand]);
    for (const Node* component : load->results) {
      const uint32_t sizeBytes = byteSize(component->type);
      Value unset = b.pure(Op::UnsetPushes, Type::I64, {});
      Value own = b.binary(Op::LShr, unset, b.binary(Op::UDiv, offset, b.u64(kWordBytes)));
      Value isUnset = b.binary(Op::Ne, b.binary(Op::And, own, b.u64(sizeBytes > kWordBytes ? 3 : 1)), b.u64(0));
      isUnset = b.binary(Op::And, isUnset, mapped(load->operands[kValidOperand]));
      taints_[component->id] = taintWhere(b, isUnset, TaintSource::UnsetPushConstant);
      offset = b.binary(Op::Add, offset, b.u64(sizeBytes));
    }
  }

  void trackOperation(const Node* node) {
    std::vector<Value> taints;
    for (const Node* operand : node->operands) taints.push_back(taint(operand));
    taints_[node->id] = taintOfOperation(builder(), node, mapped(node->operands), taints);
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
        exported_ = either(exported_ ? exported_ : clean(), grave(taint(value)));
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
    } else if (suspects_.readsPushConstants(node)) {
      trackPushConstants(node);
    } else if (node->op == Op::Call && node->access.isSample) {
      report(anyOf(operands.first(kDescriptorOperands)));
      for (const Node* result : node->results) taints_[result->id] = anyOf(operands.subspan(kDescriptorOperands));
    } else if (node->op == Op::Store && copies_.contains(node->location)) {
      notePiece(node);
    } else if (node->op == Op::Store || node->op == Op::Call) {
      reportExported(node, operands.subspan(node->op == Op::Store ? kDataOperand : 0));
    } else if (node->op == Op::Atomic || node->op == Op::RayQuery) {
      report(anyOf(operands.subspan(kDataOperand)));
    } else if (node->op == Op::StoreLanes) {
      // A vertex shader often leaves a part of an output unset, which matters only if the fragment shader uses it.
      report(grave(taint(operands[1])));
    } else if (node->op == Op::StoreQuads) {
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
        if (suspects_.hasValue(node)) trackOperation(node);
        node->op == Op::Taint ? bind(node, mapped(node->operands[0])) : copy(node);
    }
  }

  bool tracksLocals_;
  Suspects suspects_;
  std::vector<Value> taints_;
  std::vector<Shadow> shadows_;
  std::unordered_set<const Node*> continued_;  // stores that are not the last of their instruction
  std::map<LocationId, Copy> copies_;

  Value exported_ = nullptr;
  Value copied_ = nullptr;
};

}  // namespace

Function trackTaints(Function function, const Options& options) {
  return TaintTracker(std::move(function), options).run();
}

}  // namespace scoria::compiler::checkers
