// The verifier accepts what the builder makes, and names each way in which a function can be broken.
#include "compiler/ir/verify.hpp"

#include <gmock/gmock.h>

#include <functional>

#include "tests/compiler/passes/ir_text.hpp"

namespace scoria::tests {
namespace {

using namespace compiler::ir;
using testing::HasSubstr;

std::string verdict(const Function& function, Scopes scopes = Scopes::Closed) {
  try {
    verify(function, scopes, "a test");
  } catch (const InvalidFunction& error) {
    return error.what();
  }
  return "accepted";
}

std::string verdict(const std::string& text, Scopes scopes = Scopes::Closed) {
  return verdict(parseIr(text, {.variables = {Type::I32}, .privateBytes = {4}}).function, scopes);
}

using Names = std::map<std::string, Node*>;

// The builder cannot be made to break the structure, so these tests edit its work.
std::string verdictAfter(const std::function<void(Names&)>& damage) {
  ParsedFunction parsed = parseIr(R"(
    %a:i32 = argument
    %r:i32 = block ^out {
      %i:i32 = loop ^again 0:i32 {
        %n:i32 = add %i, %a
        %c:bool = ult %a, %n
        if %c {
          break ^out %n
        }
        continue ^again %n
      }
    }
    %s:i32 = mul %r, %a
    output %s)");
  Names& names = parsed.names;
  names["break"] = names["^again"]->body[2]->body[0];
  names["continue"] = names["^again"]->body[3];
  damage(names);
  return verdict(parsed.function);
}

TEST(Verifier, AcceptsWhatTheBuilderMakes) {
  EXPECT_EQ(verdictAfter([](Names&) {}), "accepted");
}

TEST(Verifier, RejectsWrongTypesAndOperandCounts) {
  const std::string inputs = "%i:i32 = argument\n%f:f32 = argument.1\n%l:i64 = argument.2\n%w:window = private\n";
  EXPECT_EQ(verdict(inputs + "%x:i32 = add %i, %i\nstore %w, %l, true, %x"), "accepted");
  EXPECT_THAT(verdict(inputs + "%x:i32 = add %i, %l"), HasSubstr("after a test, `add` (node 5) has the wrong type"));
  for (const char* bad : {"%x:i32 = add %i", "%x:i32 = fadd %i, %i", "%x:f32 = fma %f, %f", "%x:i32 = ult %i, %l",
                          "%x:i32 = zext %l", "%x:f64 = bitcast %i", "%x:i32 = select %i, %i, %l", "%x:i32 = ballot %i",
                          "%x:i32 = load %w, %i, true", "%x:i32, %y:f32 = load %w, %l, true", "store %w, %l, true",
                          "%x:i32 = atomic %w, %l, true, %f, %f", "if %i {\nbarrier\n}", "output %w"}) {
    EXPECT_THAT(verdict(inputs + bad), HasSubstr("has the wrong type, operands or results")) << bad;
  }
}

TEST(Verifier, RejectsImmediatesThatNameNothing) {
  EXPECT_EQ(verdict("%x:i32 = get\n%y:i32 = push.252"), "accepted");
  for (const char* bad : {"%w:window = private.1", "%w:window = table", "%x:f32 = get", "put.1 0:i32", "call",
                          "%x:i64 = push.252", "%x:i32 = builtin.200"}) {
    EXPECT_THAT(verdict(bad), HasSubstr("out of range")) << bad;
  }
}

TEST(Verifier, TellsDominanceFromScope) {
  const auto usedAfter = [](const std::string& before, const std::string& after) {
    return "%c:bool = argument\n%a:i32 = argument.1\nblock ^out {\n" + before + "%x:i32 = mul %a, %a\n" + after +
           "barrier\n}\noutput %x";
  };
  const std::string leave = "if %c {\nbreak ^out\n}\n";
  EXPECT_EQ(verdict(usedAfter("", leave), Scopes::Open), "accepted");
  EXPECT_THAT(verdict(usedAfter("", leave), Scopes::Closed), HasSubstr("uses a value outside its region"));
  EXPECT_THAT(verdict(usedAfter(leave, ""), Scopes::Open), HasSubstr("does not dominate it"));
  EXPECT_THAT(verdict(usedAfter("if %c {\n", "}\n"), Scopes::Open), HasSubstr("does not dominate it"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["%n"]->operands[1] = n["%s"]; }), HasSubstr("before its definition"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["%n"]->operands[1] = n["%r"]; }), HasSubstr("before its definition"));
}

TEST(Verifier, RejectsBadJumpsAndResults) {
  EXPECT_THAT(verdictAfter([](Names& n) { n["break"]->operands.clear(); }), HasSubstr("for each result"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["continue"]->operands[0] = n["%c"]; }), HasSubstr("for each result"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["break"]->target = n["^again"]; }), HasSubstr("wrong kind of target"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["break"]->target = n["%s"]; }), HasSubstr("not inside its target"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["^again"]->body.pop_back(); }), HasSubstr("end without a jump"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["^again"]->body[2]->body.clear(); }), HasSubstr("is never left"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["^again"]->body.push_back(n["%s"]); }), HasSubstr("cannot be reached"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["^again"]->body[1] = n["%n"]; }), HasSubstr("appears twice"));
  EXPECT_THAT(verdictAfter([](Names& n) { n["%r"]->target = n["^again"]; }), HasSubstr("not its own"));
}

}  // namespace
}  // namespace scoria::tests
