// Unrolls loops that have a small, constant number of iterations.
//
// Unrolling makes the counter a constant. That removes the checks of indices into shared arrays, and lets a local array
// that the counter indexes live in registers, which is worth a much larger body. Otherwise it mostly costs compile
// time, so the budget is small.
#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>
#include <utility>

#include "compiler/ir/access.hpp"
#include "compiler/ir/evaluate.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;
using Known = std::optional<uint64_t>;

constexpr uint64_t kMaxIterations = 64;
constexpr uint64_t kUnrollBudget = 500;      // in the units of `costOf`
constexpr uint64_t kPromotionBudget = 2000;  // when unrolling can free a local array
constexpr uint64_t kPromotableBytes = 128;   // a larger array would be spilled from the registers again
constexpr uint64_t kFunctionGrowthBudget = 40000;
constexpr int kEvaluationDepth = 5;

class LoopUnroller : public Rewriter {
 public:
  explicit LoopUnroller(Function function) : Rewriter(std::move(function)) {}

 private:
  struct Size {
    uint64_t cost = 0;
    bool indexesLocalArray = false;
    bool hasBarrier = false;
  };

  // `counters` holds what is known of the loop's results in some iteration.
  Known valueOf(const Node* value, const Node* loop, std::span<const Known> counters, int depth = kEvaluationDepth) {
    if (value->op == Op::Result && value->target == loop) return counters[value->imm];
    if (value->isConstant()) return value->imm;
    if (value->id < loop->id && mapped(value) && mapped(value)->isConstant() && !sizing_) return mapped(value)->imm;
    if (depth == 0 || !isPure(value->op) || value->operands.empty()) return std::nullopt;
    std::array<uint64_t, 3> bits{};
    bool known = true;
    for (size_t i = 0; i < value->operands.size(); ++i) {
      const Known operand = valueOf(value->operands[i], loop, counters, depth - 1);
      known = known && operand;
      bits[i] = operand.value_or(0);
    }
    if (!known) return std::nullopt;
    return evaluate(value->op, value->type, value->operands[0]->type, std::span(bits).first(value->operands.size()));
  }

  // Whether an iteration is certain to leave the loop at one of the tests that it runs first or last.
  bool leaves(const Nodes& region, const Node* loop, std::span<const Known> counters) {
    for (const Node* node : region) {
      if (isJump(node->op)) return node->target->id < loop->id;
      if (node->op == Op::Block && leaves(node->body, loop, counters)) return true;
      if (node->op != Op::If) continue;
      const Known condition = valueOf(node->operands[0], loop, counters);
      if (condition && leaves(*condition != 0 ? node->body : node->otherwise, loop, counters)) return true;
    }
    return false;
  }

  // How many times the loop goes round again, if that is known.
  Known repeatsOf(const Node* loop) {
    std::vector<const Node*> continues;
    forEachNode(loop->body, [&](const Node* node) {
      if (node->op == Op::Continue && node->target == loop) continues.push_back(node);
    });
    if (continues.size() != 1) return std::nullopt;
    std::vector<Known> counters(loop->results.size());
    for (size_t i = 0; i < counters.size(); ++i) counters[i] = valueOf(loop->operands[i], loop, counters);
    for (uint64_t repeats = 0; repeats <= kMaxIterations; ++repeats) {
      if (leaves(loop->body, loop, counters)) return repeats;
      std::vector<Known> next(counters.size());
      for (size_t i = 0; i < next.size(); ++i) {
        if (counters[i]) next[i] = valueOf(continues[0]->operands[i], loop, counters);
      }
      if (next == counters) break;
      counters = std::move(next);
    }
    return std::nullopt;
  }

  // Whether the value is made only of constants and of the counters of loops that start from constants.
  static bool followsCounters(const Node* value, int depth = 2 * kEvaluationDepth) {
    if (value->op == Op::Result)
      return value->target->op == Op::Loop && value->target->operands[value->imm]->isConstant();
    if (value->isConstant()) return true;
    return depth > 0 && isPure(value->op) && !value->operands.empty() &&
           std::ranges::all_of(value->operands,
                               [&](const Node* operand) { return followsCounters(operand, depth - 1); });
  }

