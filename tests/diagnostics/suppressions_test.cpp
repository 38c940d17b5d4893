#include "diagnostics/suppressions/suppressions.hpp"

#include <gmock/gmock.h>

#include <string>

#include "diagnostics/suppressions/glob.hpp"
#include "diagnostics/suppressions/rule_parser.hpp"

namespace scoria::diagnostics {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Suppressions::Subject kBlurOverrun{.kind = FaultKind::OutOfBounds,
                                             .file = "/src/shaders/blur.comp",
                                             .line = 14,
                                             .buffer = "shadow map[2]",
                                             .access = AccessKind::Load,
                                             .function = "fetch",
                                             .module = "5d0e7a41c2b9f368",
                                             .instructionWord = 412,
                                             .pipeline = "wide blur",
                                             .program = "./viewer",
                                             .executable = "/opt/bin/viewer-2"};

// The line of the rule that matches, or zero.
uint32_t matchingLine(std::string_view file, const Suppressions::Subject& subject = kBlurOverrun) {
  const Suppressions suppressions = Suppressions::parse(file, "known.txt");
  const Suppressions::Rule* rule = suppressions.match(subject);
  return rule != nullptr ? rule->lineNumber : 0;
}

template <class Unit>
std::string bytesOfUnits(std::basic_string_view<Unit> text, bool bigEndian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (size_t i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> 8 * (bigEndian ? sizeof unit - 1 - i : i));
  }
  return bytes;
}

TEST(Glob, StarsAndQuestionMarks) {
  EXPECT_TRUE(matchesGlob("*", ""));
  EXPECT_TRUE(matchesGlob("a*b*c", "aXbXbXc"));
  EXPECT_TRUE(matchesGlob("caf?", "café"));
  EXPECT_TRUE(matchesGlob("V[0]", "v[0]"));
  EXPECT_FALSE(matchesGlob("v[0]", "v0"));
  EXPECT_FALSE(matchesGlob("caf??", "café"));
  EXPECT_FALSE(matchesGlob("a*b", "abc"));
  EXPECT_FALSE(matchesGlob("", "a"));
  EXPECT_FALSE(matchesGlob("*a*a*a*a*a*a*a*a*a*a*a*a*b", std::string(5000, 'a')));
}

TEST(Suppressions, RulesThatMatch) {
  for (const char* rule : {"kind=out-of-bounds",
                           "kind=*",
                           "KIND = Out-Of-Bounds",
                           "file=blur.comp",
                           "file=./shaders/blur.comp",
                           "file=shaders\\BLUR.comp",
                           "file=shaders/",
                           "file=/src/*.comp",
                           "file=blur.comp:14",
                           "file=blur.comp:10-14",
                           "file=blur.comp:*",
                           "file=blur.comp line=14",
                           "buffer=\"shadow map[2]\"",
                           "buffer='shadow *'",
                           "buffer=“shadow map*”",
                           "kind=out-*\tbuffer=shadow*  # fixed upstream",
                           "access=load",
                           "access=*",
                           "function=fetch",
                           "module=5D0E7A41C2B9F368",
                           "module=5d0e*",
                           "instruction=412",
                           "pipeline='wide *'",
                           "program=viewer",
                           "program=bin/viewer-?",
                           "program=/opt/"}) {
    EXPECT_EQ(matchingLine(rule), 1) << rule;
  }
}

TEST(Suppressions, EveryConditionMustHold) {
  for (const char* rule : {"kind=misaligned", "file=lur.comp", "file=blur", "file=blur.comp:13", "line=15-20",
                           "buffer=shadow", "kind=out-of-bounds file=blur.comp buffer=other", "", "access=store",
                           "function=main", "module=6*", "instruction=41", "pipeline=blur", "program=view",
                           "program=other/viewer", "buffer=a,", "file='a.comp,'", "file='shader (1)'"}) {
    EXPECT_EQ(matchingLine(rule), 0) << rule;
  }
}

TEST(Suppressions, WhatIsUnknownMatchesNoCondition) {
  EXPECT_EQ(matchingLine("file=*\nbuffer=*\nline=1-99\nkind=wild-pointer", {FaultKind::WildPointer}), 4);
  EXPECT_EQ(matchingLine("access=*\nfunction=*\nmodule=*\ninstruction=1\npipeline=*\nprogram=*", {}), 0);
}

TEST(Suppressions, ACommandWithoutAShaderIsAFunction) {
  const Origin copy{.command = "vkCmdCopyBuffer"};
  EXPECT_EQ(matchingLine("function=vkCmdCopy*", Suppressions::Subject::of(FaultKind::OutOfBounds, copy)), 1);
  const Origin stripped{.command = "dispatch", .shader = ShaderInfo{}};
  EXPECT_EQ(matchingLine("function=*", Suppressions::Subject::of(FaultKind::OutOfBounds, stripped)), 0);
}

TEST(Suppressions, AWrittenConditionMatchesItsTextAndNoOther) {
  for (const std::string name :
       {"plain", " two  words ", "'both' \"quotes\"", "#1", "a*b?", "tab\tline\nend", "x,line=3",
        "“größe”\u00a0\u200b\u202e", "a.comp:14:5", "a.hlsl(3)", "c:\\game\\a.hlsl", "0"}) {
    const std::string rule = conditionFor("file", name) + " " + conditionFor("buffer", name);
    const std::string longer = name + "x";
    EXPECT_EQ(matchingLine(rule, {.file = name, .buffer = name}), 1) << rule;
    EXPECT_EQ(matchingLine(rule, {.file = longer, .buffer = name}), 0) << rule;
    EXPECT_EQ(matchingLine(rule, {.file = name, .buffer = longer}), 0) << rule;
  }
  EXPECT_EQ(conditionFor("buffer", "shadow *"), "buffer=\"shadow ?\"");
  EXPECT_EQ(matchingLine(conditionFor("buffer", "caf\ufffd\ufffd!"), {.buffer = "caf\xff\x80!"}), 1);
}

