// Each pass alone, text in and text out.
#include "compiler/passes/passes.hpp"

#include <gtest/gtest.h>

#include "compiler/ir/builder.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/verify.hpp"
#include "tests/compiler/passes/ir_text.hpp"

namespace scoria::tests {
namespace {

namespace ir = compiler::ir;
namespace passes = compiler::passes;

void expectPass(ir::Function (*pass)(ir::Function), const std::string& before, const std::string& after,
                const ir::Resources& resources = {}) {
  const ir::Function result = pass(parseIr(before, resources).function);
  EXPECT_EQ(ir::print(result), normalIr(after, resources));
  EXPECT_NO_THROW(ir::verify(result, ir::Scopes::Closed, "the pass"));
}

void expectUnchanged(ir::Function (*pass)(ir::Function), const std::string& text, const ir::Resources& resources = {}) {
  expectPass(pass, text, text, resources);
}

TEST(Algebra, MovesConstantsOutwardsAndMergesEqualValues) {
  EXPECT_EQ(normalIr(R"(
    %a:i32 = argument
    %b:i32 = add %a, 3:i32
    %c:i32 = shl %b, 2:i32
    %d:i32 = mul %a, 4:i32
    output %c
    output.1 %d)"),
            "%0:i32 = argument\n%1:i32 = add %0, 3:i32\n%2:i32 = mul %0, 4:i32\n%3:i32 = add %2, 12:i32\n"
            "output %3\noutput.1 %2\n");
}

TEST(Algebra, DecidesAComparisonOnlyWhenTheBoundProvesIt) {
  const auto isProven = [](const std::string& limit) {
    const auto parsed = parseIr("%i:i32 = builtin.9\n%c:bool = ult %i, " + limit, {.workgroupSize = {8, 8, 1}});
    return parsed.names.at("%c")->isConstant(1);
  };
  EXPECT_TRUE(isProven("64:i32"));
  EXPECT_FALSE(isProven("63:i32"));
}

TEST(Builder, MergesValuesOnlyWhileTheirRegionIsOpen) {
  ir::Function function;
  ir::Builder builder(function);
  ir::Value x = builder.pure(ir::Op::Argument, ir::Type::I32, {});
  // Enough of them that the builder's table grows inside the branch.
  const auto products = [&](uint32_t count) {
    std::vector<ir::Value> values;
    for (uint32_t i = 0; i < count; ++i) values.push_back(builder.binary(ir::Op::Mul, x, builder.u32(i + 2)));
    return values;
  };
  const std::vector<ir::Value> outer = products(50);
  builder.beginIf(builder.binary(ir::Op::Eq, x, outer[0]));
  const std::vector<ir::Value> inner = products(2000);
  EXPECT_EQ(products(2000), inner);
  builder.endIf();
  const std::vector<ir::Value> after = products(2000);
  for (size_t i = 0; i < after.size(); ++i) {
    EXPECT_EQ(after[i] == inner[i], i < outer.size()) << i;
    EXPECT_EQ(after[i]->operands[1], inner[i]->operands[1]) << i;
  }
}

TEST(FuseMultiplies, CountsOnlyTheUsesThatAreNotTheDebuggers) {
  const std::string product = "%a:f32 = argument\n%b:f32 = argument.1\n%p:f32 = fmul %a, %b\n";
  const std::string noted = product + "note 8:i64, true, %p\nmark.2\n";
  expectPass(passes::fuseMultiplies, noted + "%s:f32 = fsub %p, %b\noutput %s",
             noted + "%n:f32 = fneg %b\n%s:f32 = fma %a, %b, %n\noutput %s");
  expectUnchanged(passes::fuseMultiplies, product + "output.1 %p\n%s:f32 = fsub %p, %b\noutput %s");
}

TEST(CloseScopes, SendsAValueThatOutlivesItsLoopThroughAVariable) {
  expectPass(passes::closeScopes, R"(
    %a:i32 = argument
    block ^out {
      %i:i32 = loop ^again 0:i32 {
        %n:i32 = mul %i, %a
        %c:bool = ult %a, %n
        if %c {
          break ^out
        }
        continue ^again %n
      }
    }
    output %n)",
             R"(
    %a:i32 = argument
    block ^out {
      %i:i32 = loop ^again 0:i32 {
        %n:i32 = mul %i, %a
        put %n
        %m:i32 = get
        %c:bool = ult %a, %m
        if %c {
          break ^out
        }
        %o:i32 = get
        continue ^again %o
      }
    }
    %p:i32 = get
    output %p)");
}

TEST(PromoteMemory, TurnsConstantOffsetsIntoVariables) {
  expectPass(passes::promoteMemory, R"(
    %w:window = private
    %a:f32 = argument
    store %w, 0:i64, true, 1:f32, %a
    %b:f32 = load %w, 4:i64, true
    output %b)",
             R"(
    %a:f32 = argument
    put 1:f32
    put.1 %a
    %b:f32 = get.1
    output %b)",
             {.privateBytes = {8}});
}

