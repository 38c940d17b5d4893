// Branches, loops, switches and jumps.
#include <algorithm>
#include <utility>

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

// Like an interpreter: many cases, with dense or scattered labels, each of which changes one of many variables.
void Statements::bigSelection(const Context& context, Nodes& out) {
  if (context.depth >= kDeepest || std::exchange(hasBigSwitch_, true)) return;
  Nodes registers;
  for (uint32_t n = random_.pick({3U, 12U, 20U}); n > 0; --n) {
    const Type type{random_.percent(80) ? Scalar::U32 : random_.pick(draft_.types).scalar};
    registers.push_back(variable(program_, draft_.addVariable({type, context.function}, {})));
  }
  const uint32_t count = random_.pick({9U, 20U, 50U, 70U});
  const uint32_t step = random_.pick({1U, 1U, 3U});
  const uint32_t first = random_.pick({0U, 0U, 2U, 0U - 5});
  std::vector<uint64_t> labels;
  for (uint32_t i = 0; i < count; ++i) labels.push_back(first + i * step);
  if (random_.percent(50)) labels.insert(labels.begin() + random_.below(count), kDefaultCase);
  for (uint32_t n = random_.pick({0U, 3U, count}); n > 0; --n) {
    const uint32_t one = random_.below(count);
    std::swap(labels[one], labels[random_.below(count)]);
  }

  Context inner = context;
  const Node selector = Expressions(draft_, context, enter(inner, Level::Unknown)).indexBelow(count * step + 4, 2);
  Node node = statement(Op::Switch, {withConstant(Op::Add, selector, first - 2)});
  inner.onBreak = inner.level == Level::Workgroup ? Jump::Together : Jump::Always;
  for (const uint64_t label : labels) {
    Nodes body = sequence(inner, random_.percent(5) ? 1 : 0);
    if (random_.percent(90)) {
      const Node target = random_.pick(registers);
      const Node other = converted(random_.pick(registers), Scalar::U32);
      const Node value = withConstant(Op::Add, withConstant(Op::Mul, other, 3), random_.below(1000));
      body.push_back(statement(Op::Assign, {target, converted(value, target.type.scalar)}));
    }
    if (random_.percent(85)) {
      body.push_back(statement(Op::Break));
    } else if (random_.percent(30)) {
      jump(inner, body);
    }
    node.operands.push_back(statement(Op::Case, body, label));
  }
  out.push_back(node);
  for (const Node& each : registers) observe(each, out);
}

// One invocation of the workgroup, or of each subgroup, does some work for the others.
void Statements::elected(const Context& context, Nodes& out) {
  if (context.depth >= kDeepest) return;
  Node condition = withConstant(Op::Equal, builtin(Builtin::LocalIndex),
                                random_.pick({0U, random_.below(program_.invocationsPerGroup())}));
  if (draft_.subgroups && context.level != Level::Unknown && random_.percent(50)) {
    condition = variable(program_, draft_.addVariable({kBool, context.function}, {}));
    out.push_back(statement(Op::Assign, {condition, {Op::Elect, kBool}}));
  }
  Context inner = context;
  ++inner.depth;
  inner.level = std::min(inner.level, Level::Subgroup);
  out.push_back(ifThen(condition, sequence(inner, random_.between(2, 6))));
}

// Enough copies of the last helper that a compiler may keep it a function, some of them under a branch or in a loop.
void Statements::callRepeatedly(const Context& context, Nodes& out) {
  for (uint32_t n = random_.between(8, 16); n > 0; --n) {
    Nodes calls;
    callTo(static_cast<uint32_t>(levels_.size() - 1), context, calls);
    if (random_.percent(25)) calls = {ifThen(Expressions(draft_, context).condition(1), calls)};
    if (random_.percent(15)) {
      const Node counter = variable(program_, draft_.addVariable({kUint, context.function}, {Role::Counter}));
      const Node test = operation(Op::Less, {counter, Expressions(draft_, context).indexBelow(3, 1)});
      calls = {loopOver(counter, test, 1, calls)};
    }
    std::ranges::move(calls, std::back_inserter(out));
  }
}

}  // namespace scoria::tests::generated
