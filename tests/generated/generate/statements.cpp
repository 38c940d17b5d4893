#include "tests/generated/generate/statements.hpp"

#include <algorithm>

namespace scoria::tests::generated {

Statements::Statements(Draft& draft) : draft_(draft), program_(draft.program), random_(draft.random) {
  const auto offer = [&](Kind kind, uint32_t least, uint32_t most) {
    kinds_.insert(kinds_.end(), random_.between(least, most), kind);
  };
  offer(&Statements::assignment, 2, 8);
  offer(&Statements::observation, 1, 3);
  offer(&Statements::load, 0, 5);
  offer(&Statements::store, 0, 5);
  offer(&Statements::atomic, 0, 2);
  offer(&Statements::call, 1, 2);
  offer(&Statements::branch, 0, 4);
  offer(&Statements::loop, 0, 4);
  offer(&Statements::selection, 0, 1);
  offer(&Statements::conditionalJump, 0, 5);
  offer(&Statements::elected, 0, 1);
  if (draft.bigSwitches) offer(&Statements::bigSelection, 3, 6);
  if (!draft.recordTypes.empty()) {
    offer(&Statements::recordCopy, 2, 6);
    offer(&Statements::recordAccess, 2, 5);
    offer(&Statements::matrixProduct, 1, 3);
  }
  if (draft.subgroups) offer(&Statements::subgroupOperation, 1, 5);
  if (draft.barriers) offer(&Statements::exchange, 2, 4);
}

Nodes Statements::sequence(const Context& context, uint32_t count) {
  Nodes out;
  for (; count > 0 && budget_ > 0; --count) {
    --budget_;
    for (const size_t before = out.size(); out.size() == before;) (this->*random_.pick(kinds_))(context, out);
  }
  return out;
}

void Statements::spend(const Context& context, uint32_t budget, Nodes& out) {
  budget_ = budget;
  std::ranges::move(sequence(context, budget), std::back_inserter(out));
}

Context Statements::beginFunction(Type result, Level level) {
  const auto function = static_cast<uint32_t>(program_.functions.size());
  program_.functions.push_back({result});
  draft_.addLocals(function);
  return {.function = function, .level = level, .onReturn = level == Level::Workgroup ? Jump::Together : Jump::Always};
}

void Statements::finish(const Context& context, Nodes& out) {
  Expressions expressions(draft_, context);
  if (!inMain_) return out.push_back(statement(Op::Return, {expressions.value(program_.functions.back().result, 1)}));
  out.push_back(statement(Op::Assign, {expressions.place(kResults, 0).element, variable(program_, kChecksum)}));
  out.push_back(statement(Op::Return));
}

void Statements::addHelper(bool isLarge) {
  const Level level =
      random_.pick({Level::Unknown, Level::Subgroup, draft_.barriers && !isLarge ? Level::Workgroup : Level::Unknown});
  const bool hasRecords = !draft_.recordTypes.empty();
  const Context context =
      beginFunction(random_.pick(hasRecords && random_.percent(40) ? draft_.recordTypes : draft_.types), level);
  for (uint32_t n = hasRecords ? random_.below(3) : 0; n > 0; --n) {
    draft_.addRecord({.type = random_.pick(draft_.recordTypes), .function = context.function, .isParameter = true},
                     random_.pick({Use::Input, Use::Input, Use::Free}));
  }
  for (uint32_t n = random_.below(4); n > 0; --n) {
    const Role role = random_.pick({Role::Data, Role::Steady, Role::Index});
    const Type type = role == Role::Index ? kUint : random_.pick(program_.variables).type;
    const bool writesBack = role == Role::Data && random_.percent(60);
    draft_.addVariable({type, context.function, writesBack ? Variable::Passing::InOut : Variable::Passing::In}, {role});
  }
  Nodes body;
  spend(context, isLarge ? random_.between(6, 10) : random_.between(1, 8), body);
  finish(context, body);
  program_.functions.back().body.operands = body;
  levels_.push_back(level);
}

void Statements::fillShared(uint32_t array, const Context& context, Nodes& out) {
  const uint32_t counter = draft_.addVariable({kUint, context.function}, {Role::Counter});
  const Node at = variable(program_, counter);
  const Type type = program_.arrays[array].type;
  Nodes components;
  for (uint32_t i = 0; i < type.components; ++i) {
    components.push_back(
        converted(operation(Op::Add, {withConstant(Op::Mul, at, i + 1), builtin(Builtin::GroupX)}), type.scalar));
  }
  const Node fill = statement(Op::Assign, {{Op::Element, type, {at}, array}, {Op::Construct, type, components}});
  out.push_back(statement(Op::Assign, {at, builtin(Builtin::LocalIndex)}));
  out.push_back(
      statement(Op::For, {withConstant(Op::Less, at, program_.arrays[array].length()), statement(Op::Block, {fill}),
                          statement(Op::Assign, {at, withConstant(Op::Add, at, program_.invocationsPerGroup())})}));
}

void Statements::addMain() {
  inMain_ = true;
  Context context = beginFunction({}, draft_.barriers ? Level::Workgroup : Level::Subgroup);
  Nodes body;
  if (draft_.barriers) {
    for (uint32_t id = 0; id < program_.arrays.size(); ++id) {
      if (program_.arrays[id].space == Space::Shared) fillShared(id, context, body);
    }
    body.push_back(statement(Op::Barrier));
    spend(context, random_.between(3, 25), body);
  }
  context.level = Level::Subgroup;
  context.onReturn = Jump::Always;
  if (draft_.manyCalls) callRepeatedly(context, body);
  spend(context, random_.between(2, draft_.barriers || draft_.manyCalls ? 8 : 30), body);
  for (const uint32_t id : Expressions(draft_, context).variables([](Type, Role) { return true; })) {
    if (random_.percent(70)) observe(variable(program_, id), body);
  }
  finish(context, body);
  program_.functions.back().body.operands = body;
}

}  // namespace scoria::tests::generated
