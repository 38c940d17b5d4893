// Evaluates expressions and makes stores, for one invocation at a time.
#pragma once

#include <bitset>
#include <optional>

#include "tests/generated/oracle/oracle.hpp"
#include "tests/generated/oracle/storage.hpp"

namespace scoria::tests::generated {

using Leaves = std::vector<Value>;

class Evaluator {
 public:
  Evaluator(const Program& program, uint32_t subgroupSize)
      : storage(program), program_(program), subgroupSize_(subgroupSize) {}

  Value evaluate(const Node& node, uint32_t invocation);
  void store(const Node& place, uint32_t invocation, const Value& value);
  // The same for aggregates.
  Leaves evaluateLeaves(const Node& node, uint32_t invocation);
  void storeLeaves(const Node& place, uint32_t invocation, const Leaves& leaves);
  // Does a Fetch or a Combine, and gives the old value.
  Value update(const Node& atomic, uint32_t invocation);

  void noteExecuted(Op op) { executed_.set(static_cast<size_t>(op)); }
  Prediction finish();

  Storage storage;
  std::array<uint32_t, 2> group{};
  const Node* statement = nullptr;  // the one to blame for faults

 private:
  // Null if the access is dropped.
  Value* locate(const Node& place, uint32_t invocation, Access access);
  // The first leaf of a record's part, or nothing after a bad index.
  struct InRecord {
    uint64_t record = 0;
    std::optional<int64_t> leaf;
  };
  InRecord locateInRecord(const Node& place, uint32_t invocation);
  Value sample(const Node& node, uint32_t invocation);
  Value multiply(const Node& node, uint32_t invocation);
  int64_t index(const Node& node, uint32_t invocation);
  size_t componentIndex(const Node& node, uint32_t invocation);
  uint64_t builtin(Builtin which, uint32_t invocation) const;
  Value pointer(const Node& node, uint32_t invocation);
  Value eachComponent(const Node& node, uint32_t invocation);

  const Program& program_;
  uint32_t subgroupSize_;
  std::bitset<256> executed_;
  Prediction prediction_;
};

}  // namespace scoria::tests::generated