TEST(Suppressions, AFileMayBeNamedByOneCharacter) {
  EXPECT_EQ(matchingLine("file=0:14", {.file = "0", .line = 14}), 1);
}

TEST(Suppressions, WindowsPathsInShaders) {
  EXPECT_EQ(matchingLine("file=C:\\game\\a.hlsl:3", {FaultKind::Misaligned, "c:\\game\\a.hlsl", 3}), 1);
  EXPECT_EQ(matchingLine("file=game/a.hlsl", {FaultKind::Misaligned, "c:\\game\\a.hlsl", 3}), 1);
}

TEST(Suppressions, EveryEncodingAndLineEndingGivesTheSameRules) {
  const Suppressions::Subject subject{FaultKind::Misaligned, "", 0, "größe😀"};
  const std::u16string_view utf16 = u"\ufeff# known\r\n\r\nbuffer=größe😀\r\n";
  const std::u32string_view utf32 = U"\ufeff# known\n\nbuffer=größe😀";
  for (const bool bigEndian : {false, true}) {
    for (const size_t skipped : {0, 1}) {
      EXPECT_EQ(matchingLine(bytesOfUnits(utf16.substr(skipped), bigEndian), subject), 3);
      EXPECT_EQ(matchingLine(bytesOfUnits(utf32.substr(skipped), bigEndian), subject), 3);
    }
  }
  EXPECT_EQ(matchingLine("\ufeff# known\r \r\u00a0buffer=größe😀\u00a0\r", subject), 3);
  EXPECT_EQ(matchingLine("# caf\xe9 in a comment\n\nbuffer=größe😀", subject), 3);
}

TEST(Suppressions, ABadLineIsNamedByItsNumber) {
  const std::pair<std::string, std::string> cases[] = {
      {"out-of-bounds", "expected KEY=VALUE at \"out-of-bounds\""},
      {"buffer=shadow map", "expected KEY=VALUE at \"map\""},
      {"colour=red", "there is no key \"colour\""},
      {"kind=out-of-bound", "\"out-of-bound\" matches no kind of fault"},
      {"kind=", "\"kind\" has no value"},
      {"kind= file=a.comp", "\"kind\" has no value"},
      {"buffer= # later", "\"buffer\" has no value"},
      {"buffer=\"\"", "\"buffer\" has no value"},
      {"buffer=\"open", "a quote is not closed"},
      {"kind=timeout kind=misaligned", "kind is given twice"},
      {"file=a.comp:3 line=4", "line is given twice"},
      {"line=0", "\"0\" is neither a line number"},
      {"line=9-3", "\"9-3\" is neither a line number"},
      {"line=99999999999", "\"99999999999\" is neither a line number"},
      {"file=a.comp:x", "\"x\" is neither a line number"},
      {"buffer=caf\xe9", "\"caf\\xe9\" is not plain text"},
      {"file=a.comp:14:5", "\"a.comp:14:5\" matches no file"},
      {"file=a.comp::5", "\"a.comp::5\" matches no file"},
      {"file=a.hlsl(14,5)", "\"a.hlsl(14,5)\" matches no file"},
      {"file=:14", "\":14\" matches no file"},
      {"file=a.comp, line=3", "\"a.comp,\" holds a separator"},
      {"buffer=a;line=3", "\"a;line=3\" holds a separator"},
      {"access=write", "\"write\" matches no access; the accesses are load, store, atomic"},
      {"module=blur.spv", "\"blur.spv\" matches no module"},
      {"stage=raygen", "\"raygen\" matches no stage; the stages are compute, vertex"},
      {"module=5d0e", "\"5d0e\" matches no module"},
      {"module=5d0e7a41c2b9f3680*", "\"5d0e7a41c2b9f3680*\" matches no module"},
      {"instruction=OpLoad", "\"OpLoad\" is not the offset of an instruction"},
      {"access=load kind=timeout", "this rule can never match"},
      {"kind=uninit* access=store", "this rule can never match"},
      {"kind=null-pointer buffer=a", "this rule can never match"},
      {"kind=timeout vuid=VUID-a", "this rule can never match"},
      {"kind=validation file=a.comp", "this rule can never match"},
      {"kind=in-flight access=load", "this rule can never match"},
      {"vuid=VUID-a line=3", "this rule can never match"},
      {"vuid=[ VUID-a ]", "\"[\" matches no VUID"},
      {"vuid=0x5c0ec5d6", "\"0x5c0ec5d6\" matches no VUID"},
  };
  for (const auto& [rule, problem] : cases) {
    const std::string file = "# known\r\n\r\n" + rule;
    EXPECT_THAT([&] { matchingLine(file); }, ThrowsMessage<std::runtime_error>(HasSubstr("known.txt:3: " + problem)));
  }
}

TEST(Suppressions, AnUnreadableFileIsNamed) {
  EXPECT_THAT([] { Suppressions::load("/"); }, ThrowsMessage<std::runtime_error>(HasSubstr("\"/\": Is a directory")));
}

}  // namespace
}  // namespace scoria::diagnostics
