// How the size of the optimised function follows that of the shader. Compile time follows that size in turn.
#include <gmock/gmock.h>

#include <algorithm>
#include <cstdlib>
#include <functional>

#include "compiler/ir/verify.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/spirv/front_end.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::compiler::spirv {
namespace {

using std::to_string;

struct Measure {
  size_t size = 0;  // nodes and operands
  size_t loops = 0;
  size_t privateStores = 0;
  size_t mostTests = 0;  // in one region
};

Measure measure(const tests::Spirv& module) {
  check(module);
  [[maybe_unused]] static const int verifies = setenv(ir::kVerifyVariable, "1", 1);
  const ir::Function function = passes::optimize(translate(module, {.subgroupSize = 8}));
  Measure found;
  ir::forEachNode(function.body(), [&](const ir::Node* node) {
    found.size += 1 + node->operands.size();
    if (node->op == ir::Op::Loop) ++found.loops;
    if (node->op == ir::Op::Store && node->operands[0]->op == ir::Op::PrivateWindow) ++found.privateStores;
    found.mostTests = std::max<size_t>(found.mostTests, std::ranges::count(node->body, ir::Op::If, &ir::Node::op));
  });
  return found;
}

tests::Spirv withData(const std::string& source, uint32_t spirvMinor = 5) {
  return tests::glsl(
      "layout(local_size_x = 8) in; layout(push_constant) uniform Push { Uints data; uint n; };\n"
      "#define I gl_LocalInvocationIndex\n" +
          source,
      {.spirvMinor = spirvMinor});
}

std::string repeated(uint32_t count, const std::function<std::string(uint32_t)>& piece) {
  std::string text;
  for (uint32_t i = 0; i < count; ++i) text += piece(i);
  return text;
}

// Before SPIR-V 1.4, copies are spelled out element by element.
class LargeValues : public testing::TestWithParam<uint32_t> {};
INSTANTIATE_TEST_SUITE_P(, LargeValues, testing::Values(3, 5));

TEST_P(LargeValues, AParameterThatIsOnlyReadIsNotCopied) {
  const Measure found = measure(withData(R"(
    struct Bone { mat4 pose; uint parent; };
    layout(binding = 0) buffer Skin { Bone bones[500]; };
    float pick(Bone all[500], uint i) { return all[i].pose[1].x + all[all[i].parent].pose[2].y; }
    float twice(Bone all[500]) { return pick(all, I) + pick(all, n); }
    void main() { data.v[I] = uint(twice(bones)); })",
                                         GetParam()));
  EXPECT_EQ(found.loops, 0);
  EXPECT_EQ(found.privateStores, 0);
  EXPECT_LT(found.size, 600);
}

TEST_P(LargeValues, CostTheSameAtAnyLength) {
  const auto sizeFor = [&](uint32_t length) {
    return measure(withData("#define N " + to_string(length) + R"(
      struct Stack { uint top; vec2 items[N]; };
      layout(binding = 0) buffer Saved { Stack saved; };
      Stack push(Stack s, float x) { if (x < 0) return s; s.items[s.top++ % N] = vec2(x); return s; }
      void main() {
        Stack s = saved;
        for (uint i = 0; i < n; ++i) s = data.v[i] > I ? push(s, i) : push(push(s, 1), 2);
        saved = s;
      })",
                            GetParam()))
        .size;
  };
  EXPECT_EQ(sizeFor(1000), sizeFor(100));
}

TEST(ConstantArrays, AreStoredByLoops) {
  const auto sizeFor = [](uint32_t length) {
    const std::string list = repeated(length - 1, [](uint32_t i) { return "," + to_string(i * i); });
    const std::string zeros = repeated(length - 1, [](uint32_t) { return ",0"; });
    return measure(withData("#define N " + to_string(length) + "\nconst uint kTable[N] = {1" + list + "};" +
                            "struct Counts { uint total; uint each[N]; }; Counts counts = {0, {0" + zeros + "}};" + R"(
      shared uint common_[N];
      void main() {
        uint own[N] = kTable;
        common_ = kTable;
        own[n] = counts.each[I]++;
        data.v[I] = own[I] + common_[I] + counts.each[n];
      })"))
        .size;
  };
  EXPECT_EQ(sizeFor(1000), sizeFor(100));
}

tests::Spirv interpreter(uint32_t cases, uint32_t registers) {
  const auto name = [&](uint32_t i) { return "r" + to_string(i % registers); };
  return withData("void main() {" +
                  repeated(registers, [&](uint32_t i) { return "uint " + name(i) + " = I + " + to_string(i) + ";"; }) +
                  "for (uint pc = 0; pc < n; ++pc) switch (data.v[pc + I]) {" +
                  repeated(cases,
                           [&](uint32_t i) {
                             return "case " + to_string(i) + ": " + name(i) + " = " + name(i * 7 + 1) + " * 3 + " +
                                    name(i + 2) + "; break;";
                           }) +
                  "} data.v[I] = 0" + repeated(registers, [&](uint32_t i) { return " ^ " + name(i); }) + "; }");
}

TEST(BigSwitch, DoesNotCostCasesTimesVariables) {
  EXPECT_LT(measure(interpreter(200, 64)).size, measure(interpreter(200, 16)).size * 5 / 4);
  EXPECT_LT(measure(tests::optimise(interpreter(200, 64))).size, measure(interpreter(200, 16)).size * 3 / 2);
}

TEST(BigSwitch, IsSearchedAndNotTestedCaseByCase) { EXPECT_LE(measure(interpreter(200, 16)).mostTests, 2); }

}  // namespace
}  // namespace scoria::compiler::spirv
