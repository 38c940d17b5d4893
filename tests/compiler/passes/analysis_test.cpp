// Shapes, divergence and the grouping of accesses, for eight lanes.
#include <gtest/gtest.h>

#include "compiler/analysis/access_groups.hpp"
#include "tests/compiler/passes/ir_text.hpp"

namespace scoria::tests {
namespace {

using compiler::analysis::Shape;
using Kind = Shape::Kind;

// %lane is the local index, and %n a push constant.
struct Analysed {
  explicit Analysed(const std::string& text)
      : parsed(parseIr("%lane:i32 = builtin.9\n%n:i32 = push\n" + text, {.workgroupSize = {64, 1, 1}})),
        divergence(parsed.function, 8) {}

  const compiler::ir::Node* operator[](const std::string& name) const { return parsed.names.at(name); }

  std::pair<Kind, int64_t> shape(const std::string& name) const {
    const Shape found = divergence.shape((*this)[name]);
    return {found.kind, found.stride};
  }

  ParsedFunction parsed;
  compiler::analysis::Divergence divergence;
};

TEST(Shapes, FollowArithmetic) {
  const Analysed f(R"(
    %sum:i32 = add %lane, %n
    %scaled:i32 = mul %sum, -3:i32
    %row:i32 = lshr %lane, 3:i32
    %halfRow:i32 = lshr %lane, 2:i32
    %column:i32 = urem %lane, %n
    %spread:i32 = mul %lane, %n
    %wide:i64 = zext %lane
    %mayWrap:i64 = zext %sum)");
  EXPECT_EQ(f.shape("%scaled"), std::pair(Kind::Linear, int64_t{-3}));
  EXPECT_EQ(f.shape("%row"), std::pair(Kind::Linear, int64_t{0}));
  EXPECT_EQ(f.shape("%halfRow").first, Kind::Varying);
  EXPECT_EQ(f.shape("%column"), std::pair(Kind::Likely, int64_t{1}));
  EXPECT_EQ(f.shape("%spread").first, Kind::Regular);
  EXPECT_EQ(f.shape("%wide"), std::pair(Kind::Linear, int64_t{1}));
  EXPECT_EQ(f.shape("%mayWrap"), std::pair(Kind::Likely, int64_t{1}));
}

std::string loopUntil(const std::string& limit) {
  return R"(
    %last:i32 = block ^out {
      %i:i32 = loop ^again 0:i32 {
        %done:bool = eq %i, )" +
         limit + R"(
        if %done {
          break ^out %i
        }
        %next:i32 = add %i, 1:i32
        continue ^again %next
      }
    })";
}

TEST(Divergence, AUniformExitKeepsEverythingUniform) {
  const Analysed f(loopUntil("%n"));
  EXPECT_EQ(f.shape("%last"), std::pair(Kind::Linear, int64_t{0}));
  EXPECT_FALSE(f.divergence.leaks(f["^again"]));
}

TEST(Divergence, ACounterIsUniformInsideALoopThatLanesLeaveApartButNotAfterIt) {
  const Analysed f(loopUntil("%lane"));
  EXPECT_EQ(f.shape("%i"), std::pair(Kind::Linear, int64_t{0}));
  EXPECT_EQ(f.shape("%last").first, Kind::Varying);
  EXPECT_TRUE(f.divergence.leaks(f["^again"]));
  EXPECT_TRUE(f.divergence.diverges(f["^out"]));
}

std::vector<size_t> groupSizes(const std::string& accesses) {
  const Analysed f(R"(
    %p:i64 = push.8
    %w:window = pointer %p
    %wide:i64 = sext %lane
    %here:i64 = mul %wide, 4:i64
    %next:i64 = add %here, 4:i64
    %other:i64 = mul %wide, 8:i64
    )" + accesses);
  const compiler::analysis::AccessGroups groups(f.parsed.function, f.divergence);
  std::vector<size_t> sizes;
  for (const auto& group : groups.all()) sizes.push_back(group.members.size());
  return sizes;
}

TEST(AccessGroups, JoinLoadsThatDifferByAConstant) {
  EXPECT_EQ(groupSizes("%a:i32 = load %w, %here, true\n%b:i32 = load %w, %other, true\n%c:i32 = load %w, %next, true"),
            (std::vector<size_t>{2, 1}));
}

TEST(AccessGroups, ReuseAnEarlierLoadUnlessMemoryMayHaveChanged) {
  const auto repeats = [](const std::string& between) {
    const Analysed f(
        "%p:i64 = push.8\n%w:window = pointer %p\n%c:bool = eq %lane, %n\n%a:i32 = load %w, 0:i64, true\n" + between +
        "\nif %c {\n%b:i32 = load %w, 0:i64, true\n}");
    const compiler::analysis::AccessGroups groups(f.parsed.function, f.divergence);
    return groups.at(f["%b"]->target)->members[0].repeats == f["%a"]->target;
  };
  EXPECT_TRUE(repeats(""));
  EXPECT_FALSE(repeats("barrier"));
  EXPECT_FALSE(repeats("if %c {\nstore %w, 8:i64, true, %n\n}"));
}

TEST(AccessGroups, NeverMoveAnAccessPastAStore) {
  EXPECT_EQ(groupSizes("%a:i32 = load %w, %here, true\nstore %w, %other, true, %a\n%c:i32 = load %w, %next, true"),
            (std::vector<size_t>{1, 1, 1}));
  EXPECT_EQ(groupSizes("store %w, %here, true, %n\nstore %w, %other, true, %n\nstore %w, %next, true, %n"),
            (std::vector<size_t>{1, 1, 1}));
}

}  // namespace
}  // namespace scoria::tests