  // Whether unrolling will fold the node, or an addressing mode will absorb it.
  static bool vanishes(const Node* node) {
    if (isJump(node->op) || isForDebugger(node->op) || node->op == Op::Count || familyOf(node->op) == Family::Window)
      return true;
    if (node->op == Op::If) return followsCounters(node->operands[0], kEvaluationDepth);
    if (!isPure(node->op) || node->operands.empty()) return false;
    return followsCounters(node, kEvaluationDepth) || (node->type == Type::I64 && node->op <= Op::Mul);
  }

  void addAccess(const Node* access, Size& size) {
    const Node* window = access->operands[kWindowOperand];
    const Node* offset = access->operands[kOffsetOperand];
    const bool local = window->op == Op::PrivateWindow;
    const bool promotable = local && resources().privateBytes[window->imm] <= kPromotableBytes;
    // Private memory takes an access for each component.
    const size_t accesses = local && !promotable ? componentsOf(access).size() : 1;
    size.cost += accesses * (local || window->op == Op::SharedWindow ? 2 : 16);
    if (promotable && !offset->isConstant() && followsCounters(offset)) size.indexesLocalArray = true;
  }

  void addRegion(const Nodes& region, Size& size) {
    for (const Node* node : region) {
      if (!vanishes(node)) ++size.cost;
      if (isAccess(node->op)) addAccess(node, size);
      if (node->op == Op::Call || node->op == Op::RayQuery) size.cost += 40;
      if (node->op == Op::Barrier) size.hasBarrier = true;
      if (node->op != Op::Loop) {
        addRegion(node->body, size);
        addRegion(node->otherwise, size);
        continue;
      }
      const Size inner = sizeOf(node);
      const bool wasSizing = std::exchange(sizing_, true);
      const Known repeats = repeatsOf(node);
      sizing_ = wasSizing;
      size.cost += repeats && fits(inner, *repeats) ? inner.cost * std::max<uint64_t>(*repeats, 1) : inner.cost + 40;
      size.indexesLocalArray = size.indexesLocalArray || inner.indexesLocalArray;
      size.hasBarrier = size.hasBarrier || inner.hasBarrier;
    }
  }

  // Of one iteration, with the loops inside it unrolled where they will be.
  Size sizeOf(const Node* loop) {
    if (const auto found = sizes_.find(loop); found != sizes_.end()) return found->second;
    Size size;
    addRegion(loop->body, size);
    return sizes_[loop] = size;
  }

  static bool fits(const Size& size, uint64_t repeats) {
    const bool frees = size.indexesLocalArray && !size.hasBarrier;
    return repeats <= 1 || size.cost * repeats <= (frees ? kPromotionBudget : kUnrollBudget);
  }

  void rewrite(Node* node) override {
    if (node->op != Op::Loop || growth_ > kFunctionGrowthBudget) return copyCounted(node);
    const Known repeats = repeatsOf(node);
    if (!repeats || !fits(sizeOf(node), *repeats)) return copyCounted(node);

    // Each iteration is a block, which its Continue leaves with the values for the next.
    ++unrolling_;
    std::vector<Value> values = mapped(node->operands);
    for (uint64_t i = 0; i <= *repeats && builder().reachable(); ++i) {
      bind(node->results, values);
      bind(node, builder().beginBlock());
      rewriteRegion(node->body);
      values = builder().endBlock();
    }
    --unrolling_;
    if (!builder().reachable()) return;

    // A jump past the test can outlast the prediction. What is left stays a loop.
    builder().setLocation(node->location);
    bind(node, builder().beginLoop(values));
    bind(node->results, mapped(node)->results);
    rewriteRegion(node->body);
    builder().endLoop();
  }

  void copyCounted(Node* node) {
    if (unrolling_ > 0) ++growth_;
    copy(node);
  }

  std::unordered_map<const Node*, Size> sizes_;
  uint64_t growth_ = 0;
  uint32_t unrolling_ = 0;
  bool sizing_ = false;  // the loop in question has not been reached yet, so nothing around it is mapped
};

}  // namespace

Function unrollLoops(Function function) { return LoopUnroller(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
