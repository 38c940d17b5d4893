// Runs statements. All the invocations of a workgroup that reach a statement finish it before any goes on, which makes
// barriers trivial, and is the convergence that subgroup operations are expected to see.
#include "tests/generated/oracle/oracle.hpp"

#include <algorithm>
#include <map>

#include "tests/generated/oracle/arithmetic.hpp"
#include "tests/generated/oracle/evaluator.hpp"

namespace scoria::tests::generated {
namespace {

constexpr uint64_t kMostSteps = 400000;
constexpr uint64_t kLeavesPerStep = 4;

using Team = std::vector<uint32_t>;  // local invocation indices, in order

// The invocations that have jumped, and are waiting for their construct to end.
struct Exits {
  Team broke;
  Team continued;
  Team returned;
};

void moveInto(Team& to, Team& from) {
  to.insert(to.end(), from.begin(), from.end());
  std::ranges::sort(to);
  from.clear();
}

// The active invocations of one subgroup, each with its operand.
using Operands = std::map<uint32_t, Value>;

Value reduceOperands(const Node& node, const Operands& operands, uint32_t self) {
  Value total{};  // exclusive scans only add
  bool first = true;
  for (const auto& [other, value] : operands) {
    if ((node.op == Op::ReduceQuad && other / 4 != self / 4) || (node.op == Op::InclusiveScan && other > self) ||
        (node.op == Op::ExclusiveScan && other >= self)) {
      continue;
    }
    for (uint32_t i = 0; i < node.type.components; ++i) {
      total[i] = first ? value[i] : calculate(static_cast<Op>(node.imm), node.type.scalar, total[i], value[i]);
    }
    first = false;
  }
  return total;
}

class Interpreter {
 public:
  Interpreter(const Program& program, uint32_t subgroupSize)
      : program_(program),
        subgroupSize_(subgroupSize),
        evaluator_(program, subgroupSize),
        results_(program.invocationsPerGroup()),
        leaves_(results_.size()) {}

  Prediction run() {
    const auto main = static_cast<uint32_t>(program_.functions.size() - 1);
    for (uint32_t group = 0; group < program_.groupCount[0] * program_.groupCount[1]; ++group) {
      evaluator_.group = {group % program_.groupCount[0], group / program_.groupCount[0]};
      evaluator_.storage.beginWorkgroup();
      Team team;
      for (uint32_t invocation = 0; invocation < program_.invocationsPerGroup(); ++invocation) {
        team.push_back(invocation);
        evaluator_.storage.enter(main, invocation);
      }
      Exits exits;
      execute(program_.functions[main].body, team, exits);
    }
    return evaluator_.finish();
  }

 private:
  // Leaves in `team` the invocations that go on to the next statement.
  void execute(const Node& node, Team& team, Exits& exits) {
    if (team.empty()) return;
    steps_ += team.size();
    if (steps_ > kMostSteps) throw Undefined("the program runs for too long");
    evaluator_.noteExecuted(node.op);
    evaluator_.statement = &node;
    switch (node.op) {
      case Op::Assign: return assign(node, team);
      case Op::Combine:
        for (const uint32_t invocation : team) evaluator_.update(node, invocation);
        return;
      case Op::If: {
        Team others = takeFailing(node, team);
        execute(node[1], team, exits);
        execute(node[2], others, exits);
        return moveInto(team, others);
      }
      case Op::For:
      case Op::DoWhile: return loop(node, team, exits);
      case Op::Switch: return branch(node, team, exits);
      case Op::Break: return moveInto(exits.broke, team);
      case Op::Continue: return moveInto(exits.continued, team);
      case Op::Return:
        for (const uint32_t invocation : team) {
          if (!node.operands.empty()) produce(node[0], invocation);
        }
        return moveInto(exits.returned, team);
      case Op::Barrier:
        if (team.size() != program_.invocationsPerGroup()) throw Undefined("a barrier is divergent");
        return evaluator_.storage.passBarrier();
      default:
        for (const Node& statement : node.operands) execute(statement, team, exits);
    }
  }

  // Removes and gives the invocations for which the statement's condition is false.
  Team takeFailing(const Node& statement, Team& team) {
    evaluator_.statement = &statement;
    Team passing;
    Team failing;
    for (const uint32_t invocation : team) {
      (evaluator_.evaluate(statement[0], invocation)[0] != 0 ? passing : failing).push_back(invocation);
    }
    team = std::move(passing);
    return failing;
  }

  void loop(const Node& node, Team& team, Exits& exits) {
    Exits inner;
    for (bool first = true; !team.empty(); first = false) {
      if (!first || node.op == Op::For) {
        Team finished = takeFailing(node, team);
        moveInto(inner.broke, finished);
      }
      execute(node[1], team, inner);
      moveInto(team, inner.continued);
      if (node.op == Op::For) execute(node[2], team, inner);
    }
    moveInto(team, inner.broke);
    moveInto(exits.returned, inner.returned);
  }

