// Structured control flow under a mask.
//
// Where the lanes agree, a branch is a branch. Where they can disagree, each arm runs in turn for its own lanes, and
// is skipped if it has none. A jump that leaves other lanes behind parks its lanes at the target, with their values,
// and goes on where the innermost of the waiting lanes are.
#include <algorithm>
#include <ranges>

#include "compiler/codegen/calls.hpp"
#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/read_ahead.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

constexpr size_t kCheapArmNodes = 12;  // testing for an empty mask, and mispredicting it, costs about as much

class ControlFlow {
 public:
  ControlFlow(Emitter& emitter, Calls& calls)
      : emitter_(emitter), code_(emitter.code), divergence_(emitter.divergence), calls_(calls) {}

  // Returns whether control can reach the region's end.
  bool emitRegion(const Nodes& region) {
    const size_t outerWindows = emitter_.pointerWindows.size();
    const bool falls = std::ranges::all_of(region, [&](const Node* node) { return emitNode(node); });
    emitter_.pointerWindows.resize(outerWindows);
    return falls;
  }

 private:
  struct OpenConstruct {
    const Node* node = nullptr;
    Label next = nullptr;      // the end of a Block, of an arm, or of a Loop's iteration
    Val arrived = nullptr;     // a variable for the lanes that get there, unless they are those that entered
    std::vector<Val> results;  // variables
    bool hasParked = false;
  };

  bool emitNode(const Node* node) {
    switch (familyOf(node->op)) {
      case Family::Input: emitInput(emitter_, node); return true;
      case Family::Window:
        emitter_.windows[node] = resolveWindow(emitter_, node);
        if (node->op == Op::PointerWindow) emitter_.pointerWindows.push_back(node);
        return true;
      case Family::Import:
        if (!calls_.isParameter(node)) emitter_.define(node, valueFor(node, node->operands[0]));
        return true;
      case Family::Subgroup: emitSubgroupOperation(emitter_, node); return true;
      case Family::Effect:
        if (!isAccess(node->op)) {
          emitEffect(emitter_, node, branchDepth_);
        } else if (const analysis::AccessGroup* group = emitter_.accessGroups.at(node)) {
          emitAccesses(emitter_, *group);
        }
        return true;
      case Family::Control: return emitControl(node);
      default: emitOperation(emitter_, node); return true;
    }
  }

  bool emitControl(const Node* node) {
    switch (node->op) {
      case Op::If: {
        ++branchDepth_;
        const bool falls = divergence_.diverges(node) ? emitDivergentIf(node) : emitUniformIf(node);
        --branchDepth_;
        return falls;
      }
      case Op::Block: calls_.isCall(node) ? emitCall(node) : emitBlock(node); return true;
      case Op::Loop: emitLoop(node); return false;
      default:
        deliver(node);
        code_.jump(divergence_.diverges(node) ? innermostWaiting() : openAt(node->target).next);
        return false;
    }
  }

  Val noLanes() { return code_.zero({Type::Bool, emitter_.lanes}); }
  Val arrivalsOf(const Node* construct) { return divergence_.leaks(construct) ? code_.variable(noLanes()) : nullptr; }

  void arrive(Val arrived) {
    if (arrived) code_.set(arrived, code_.either(code_.get(arrived), emitter_.mask));
  }

  OpenConstruct& openAt(const Node* target) {
    return *std::ranges::find(open_ | std::views::reverse, target, &OpenConstruct::node);
  }

  Label innermostWaiting() {
    const auto diverges = [&](const OpenConstruct& open) { return divergence_.diverges(open.node); };
    return std::ranges::find_if(open_ | std::views::reverse, diverges)->next;
  }

  // Goes on after a construct with the lanes that finished it, if there are any.
  void reconverge(const Node* construct, Val arrived, Val entered) {
    emitter_.mask = arrived ? code_.get(arrived) : entered;
    if (!arrived || !divergence_.diverges(construct)) return;
    Label some = code_.label();
    code_.branch(code_.any(emitter_.mask), some, innermostWaiting());
    code_.enter(some);
  }

  bool emitUniformIf(const Node* node) {
    Val entered = emitter_.mask;
    Val arrived = arrivalsOf(node);
    const std::array arms{code_.label(), code_.label()};
    Label end = nullptr;
    code_.branch(emitter_.held(node->operands[0]), arms[0], arms[1]);
    for (Label arm : arms) {
      code_.enter(arm);
      emitter_.mask = entered;
      if (!emitRegion(arm == arms[0] ? node->body : node->otherwise)) continue;
      arrive(arrived);
      if (!end) end = code_.label();
      code_.jump(end);
    }
    if (!end) return false;
    code_.enter(end);
    reconverge(node, arrived, entered);
    return true;
  }

  static bool isCheap(const Nodes& arm) {
    return arm.size() <= kCheapArmNodes &&
           std::ranges::all_of(arm, [](const Node* node) { return isPure(node->op) || isJump(node->op); });
  }

