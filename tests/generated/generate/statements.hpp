// Generates functions, and the statements in them.
#pragma once

#include "tests/generated/generate/expressions.hpp"

namespace scoria::tests::generated {

class Statements {
 public:
  explicit Statements(Draft& draft);

  void addHelper(bool isLarge = false);
  void addMain();

 private:
  // Each of these appends to `out`, unless the context does not allow its kind of statement.
  using Kind = void (Statements::*)(const Context& context, Nodes& out);

  // actions.cpp
  void assignment(const Context& context, Nodes& out);
  void observation(const Context& context, Nodes& out);
  void load(const Context& context, Nodes& out);
  void store(const Context& context, Nodes& out);
  void atomic(const Context& context, Nodes& out);
  void subgroupOperation(const Context& context, Nodes& out);
  void call(const Context& context, Nodes& out);
  void callTo(uint32_t callee, const Context& context, Nodes& out);
  void exchange(const Context& context, Nodes& out);
  // Stores a value in a variable of its type, and mixes that into the checksum.
  void keep(const Context& context, const Node& value, Nodes& out);
  void observe(const Node& seen, Nodes& out) const;
  void storeTo(uint32_t array, const Context& context, Nodes& out);

  // records.cpp
  void recordCopy(const Context& context, Nodes& out);
  void recordAccess(const Context& context, Nodes& out);
  void matrixProduct(const Context& context, Nodes& out);
  Node newRecord(const Context& context, Type type);
  void observeRecord(const Context& context, const Node& whole, Nodes& out);

  // control_flow.cpp
  void branch(const Context& context, Nodes& out);
  void loop(const Context& context, Nodes& out);
  void selection(const Context& context, Nodes& out);
  void bigSelection(const Context& context, Nodes& out);
  void elected(const Context& context, Nodes& out);
  void callRepeatedly(const Context& context, Nodes& out);
  void conditionalJump(const Context& context, Nodes& out);
  void jump(const Context& context, Nodes& out);
  // Chooses how the invocations may part at a construct, and narrows the context to suit.
  Spread enter(Context& context, Level whenDivergent);
  Node loopOver(const Node& counter, const Node& test, uint32_t step, Nodes body);

  // statements.cpp
  Nodes sequence(const Context& context, uint32_t count);
  void spend(const Context& context, uint32_t budget, Nodes& out);
  void fillShared(uint32_t array, const Context& context, Nodes& out);
  void finish(const Context& context, Nodes& out);
  Context beginFunction(Type result, Level level);

  Draft& draft_;
  Program& program_;
  Random& random_;
  std::vector<Kind> kinds_;    // each as often as it is likely
  std::vector<Level> levels_;  // what each helper needs of its caller
  bool inMain_ = false;
  bool hasBigSwitch_ = false;
  uint32_t budget_ = 0;  // statements
};

}  // namespace scoria::tests::generated
