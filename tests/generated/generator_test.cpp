// Checks that the search for miscompiles can find one: that it covers what it claims, notices differences and shrinks.
#include <gmock/gmock.h>

#include "tests/generated/comparison.hpp"
#include "tests/generated/generate/generate.hpp"
#include "tests/generated/generate/nodes.hpp"
#include "tests/generated/shrink.hpp"
#include "tests/support/driver_test.hpp"

namespace scoria::tests::generated {
namespace {

using testing::StartsWith;

// Four invocations, a buffer of `length` zeros as array 1, and a shared array as array 2.
Program smallProgram(uint32_t length, const Nodes& body) {
  return {.workgroupSize = {4, 1, 1},
          .arrays = {{.space = Space::Push, .contents = std::vector<Value>(kArgumentCount)},
                     {.space = Space::Descriptor, .contents = std::vector<Value>(length)},
                     {.space = Space::Shared, .contents = std::vector<Value>(4)}},
          .functions = {{.body = statement(Op::Block, body)}}};
}

Node ownId() { return builtin(Builtin::LocalIndex); }
Node elementOf(uint32_t array, const Node& index) { return {Op::Element, kUint, {index}, array}; }
Node storeOwn(uint32_t array, const Node& value) { return statement(Op::Assign, {elementOf(array, ownId()), value}); }

TEST(Generator, CoversEveryOperationAndKindOfFault) {
  std::set<Op> executed;
  std::set<std::string> kinds;
  constexpr size_t kOperations = static_cast<size_t>(Op::Barrier) + 1;
  constexpr size_t kKinds = 5;
  for (uint64_t seed = 0; seed < 2000 && (executed.size() < kOperations || kinds.size() < kKinds); ++seed) {
    const Program program = generate(seed, true);
    Prediction prediction = predict(program, 8);
    executed.merge(prediction.executed);
    for (const auto& [statement, kind] : prediction.faults) kinds.insert(kind);
  }
  EXPECT_EQ(executed.size(), kOperations);
  EXPECT_THAT(kinds,
              testing::ElementsAre("misaligned", "null-pointer", "out-of-bounds", "use-after-free", "wild-pointer"));
}

TEST(Oracle, RefusesARaceThatABarrierWouldPrevent) {
  const Node write = storeOwn(2, ownId());
  const Node read = storeOwn(1, elementOf(2, withConstant(Op::Xor, ownId(), 1)));
  EXPECT_THROW(predict(smallProgram(4, {write, read}), 4), Undefined);
  EXPECT_EQ(predict(smallProgram(4, {write, statement(Op::Barrier), read}), 4).contents[1],
            (std::vector<Value>{{1}, {0}, {3}, {2}}));
}

TEST(Shrinker, KeepsOnlyWhatTheFailureNeeds) {
  const auto hasShift = [](const Program& program) {
    try {
      return predict(program, 8).executed.contains(Op::Shl);
    } catch (const Undefined&) {
      return false;
    }
  };
  uint64_t seed = 0;
  while (!hasShift(generate(seed, false))) ++seed;
  const Program small = shrink(generate(seed, false), hasShift);
  EXPECT_TRUE(hasShift(small));
  EXPECT_LE(print(small).lines.size(), 3) << print(small).text;
}

class Comparison : public DriverTest {
 protected:
  // Runs `actual` as if the compiler had turned `intended` into it.
  std::string difference(const Program& intended, const Program& actual) {
    return findDifference(gpu(), actual, print(intended), glsl(print(actual).text), predict(intended, 4));
  }
};

TEST_F(Comparison, NoticesAWrongValue) {
  const Program program = smallProgram(4, {storeOwn(1, ownId())});
  EXPECT_EQ(difference(program, program), "");
  EXPECT_EQ(difference(program, smallProgram(4, {storeOwn(1, withConstant(Op::Min, ownId(), 2))})),
            "wrong value: element 3 of array 1 (byte 12) holds 2, not 3");
}

TEST_F(Comparison, NoticesMissedAndUnexpectedFaults) {
  const Program faulty = smallProgram(3, {storeOwn(1, constant(0))});
  const Program clean = smallProgram(3, {});
  EXPECT_THAT(difference(faulty, clean), StartsWith("missed fault: out-of-bounds"));
  EXPECT_THAT(difference(clean, faulty), StartsWith("unexpected fault"));
}

}  // namespace
}  // namespace scoria::tests::generated