  void branch(const Node& node, Team& team, Exits& exits) {
    std::map<uint64_t, Team> entering;
    for (size_t i = 1; i < node.operands.size(); ++i) entering[node[i].imm];
    for (const uint32_t invocation : std::exchange(team, {})) {
      const uint64_t selector = evaluator_.evaluate(node[0], invocation)[0];
      entering[entering.contains(selector) ? selector : kDefaultCase].push_back(invocation);
    }
    Exits inner;
    for (size_t i = 1; i < node.operands.size(); ++i) {
      moveInto(team, entering[node[i].imm]);
      execute(node[i], team, inner);
    }
    moveInto(team, entering[kDefaultCase]);
    moveInto(team, inner.broke);
    moveInto(exits.continued, inner.continued);
    moveInto(exits.returned, inner.returned);
  }

  Leaves leavesOf(const Node& value, uint32_t invocation) {
    Leaves leaves = evaluator_.evaluateLeaves(value, invocation);
    steps_ += leaves.size() / kLeavesPerStep;
    return leaves;
  }

  void produce(const Node& value, uint32_t invocation) {
    if (value.type.isAggregate()) {
      leaves_[invocation] = leavesOf(value, invocation);
    } else {
      results_[invocation] = evaluator_.evaluate(value, invocation);
    }
  }

  void assign(const Node& node, const Team& team) {
    const Node& value = node[1];
    evaluator_.noteExecuted(value.op);
    if (value.op == Op::Call) {
      call(value, team);
    } else if (isSubgroupOperation(value.op)) {
      cooperate(value, team);
    } else {
      for (const uint32_t invocation : team) produce(value, invocation);
    }
    evaluator_.statement = &node;
    for (const uint32_t invocation : team) {
      value.type.isAggregate() ? evaluator_.storeLeaves(node[0], invocation, leaves_[invocation])
                               : evaluator_.store(node[0], invocation, results_[invocation]);
    }
  }

  void call(const Node& node, Team team) {
    Storage& storage = evaluator_.storage;
    const std::vector<uint32_t> parameters = program_.parametersOf(node.imm);
    const std::vector<uint32_t> records = program_.recordParametersOf(node.imm);
    for (const uint32_t invocation : team) {
      storage.enter(static_cast<uint32_t>(node.imm), invocation);
      for (size_t i = 0; i < parameters.size(); ++i) {
        storage.variable(parameters[i], invocation) = evaluator_.evaluate(node[i], invocation);
      }
      for (size_t i = 0; i < records.size(); ++i) {
        const Node& argument = node[parameters.size() + i];
        evaluator_.storeLeaves({Op::Record, argument.type, {}, records[i]}, invocation, leavesOf(argument, invocation));
      }
    }
    Exits exits;
    execute(program_.functions[node.imm].body, team, exits);
    if (!team.empty()) throw Undefined("a function ends without a value");
    for (size_t i = 0; i < parameters.size(); ++i) {
      if (program_.variables[parameters[i]].passing != Variable::Passing::InOut) continue;
      for (const uint32_t invocation : exits.returned) {
        evaluator_.store(node[i], invocation, storage.variable(parameters[i], invocation));
      }
    }
  }

  void cooperate(const Node& node, const Team& team) {
    std::map<uint32_t, Operands> subgroups;
    for (const uint32_t invocation : team) {
      subgroups[invocation / subgroupSize_][invocation] =
          node.operands.empty() ? Value{} : evaluator_.evaluate(node[0], invocation);
    }
    for (const uint32_t self : team) results_[self] = subgroupResult(node, subgroups[self / subgroupSize_], self);
  }

  Value subgroupResult(const Node& node, const Operands& operands, uint32_t self) {
    const auto& [leader, leaderValue] = *operands.begin();
    switch (node.op) {
      case Op::First: return leaderValue;
      case Op::Elect: return {self == leader ? 1U : 0U};
      case Op::AllEqual: {
        const uint64_t wanted = leaderValue[0];
        return {std::ranges::all_of(operands, [&](const auto& entry) { return entry.second[0] == wanted; }) ? 1U : 0U};
      }
      case Op::Ballot: {
        uint64_t bits = 0;
        for (const auto& [other, value] : operands) bits |= value[0] << other % subgroupSize_;
        return {bits};
      }
      case Op::Shuffle: {
        const uint64_t lane = evaluator_.evaluate(node[1], self)[0];
        if (lane >= subgroupSize_) throw Undefined("a shuffle reads outside its subgroup");
        const auto source = operands.find(self / subgroupSize_ * subgroupSize_ + static_cast<uint32_t>(lane));
        return source != operands.end() ? source->second : Value{};
      }
      default: return reduceOperands(node, operands, self);
    }
  }

  const Program& program_;
  uint32_t subgroupSize_;
  Evaluator evaluator_;
  std::vector<Value> results_;  // by invocation: what is about to be assigned
  std::vector<Leaves> leaves_;  // the same for aggregates
  uint64_t steps_ = 0;
};

}  // namespace

Prediction predict(const Program& program, uint32_t subgroupSize) { return Interpreter(program, subgroupSize).run(); }

}  // namespace scoria::tests::generated
