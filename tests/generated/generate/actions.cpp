// Statements that do not branch.
#include <algorithm>

#include "tests/generated/generate/statements.hpp"

namespace scoria::tests::generated {
namespace {

Node guarded(const Expressions::Place& place, const Nodes& statements) {
  const Node block = statement(Op::Block, statements);
  return place.guard ? statement(Op::If, {*place.guard, block, statement(Op::Block)}) : block;
}

bool takesAtomics(const Array& array) {
  const Scalar widest = array.isBuffer() ? Scalar::I64 : Scalar::I32;
  return !array.isImage() && array.type.components == 1 && array.type.scalar >= Scalar::U32 &&
         array.type.scalar <= widest;
}

Node valueInRole(Draft& draft, const Context& context, uint32_t id) {
  const Role role = draft.variableRules[id].role;
  Expressions expressions(draft, context, role == Role::Steady ? Spread::Steady : Spread::Any);
  const Type type = draft.program.variables[id].type;
  const uint32_t depth = draft.random.between(0, 3);
  return role == Role::Index || (role == Role::Steady && type == kUint) ? expressions.index(depth)
                                                                        : expressions.value(type, depth);
}

}  // namespace

void Statements::observe(const Node& seen, Nodes& out) const {
  if (seen.type.scalar == Scalar::Pointer) return;
  Node sum = variable(program_, kChecksum);
  for (uint32_t i = 0; i < seen.type.components; ++i) {
    Node part = seen.type.components == 1 ? seen : component(seen, constant(i));
    if (isInteger(part.type.scalar) && bitsOf(part.type.scalar) == 64) {
      part = operation(Op::Add, {part, withConstant(Op::Shr, part, 32)});
    }
    sum = operation(Op::Add, {withConstant(Op::Mul, sum, 31), converted(part, Scalar::U32)});
  }
  out.push_back(statement(Op::Assign, {variable(program_, kChecksum), sum}));
}

void Statements::observation(const Context& context, Nodes& out) {
  observe(variable(program_, random_.pick(Expressions(draft_, context).variables([](Type, Role) { return true; }))),
          out);
}

void Statements::keep(const Context& context, const Node& value, Nodes& out) {
  if (value.type.isAggregate()) {
    const Node target = newRecord(context, value.type);
    out.push_back(statement(Op::Assign, {target, value}));
    return observeRecord(context, target, out);
  }
  const std::vector<uint32_t> choices = Expressions(draft_, context).variables([&](Type type, Role role) {
    return type == value.type && role != Role::Counter;
  });
  const Node target = variable(
      program_, choices.empty() ? draft_.addVariable({value.type, context.function}, {}) : random_.pick(choices));
  out.push_back(statement(Op::Assign, {target, value}));
  if (random_.percent(70)) observe(target, out);
}

void Statements::assignment(const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  const uint32_t id = random_.pick(expressions.variables([](Type, Role role) { return role != Role::Counter; }));
  const Node target = variable(program_, id);
  const Type type = target.type;
  if (type.components > 1 && random_.percent(30)) {
    return out.push_back(statement(Op::Assign, {component(target, expressions.indexBelow(type.components, 1)),
                                                expressions.value({type.scalar}, 2)}));
  }
  Node value = valueInRole(draft_, context, id);
  if (isInteger(type.scalar) && random_.percent(40)) {
    value = operation(Op::Add, {target, random_.percent(50) ? value : constant(random_.between(1, 9), type)});
  }
  out.push_back(statement(Op::Assign, {target, value}));
  if (random_.percent(25)) observe(target, out);
}

// Often of neighbouring elements, whose checks a compiler may merge.
void Statements::load(const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  const uint32_t array = random_.pick(expressions.arrays([](const Array&, Use use) { return use != Use::Combined; }));
  const ArrayRules rules = draft_.arrayRules[array];
  const Expressions::Place place = expressions.place(array, random_.below(3));
  const Node& at = place.element.operands.back();
  const bool anyIndex =
      draft_.useOf(array, context) != Use::Owned && !place.guard && at.type == kUint && place.element.op != Op::Sample;
  Nodes loads;
  for (uint32_t distance = 1; anyIndex && at.op != Op::Constant && random_.percent(60); ++distance) {
    if (!rules.overrun && expressions.bound(at) + distance >= rules.reach) break;
    Node neighbour = place.element;
    neighbour.operands.back() = withConstant(Op::Add, at, distance);
    observe(neighbour, loads);
  }
  keep(context, place.element, loads);
  out.push_back(guarded(place, loads));
}

void Statements::storeTo(uint32_t array, const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  const Expressions::Place place = expressions.place(array, random_.below(3));
  Node target = place.element;
  if (draft_.useOf(array, context) == Use::Combined) {
    const auto combine = static_cast<uint64_t>(draft_.arrayRules[array].combine);
    return out.push_back(
        guarded(place, {statement(Op::Combine, {target, expressions.value(target.type, 1)}, combine)}));
  }
  if (target.type.components > 1 && !program_.arrays[array].isImage() && random_.percent(30)) {
    target = component(target, expressions.indexBelow(target.type.components, 0));
  }
  out.push_back(guarded(place, {statement(Op::Assign, {target, expressions.value(target.type, 2)})}));
}

void Statements::store(const Context& context, Nodes& out) {
  const std::vector<uint32_t> choices =
      Expressions(draft_, context).arrays([](const Array&, Use use) { return use != Use::Input; });
  if (choices.empty()) return;
  const uint32_t array = random_.pick(choices);
  for (uint32_t n = random_.pick({1U, 1U, 2U, 3U}); n > 0; --n) storeTo(array, context, out);
}

void Statements::atomic(const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  const std::vector<uint32_t> choices =
      expressions.arrays([](const Array& array, Use use) { return use == Use::Owned && takesAtomics(array); });
  if (choices.empty()) return;
  const Expressions::Place place = expressions.place(random_.pick(choices), 1);
  const Node& element = place.element;
  Nodes fetch;
  keep(context,
       {Op::Fetch,
        element.type,
        {element, expressions.value(element.type, 1)},
        static_cast<uint64_t>(random_.pick({Op::Add, Op::Min, Op::Max, Op::And, Op::Or, Op::Xor}))},
       fetch);
  out.push_back(guarded(place, fetch));
}

void Statements::subgroupOperation(const Context& context, Nodes& out) {
  if (context.level == Level::Unknown) return;
  Expressions expressions(draft_, context, random_.percent(80) ? Spread::Any : Spread::Steady);
  const Type type = random_.pick(draft_.types);
  const Op op = random_.pick({Op::Reduce, Op::Reduce, Op::ReduceQuad, Op::InclusiveScan, Op::ExclusiveScan, Op::First,
                              Op::Shuffle, Op::Ballot, Op::AllEqual, Op::Elect});
  if (op == Op::Elect) return keep(context, {op, kBool}, out);
  if (op == Op::Ballot) return keep(context, {op, {Scalar::U64}, {expressions.condition(1)}}, out);
  if (op == Op::AllEqual) return keep(context, {op, kBool, {expressions.index(2)}}, out);
  if (op == Op::ExclusiveScan && isFloat(type.scalar)) return;

  Node node{op, type, {expressions.value(type, 1)}};
  if (op == Op::Shuffle) {
    node.operands.push_back(operation(Op::Rem, {expressions.index(2), builtin(Builtin::SubgroupSize)}));
  }
  const Op combine = isFloat(type.scalar)
                         ? random_.pick({Op::Min, Op::Max})
                         : random_.pick({Op::Add, Op::Add, Op::Min, Op::Max, Op::And, Op::Or, Op::Xor});
  node.imm = static_cast<uint64_t>(op == Op::ExclusiveScan ? Op::Add : combine);
  keep(context, node, out);
}

void Statements::call(const Context& context, Nodes& out) {
  // The large function comes last, and gets its calls from callRepeatedly.
  const uint32_t callees = levels_.size() - (draft_.manyCalls && inMain_ ? 1 : 0);
  if (callees != 0) callTo(random_.below(callees), context, out);
}

void Statements::callTo(uint32_t callee, const Context& context, Nodes& out) {
  if (context.openArray || levels_[callee] > context.level) return;
  Node node{Op::Call, program_.functions[callee].result, {}, callee};
  for (const uint32_t id : program_.parametersOf(callee)) {
    const Variable parameter = program_.variables[id];
    if (parameter.passing == Variable::Passing::In) {
      node.operands.push_back(valueInRole(draft_, context, id));
      continue;
    }
    // A variable of its own, since glslang lets `inout` arguments alias.
    const Node copy = variable(program_, draft_.addVariable({parameter.type, context.function}, {}));
    out.push_back(statement(Op::Assign, {copy, valueInRole(draft_, context, id)}));
    node.operands.push_back(copy);
  }
  for (const uint32_t id : program_.recordParametersOf(callee)) {
    node.operands.push_back(Expressions(draft_, context).aggregate(program_.arrays[id].type, 1));
  }
  keep(context, node, out);
}

void Statements::exchange(const Context& context, Nodes& out) {
  if (context.level != Level::Workgroup) return;
  const std::vector<uint32_t> choices = Expressions(draft_, context).arrays([](const Array& array, Use use) {
    return array.space == Space::Shared && use == Use::Input;
  });
  out.push_back(statement(Op::Barrier));
  if (choices.empty() || context.openArray) return;

  const uint32_t array = random_.pick(choices);
  Context inner = context;
  inner.onBreak = inner.onContinue = inner.onReturn = Jump::Never;
  inner.openArray = array;
  inner.openUse = takesAtomics(program_.arrays[array]) && random_.percent(30) ? Use::Combined : Use::Owned;
  storeTo(array, inner, out);
  std::ranges::move(sequence(inner, random_.below(3)), std::back_inserter(out));
  out.push_back(statement(Op::Barrier));
}

}  // namespace scoria::tests::generated