  // Returns whether the arm can reach its end.
  bool emitMaskedArm(const Node* node, const Nodes& arm, Val arrived) {
    if (isCheap(arm)) {
      const bool jumps = !arm.empty() && isJump(arm.back()->op);
      for (const Node* step : std::span(arm).first(arm.size() - (jumps ? 1 : 0))) emitNode(step);
      jumps ? deliver(arm.back()) : arrive(arrived);
      return !jumps;
    }
    Label run = code_.label();
    Label next = code_.label();
    code_.branch(code_.any(emitter_.mask), run, next);
    code_.enter(run);
    open_.push_back({node, next});
    const bool falls = emitRegion(arm);
    open_.pop_back();
    if (falls) {
      arrive(arrived);
      code_.jump(next);
    }
    code_.enter(next);
    return falls;
  }

  bool emitDivergentIf(const Node* node) {
    Val entered = emitter_.mask;
    Val arrived = arrivalsOf(node);
    Val condition = emitter_.vector(node->operands[0]);
    bool falls = false;
    // The first lanes to park need no blend, so an arm that always runs goes before one that may be skipped.
    const bool swapped = isCheap(node->otherwise) && !isCheap(node->body);
    for (const bool taken : {!swapped, swapped}) {
      emitter_.mask = code_.both(entered, taken ? condition : code_.complement(condition));
      falls = emitMaskedArm(node, taken ? node->body : node->otherwise, arrived) || falls;
    }
    if (falls) {
      reconverge(node, arrived, entered);
    } else if (arrived) {
      code_.jump(innermostWaiting());
    } else {
      code_.leave();  // never reached: both arms are endless loops
    }
    return falls;
  }

  Val valueFor(const Node* result, const Node* value) {
    return emitter_.shape(result).isLinear() ? emitter_.held(value) : emitter_.vector(value);
  }

  // Hands the active lanes and their values to the jump's target.
  void deliver(const Node* jump) {
    OpenConstruct& target = openAt(jump->target);
    const auto isLoop = [](const OpenConstruct& open) { return open.node->op == Op::Loop; };
    const bool repeats = std::any_of(&target + 1, open_.data() + open_.size(), isLoop);
    const bool blends = divergence_.diverges(target.node) && (target.hasParked || repeats);
    for (const Node* result : target.node->results) {
      Val variable = target.results[result->imm];
      Val value = valueFor(result, jump->operands[result->imm]);
      code_.set(variable, blends ? code_.select(emitter_.mask, value, code_.get(variable)) : value);
    }
    arrive(target.arrived);
    target.hasParked = true;
  }

  void defineResults(const OpenConstruct& open) {
    for (const Node* result : open.node->results) emitter_.define(result, code_.get(open.results[result->imm]));
  }

  OpenConstruct emitBody(OpenConstruct open) {
    open_.push_back(std::move(open));
    emitRegion(open_.back().node->body);
    open = std::move(open_.back());
    open_.pop_back();
    code_.enter(open.next);
    return open;
  }

  void emitBlock(const Node* node) {
    Val entered = emitter_.mask;
    OpenConstruct open{node, code_.label(), arrivalsOf(node)};
    for (const Node* result : node->results)
      open.results.push_back(code_.variable(code_.zero(emitter_.formOf(result))));
    open = emitBody(std::move(open));
    reconverge(node, open.arrived, entered);
    defineResults(open);
  }

  void emitCall(const Node* node) {
    calls_.emit(node, loopDepth_, [&](const Node* callee) { ControlFlow(emitter_, calls_).emitBlock(callee); });
  }

  void emitLoop(const Node* node) {
    OpenConstruct open{node, code_.label(), divergence_.leaks(node) ? code_.variable(emitter_.mask) : nullptr};
    for (const Node* result : node->results) {
      open.results.push_back(code_.variable(valueFor(result, node->operands[result->imm])));
    }
    beginReadingAhead(emitter_, node);
    Label header = code_.beginLoop();
    if (open.arrived) {
      emitter_.mask = code_.get(open.arrived);
      code_.set(open.arrived, noLanes());
    }
    Val entered = emitter_.mask;
    defineResults(open);
    pollStop(emitter_, node, loopDepth_++);
    open = emitBody(std::move(open));
    --loopDepth_;
    reconverge(node, open.arrived, entered);
    code_.jump(header);
    code_.endLoop();
  }

  Emitter& emitter_;
  Code& code_;
  const analysis::Divergence& divergence_;
  Calls& calls_;
  std::vector<OpenConstruct> open_;  // without the uniform Ifs
  uint32_t branchDepth_ = 0;
  uint32_t loopDepth_ = 0;
};

}  // namespace

bool emitControlFlow(Emitter& emitter) {
  Calls calls(emitter);
  return ControlFlow(emitter, calls).emitRegion(emitter.function.body());
}

}  // namespace scoria::compiler::codegen
