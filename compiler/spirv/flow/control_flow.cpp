#include "compiler/spirv/flow/control_flow.hpp"

#include <algorithm>
#include <ranges>

#include "compiler/spirv/debug/annotator.hpp"
#include "compiler/spirv/debug/line_counters.hpp"
#include "compiler/spirv/flow/call_graph.hpp"
#include "compiler/spirv/flow/case_tree.hpp"
#include "compiler/spirv/flow/sealed_call.hpp"
#include "compiler/spirv/limits.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/reader/tools.hpp"
#include "compiler/spirv/stage/graphics_shader.hpp"
#include "compiler/spirv/stage/ray_shader.hpp"
#include "compiler/spirv/storage/aggregates.hpp"
#include "compiler/spirv/storage/transfer.hpp"
#include "compiler/spirv/strict/undefined.hpp"
#include "compiler/spirv/strict/uniformity.hpp"

namespace scoria::compiler::spirv {
namespace {

// What all the calls of one translation share.
struct Inlining {
  Translator& translator;
  CallGraph functions;
  ir::Node* invocationEnd = nullptr;
  uint32_t depth = 0;
  LineCounters counters;  // none, unless lines are counted
};

// A block to go on with, and the scalars of its phis. They travel as the operands of jumps, except that large
// values go through memory.
struct Edge {
  const BasicBlock* target = nullptr;
  Scalars values;
};

using Joins = std::span<const BasicBlock* const>;

// One call of a function.
class Activation {
 public:
  Activation(Inlining& inlining, Id function, LocationId caller)
      : inlining_(inlining),
        translator_(inlining.translator),
        builder_(translator_.builder()),
        annotator_(translator_.annotator()),
        function_(function),
        graph_(inlining.functions.function(function)),
        resultType_(translator_.resultType(translator_.module().definition(function))),
        caller_(caller) {}

  // Returns the result, if the function can return.
  Object run(std::span<const Object> arguments) {
    for (size_t i = 0; i < std::min(arguments.size(), graph_.parameters().size()); ++i) {
      translator_.define(*graph_.parameters()[i], arguments[i]);
    }
    if (annotator_) annotator_->enter(function_, graph_.parameters());
    end_ = builder_.beginBlock();
    follow({graph_.blocks().data()});
    Scalars scalars = builder_.endBlock();
    const bool isLarge = resultType_.isLarge() && builder_.reachable();
    if (annotator_ && isLarge) {
      std::ranges::copy(translator_.aggregates().asScalars(largeResult_).scalars, std::back_inserter(scalars));
    }
    if (annotator_) annotator_->leave(scalars);
    return isLarge || !builder_.reachable() ? largeResult_ : translator_.makeObject(resultType_, scalars);
  }

 private:
  // Every path through the code that this adds ends in a jump.
  void follow(Edge edge) {
    kFlowNesting.enforce(++inlining_.depth);
    while (edge.target && builder_.reachable()) edge = translateTree(*edge.target, edge.values);
    --inlining_.depth;
  }

  // Translates a block and its joins, apart from the last piece. That is returned, to keep sequences from nesting.
  Edge translateTree(const BasicBlock& block, const Scalars& values) {
    Joins joins = block.joins;
    if (!joins.empty()) {
      kFlowNesting.enforce(inlining_.depth + joins.size());
      inlining_.depth += joins.size() - 1;
    }
    Edge next;
    if (block.isLoopHeader()) {
      const size_t inside = std::ranges::find(joins, block.merge) - joins.begin();
      open(joins.subspan(inside));
      translateLoop(block, values, joins.first(inside));
      next = close({}, joins.subspan(inside));
    } else {
      open(joins);
      next = close(translateBlock(block, values), joins);
    }
    if (!joins.empty()) inlining_.depth -= joins.size() - 1;
    return next;
  }

  void translateLoop(const BasicBlock& header, const Scalars& initial, Joins joins) {
    locate(*header.header);
    ir::Node* loop = targets_[&header] = builder_.beginLoop(initial);
    open(joins);
    follow(close(translateBlock(header, loop->results), joins));
    targets_.erase(&header);
    builder_.endLoop();
  }

