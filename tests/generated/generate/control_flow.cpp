// Branches, loops, switches and jumps.
#include <algorithm>

#include "tests/generated/generate/statements.hpp"

namespace scoria::tests::generated {
namespace {

constexpr uint32_t kDeepest = 5;

bool allows(const Context& context, Jump jump) {
  return jump == Jump::Always || (jump == Jump::Together && context.level == Level::Workgroup);
}

Node ifThen(const Node& condition, const Nodes& then, const Nodes& otherwise = {}) {
  return statement(Op::If, {condition, statement(Op::Block, then), statement(Op::Block, otherwise)});
}

}  // namespace

Spread Statements::enter(Context& context, Level whenDivergent) {
  ++context.depth;
  if (random_.percent(context.level == Level::Workgroup ? 55 : 20)) return Spread::Uniform;
  context.level = std::min(context.level, whenDivergent);
  return random_.percent(25) ? Spread::Steady : Spread::Any;
}

void Statements::jump(const Context& context, Nodes& out) {
  std::vector<Op> choices;
  if (allows(context, context.onBreak)) choices.insert(choices.end(), 3, Op::Break);
  if (allows(context, context.onContinue)) choices.insert(choices.end(), 3, Op::Continue);
  // An early return from main hides all that follows, so it is rare.
  if (allows(context, context.onReturn) && (!inMain_ || random_.percent(30))) choices.push_back(Op::Return);
  if (choices.empty()) return;
  const Op op = random_.pick(choices);
  if (op == Op::Return) return finish(context, out);
  out.push_back(statement(op));
}

void Statements::conditionalJump(const Context& context, Nodes& out) {
  Context inner = context;
  const Node condition = Expressions(draft_, context, enter(inner, Level::Subgroup)).condition(2);
  Nodes leave;
  jump(inner, leave);
  if (leave.empty()) return;
  Nodes then = sequence(inner, context.depth < kDeepest ? random_.pick({0U, 0U, 1U, 2U}) : 0);
  std::ranges::move(leave, std::back_inserter(then));
  out.push_back(ifThen(condition, then));
}

void Statements::branch(const Context& context, Nodes& out) {
  if (context.depth >= kDeepest) return;
  Context inner = context;
  const Node condition = Expressions(draft_, context, enter(inner, Level::Subgroup)).condition(2);
  Nodes then = sequence(inner, random_.between(1, 3));
  Nodes otherwise = sequence(inner, random_.below(3));
  if (random_.percent(15)) jump(inner, then);
  if (random_.percent(15)) jump(inner, otherwise);
  out.push_back(ifThen(condition, then, otherwise));
}

Node Statements::loopOver(const Node& counter, const Node& test, uint32_t step, Nodes body) {
  const Node advance = statement(Op::Assign, {counter, withConstant(Op::Add, counter, step)});
  const uint32_t form = random_.below(5);
  if (form == 0) {
    body.insert(body.begin(), advance);
    return statement(Op::DoWhile, {test, statement(Op::Block, body)});
  }
  if (form == 1) body.insert(body.begin(), ifThen(operation(Op::Not, {test}), {statement(Op::Break)}));
  return statement(Op::For, {form == 1 ? constant(1, kBool) : test, statement(Op::Block, body), advance});
}

void Statements::loop(const Context& context, Nodes& out) {
  if (context.depth >= kDeepest) return;
  Context inner = context;
  const Spread spread = enter(inner, Level::Subgroup);
  // Invocations may also part by jumps out of a loop whose test they share.
  if (random_.percent(25)) inner.level = std::min(inner.level, Level::Subgroup);
  inner.onBreak = inner.onContinue = inner.level == Level::Workgroup ? Jump::Together : Jump::Always;

  Expressions expressions(draft_, context, spread);
  const uint32_t step = random_.pick({1U, 1U, 1U, 2U, program_.invocationsPerGroup()});
  const Node start = random_.percent(step == 1 ? 70 : 20) ? constant(0) : expressions.indexBelow(step + 1, 1);
  const uint32_t most = step * random_.pick({3U, 5U, context.depth == 0 ? 20U : 4U});
  const Node limit = random_.percent(45) ? constant(random_.between(1, most)) : expressions.indexBelow(most + 1, 2);
  const Node extra = expressions.condition(1);
  const uint64_t bound = std::max(expressions.bound(start), expressions.bound(limit)) + step;
  const uint32_t id = draft_.addVariable({kUint, context.function}, {Role::Counter, bound});
  if (inner.level == Level::Workgroup) inner.uniformCounters.push_back(id);

  const Node counter = variable(program_, id);
  Node test = operation(Op::Less, {counter, limit});
  if (random_.percent(15)) test = operation(Op::AndThen, {test, extra});
  Nodes body = sequence(inner, random_.between(1, 5));
  if (random_.percent(5)) jump(inner, body);
  out.push_back(statement(Op::Assign, {counter, start}));
  out.push_back(loopOver(counter, test, step, body));
}

// Invocations with different selectors need not run a case together, so subgroup operations stay out of those.
void Statements::selection(const Context& context, Nodes& out) {
  if (context.depth >= kDeepest) return;
  Context inner = context;
  Node node = statement(Op::Switch, {Expressions(draft_, context, enter(inner, Level::Unknown)).indexBelow(6, 2)});
  inner.onBreak = inner.level == Level::Workgroup ? Jump::Together : Jump::Always;
  std::vector<uint64_t> labels{0, 1, 2, 3, 5, kDefaultCase};
  for (uint32_t n = random_.between(1, 5); n > 0; --n) {
    const uint64_t label = random_.pick(labels);
    std::erase(labels, label);
    Nodes body = sequence(inner, random_.below(3));
    if (random_.percent(50)) {
      body.push_back(statement(Op::Break));
    } else if (random_.percent(40)) {
      jump(inner, body);
    }
    node.operands.push_back(statement(Op::Case, body, label));
  }
  out.push_back(node);
}

}  // namespace scoria::tests::generated