TEST(PromoteMemory, LeavesAnArrayThatIsIndexedOrOverrunAnywhere) {
  for (const std::string offset : {"%i", "8:i64"}) {
    expectUnchanged(passes::promoteMemory,
                    "%w:window = private\n%i:i64 = argument\nstore %w, 0:i64, true, 1:f32\n%b:f32 = load %w, " +
                        offset + ", true\noutput %b",
                    {.privateBytes = {8}});
  }
}

TEST(PromoteMemory, ReadsTablesAndPushConstants) {
  expectPass(passes::promoteMemory, R"(
    %t:window = table
    %p:window = pushes
    %a:i8 = load %t, 1:i64, true
    %b:i32 = load %p, 252:i64, true
    output %a
    output.1 %b)",
             R"(
    %t:window = table
    %p:window = pushes
    %b:i32 = push.252
    output 9:i8
    output.1 %b)",
             {.tables = {{std::byte{7}, std::byte{9}}}});
}

TEST(PromoteVariables, MergesTheArmsOfABranch) {
  expectPass(passes::promoteVariables, R"(
    %c:bool = argument
    if %c {
      put 5:i32
    }
    %v:i32 = get
    output %v)",
             R"(
    %c:bool = argument
    %v:i32 = block ^join {
      if %c {
        break ^join 5:i32
      } else {
        break ^join 0:i32
      }
    }
    output %v)",
             {.variables = {ir::Type::I32}});
}

TEST(PromoteVariables, CarriesACounterRoundItsLoop) {
  expectPass(passes::promoteVariables, R"(
    put 2:i32
    loop ^again {
      %v:i32 = get
      output %v
      %n:i32 = add %v, 1:i32
      put %n
    })",
             R"(
    %v:i32 = loop ^again 2:i32 {
      output %v
      %n:i32 = add %v, 1:i32
      continue ^again %n
    })",
             {.variables = {ir::Type::I32}});
}

TEST(RemoveDeadCode, DropsUnusedAndUnchangingResultsButKeepsLoads) {
  expectPass(passes::removeDeadCode, R"(
    %a:i64 = argument
    %dead:i32, %same:i64 = loop ^again 0:i32, %a {
      %w:window = pointer %same
      %unused:i32 = load %w, 0:i64, true
      %next:i32 = add %dead, 1:i32
      continue ^again %next, %same
    })",
             R"(
    %a:i64 = argument
    loop ^again {
      %w:window = pointer %a
      %unused:i32 = load %w, 0:i64, true
    })");
}

std::string countingLoop(const std::string& limit) {
  return R"(
    %n:i32 = argument
    block ^out {
      %i:i32 = loop ^again 0:i32 {
        %done:bool = ule )" +
         limit + R"(, %i
        if %done {
          break ^out
        }
        output %i
        %next:i32 = add %i, 1:i32
        continue ^again %next
      }
    })";
}

TEST(UnrollLoops, UnrollsAShortCountedLoop) {
  expectPass(passes::unrollLoops, countingLoop("3:i32"), "%n:i32 = argument\noutput 0:i32\noutput 1:i32\noutput 2:i32");
}

TEST(UnrollLoops, LeavesLongAndUnknownCounts) {
  expectUnchanged(passes::unrollLoops, countingLoop("1000:i32"));
  expectUnchanged(passes::unrollLoops, countingLoop("%n"));
}

TEST(BoundCounters, ProvesIndicesInRangeOnlyUpToTheCountersLastValue) {
  const auto isProven = [](const std::string& length) {
    const ir::Function function = passes::boundCounters(parseIr(R"(
      %w:window = shared
      block ^out {
        %i:i32 = loop ^again 1:i32 {
          %more:bool = slt %i, 100:i32
          if %more {
          } else {
            break ^out
          }
          %valid:bool = ult %i, )" + length + R"(
          store %w, 0:i64, %valid, %i
          %next:i32 = add %i, 4:i32
          continue ^again %next
        }
      })")
                                                            .function);
    return ir::print(function).find("0:i64, true") != std::string::npos;
  };
  EXPECT_TRUE(isProven("98:i32"));
  EXPECT_FALSE(isProven("97:i32"));
}

std::string choiceWith(const std::string& statement) {
  return R"(
    %c:bool = argument
    %a:i32 = argument.1
    %v:i32 = block ^join {
      if %c {
        %b:i32 = mul %a, %a
        )" +
         statement + R"(
        break ^join %b
      }
      break ^join %a
    }
    output %v)";
}

TEST(FlattenBranches, TurnsAChoiceIntoASelect) {
  const auto flatten = [](ir::Function f) { return passes::removeDeadCode(passes::flattenBranches(std::move(f))); };
  expectPass(flatten, choiceWith(""), R"(
    %c:bool = argument
    %a:i32 = argument.1
    %b:i32 = mul %a, %a
    %v:i32 = select %c, %b, %a
    output %v)");
}

TEST(FlattenBranches, LeavesABranchWithAnEffect) {
  expectUnchanged(passes::flattenBranches, choiceWith("output.1 %b"));
}

}  // namespace
}  // namespace scoria::tests