  void open(Joins joins) {
    for (const BasicBlock* join : std::views::reverse(joins)) targets_[join] = builder_.beginBlock();
  }

  Edge close(Edge next, Joins joins) {
    for (const BasicBlock* join : joins) {
      follow(std::move(next));
      targets_.erase(join);
      next = {join, builder_.endBlock()};
    }
    return next;
  }

  Edge translateBlock(const BasicBlock& block, std::span<const ir::Value> values) {
    for (const Instruction* phi : block.phis) {
      const Type& type = translator_.resultType(*phi);
      if (type.isLarge()) {
        Aggregates& aggregates = translator_.aggregates();
        locate(*phi);
        translator_.define(*phi, aggregates.load(phi->result(), aggregates.meetingPlace(phi->result(), type)));
        continue;
      }
      const size_t size = std::min(Translator::valueSize(type), values.size());
      translator_.define(*phi, values.first(size));
      values = values.subspan(size);
    }
    count(block.label);
    if (annotator_) annotator_->beginBlock(block);
    for (const Instruction* instruction : block.body) {
      if (annotator_) annotator_->before(*instruction);
      translateInstruction(*instruction);
      translator_.enforceOperationLimit();
      if (!builder_.reachable()) return {};
      if (instruction->op() == spv::Op::OpFunctionCall) count(instruction->result());
      if (annotator_) annotator_->after(*instruction);
    }
    if (annotator_) annotator_->before(*block.terminator);
    return translateTerminator(block);
  }

  void count(Id opener) {
    const auto found = inlining_.counters.byOpener.find(static_cast<uint32_t>(opener));
    if (found == inlining_.counters.byOpener.end()) return;
    builder_.effect(ir::Op::Count, ir::Type::Void, std::array{builder_.boolean(true)},
                    ir::Increment{found->second}.pack());
  }

  void translateInstruction(const Instruction& instruction) {
    if (isLeftOut(translator_, instruction)) return;
    if (!translator_.options().checks.strict) return translateByFamily(instruction);
    locate(instruction);
    checkDescriptorUniformity(translator_, instruction);
    translateByFamily(instruction);
    taintUndefinedResult(translator_, instruction);
  }

  void translateByFamily(const Instruction& instruction) {
    if (!usesAggregateInMemory(translator_, instruction) && translatePure(translator_, instruction)) return;
    locate(instruction);
    if (instruction.op() == spv::Op::OpFunctionCall) return call(instruction);
    if (!translateEffect(translator_, instruction)) rejectUnsupported(translator_.module(), instruction);
  }

  void locate(const Instruction& instruction) { translator_.locate(instruction, caller_); }

  void call(const Instruction& instruction) {
    std::vector<Object> arguments;
    for (size_t i = 1; i < instruction.size(); ++i) arguments.push_back(translator_.operand(instruction, i));
    const LocationId location = builder_.location();
    const Id callee = instruction.id(0);
    const auto run = [&](std::span<const Object> given) { return Activation(inlining_, callee, location).run(given); };
    const Object result =
        inlining_.functions.isSealed(callee) ? callSealed(translator_, arguments, run) : run(arguments);
    if (!builder_.reachable()) return;
    if (result.place) builder_.setLocation(location);
    translator_.define(instruction, translator_.aggregates().passOn(instruction.result(), result));
  }

  // A value that leaves with a jump. All jumps to one place have to agree on their types.
  Object carried(const Instruction& user, Id id, const Type& type) {
    const Object value = translator_.object(id);
    if (value.type != &type || (!value.place && value.size() != type.scalarCount)) {
      user.reject("is given a value that it cannot take");
    }
    return value;
  }

  Pointer putInMeetingPlace(const Instruction& user, Id owner, const Object& value) {
    const Pointer place = translator_.aggregates().meetingPlace(owner, *value.type);
    locate(user);
    storeValue(translator_, place, value);
    return place;
  }

  void returnValue(const Instruction& terminator) {
    const Object value = carried(terminator, terminator.id(0), resultType_);
    if (!resultType_.isLarge()) return builder_.jump(end_, value.scalars);
    const bool isOnlyReturn = graph_.valueReturns() == 1 && value.place;
    largeResult_ =
        isOnlyReturn ? value : translator_.aggregates().valueAt(putInMeetingPlace(terminator, function_, value));
    builder_.jump(end_);
  }

  Expr selector(const BasicBlock& block) {
    const Object value = translator_.operand(*block.terminator, 0);
    const bool fits = block.cases.empty() ? value.type->scalar == ir::Type::Bool : ir::isInteger(value.type->scalar);
    if (!fits || value.type->kind != Type::Kind::Scalar)
      block.terminator->reject("branches on a value of the wrong type");
    return value[0];
  }

  Edge edge(const BasicBlock& from, const BasicBlock& to) {
    Edge result{&to};
    if (to.phis.empty()) return result;
    const auto found = to.incoming.find(from.label);
    if (found == to.incoming.end() || found->second.size() != to.phis.size()) {
      to.phis[0]->reject("does not have one value for each way into its block");
    }
    for (size_t i = 0; i < to.phis.size(); ++i) {
      const Instruction& phi = *to.phis[i];
      const Object value = carried(phi, found->second[i], translator_.resultType(phi));
      if (value.type->isLarge()) {
        putInMeetingPlace(phi, phi.result(), value);
        continue;
      }
      std::ranges::copy(value.scalars, std::back_inserter(result.values));
      kValueScalars.enforce(result.values.size());
    }
    translator_.countScalars(result.values.size());
    return result;
  }

  // Jumps if the target's place is elsewhere. Otherwise it belongs here, and is returned.
  Edge branch(const BasicBlock& from, const BasicBlock& to) {
    Edge next = edge(from, to);
    if (const auto found = targets_.find(&to); found != targets_.end()) {
      if (to.isFallenInto && found->second->op == ir::Op::Block) next.values.push_back(builder_.boolean(true));
      builder_.jump(found->second, next.values);
      return {};
    }
    if (to.isJoin() || to.order <= from.order) from.terminator->reject("breaks the rules of structured control flow");
    return next;
  }

  Edge translateTerminator(const BasicBlock& block) {
    const Instruction& terminator = *block.terminator;
    if (block.successors.size() == 1) return branch(block, *block.successors[0]);
    switch (terminator.op()) {
      case spv::Op::OpBranchConditional: return translateConditional(block);
      case spv::Op::OpSwitch: translateSwitch(block); break;
      case spv::Op::OpReturn:
        if (resultType_.kind != Type::Kind::Void) terminator.reject("returns without a value");
        builder_.jump(end_);
        break;
      case spv::Op::OpReturnValue: returnValue(terminator); break;
      case spv::Op::OpIgnoreIntersectionKHR:
        RayShader::of(translator_, terminator, {Stage::AnyHit}).leave(HitVerdict::Ignore);
        break;
      case spv::Op::OpTerminateRayKHR:
        RayShader::of(translator_, terminator, {Stage::AnyHit}).leave(HitVerdict::AcceptAndEnd);
        break;
      case spv::Op::OpKill:
      case spv::Op::OpTerminateInvocation:
      case spv::Op::OpUnreachable: builder_.jump(inlining_.invocationEnd); break;
      default: rejectUnsupported(translator_.module(), terminator);
    }
    return {};
  }

  Edge translateConditional(const BasicBlock& block) {
    Expr condition = selector(block);
    const BasicBlock* taken = block.successors[0];
    const BasicBlock* other = block.successors[1];
    const bool isSelection = block.merge && !block.isLoopHeader();
    if (isSelection ? taken == block.merge : !targets_.contains(taken)) {
      std::swap(taken, other);
      condition = ~condition;
    }
    builder_.beginIf(condition);
    follow(branch(block, *taken));
    if (isSelection) {
      builder_.beginElse();
      follow(branch(block, *other));
    }
    builder_.endIf();
    return builder_.reachable() ? branch(block, *other) : Edge{};
  }

  Expr matches(const BasicBlock& block, const BasicBlock::Case& which) {
    const Expr value = selector(block);
    Expr any = translator_.expr(builder_.boolean(false));
    for (const BasicBlock::Case& each : which.isDefault ? std::span(block.cases) : std::span(&which, 1)) {
      if (each.isDefault) continue;
      for (const uint64_t literal : each.literals) any = any | eq(value, literal);
    }
    return which.isDefault ? ~any : any;
  }

  void translateSwitch(const BasicBlock& block) {
    const Expr value = selector(block);
    const CaseTrees arranged = arrangeCases(block, ir::allOnes(value.type()));
    for (const std::vector<CaseChain>& tree : arranged.trees) {
      const uint64_t least = tree.front().least;
      builder_.beginIf(ule(value - least, tree.back().greatest - least));
      searchCases(block, tree, tree.back().greatest);
      builder_.endIf();
    }
    translateCases(block, arranged.rest, true);
  }

  // For a selector from the first chain's least label up to `greatest`. Lanes that match no label come out at the end.
  void searchCases(const BasicBlock& block, std::span<const CaseChain> chains, uint64_t greatest) {
    if (!builder_.reachable()) return;
    if (chains.size() == 1) {
      return translateCases(block, chains[0].cases, !chains[0].hasGaps() && chains[0].greatest == greatest);
    }
    const size_t half = chains.size() / 2;
    kFlowNesting.enforce(++inlining_.depth);
    builder_.beginIf(ult(selector(block), chains[half].least));
    searchCases(block, chains.first(half), chains[half].least - 1);
    builder_.beginElse();
    searchCases(block, chains.subspan(half), greatest);
    builder_.endIf();
    --inlining_.depth;
  }

  // A sequence of Ifs. A case that falls through leaves a Block, with the next case's phis and a flag that makes its
  // test pass. The last case needs no test if every lane is known to take one of them.
  void translateCases(const BasicBlock& block, Cases cases, bool takeAll) {
    Scalars fallen;
    for (const BasicBlock::Case& each : cases) {
      if (!builder_.reachable()) return;
      const BasicBlock* next = fallsInto(block, each);
      if (next) targets_[next] = builder_.beginBlock();

      Expr taken = takeAll && &each == &cases.back() ? translator_.expr(builder_.boolean(true)) : matches(block, each);
      if (!fallen.empty()) taken = taken | fallen.back();
      builder_.beginIf(taken);
      follow(fallen.empty() ? branch(block, *each.target) : Edge{each.target, {fallen.begin(), fallen.end() - 1}});
      builder_.endIf();

      fallen.clear();
      if (!next) continue;
      Scalars direct = edge(block, *next).values;
      direct.push_back(builder_.boolean(false));
      builder_.jump(targets_.extract(next).mapped(), direct);
      fallen = builder_.endBlock();
    }
  }

  Inlining& inlining_;
  Translator& translator_;
  ir::Builder& builder_;
  Annotator* annotator_;
  Id function_;
  const FlowGraph& graph_;
  const Type& resultType_;
  LocationId caller_;
  ir::Node* end_ = nullptr;
  Object largeResult_;
  std::unordered_map<const BasicBlock*, ir::Node*> targets_;  // the open Block or Loop that a branch jumps to
};

}  // namespace

void translateEntryPoint(Translator& translator) {
  const Id entry = translator.entryPoint().id(1);
  Inlining inlining{translator, CallGraph(translator.module(), entry)};
  if (translator.options().countsLines) inlining.counters = planCounters(translator.module());
  inlining.functions.chooseSealed([&](Id function) { return canBeSealed(translator, function); });
  translator.aggregates().survey(inlining.functions, entry);
  inlining.invocationEnd = translator.builder().beginBlock();
  GraphicsShader* graphics = translator.graphicsShader();
  translator.builder().setExact(true);
  if (graphics) graphics->begin(inlining.invocationEnd);
  if (translator.rayShader()) translator.rayShader()->begin();
  Activation(inlining, entry, LocationId::None).run({});
  translator.builder().setExact(true);
  if (graphics && translator.builder().reachable()) graphics->finish();
  if (translator.rayShader()) translator.rayShader()->finish();
  translator.builder().endBlock();
  if (translator.annotator()) translator.annotator()->finish();
}

}  // namespace scoria::compiler::spirv
