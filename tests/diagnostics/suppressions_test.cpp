#include "diagnostics/suppressions/suppressions.hpp"

#include <gmock/gmock.h>

#include <string>

#include "diagnostics/suppressions/glob.hpp"

namespace scoria::diagnostics {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Suppressions::Subject kBlurOverrun{FaultKind::OutOfBounds, "/src/shaders/blur.comp", 14, "shadow map[2]"};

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
  for (const char* rule :
       {"kind=out-of-bounds", "kind=*", "KIND = Out-Of-Bounds", "file=blur.comp", "file=./shaders/blur.comp",
        "file=shaders\\BLUR.comp", "file=shaders/", "file=/src/*.comp", "file=blur.comp:14", "file=blur.comp:10-14",
        "file=blur.comp:*", "file=blur.comp line=14", "buffer=\"shadow map[2]\"", "buffer='shadow *'",
        "buffer=“shadow map*”", "kind=out-*\tbuffer=shadow*  # fixed upstream"}) {
    EXPECT_EQ(matchingLine(rule), 1) << rule;
  }
}

TEST(Suppressions, EveryConditionMustHold) {
  for (const char* rule : {"kind=misaligned", "file=lur.comp", "file=blur", "file=blur.comp:13", "line=15-20",
                           "buffer=shadow", "kind=out-of-bounds file=blur.comp buffer=other", ""}) {
    EXPECT_EQ(matchingLine(rule), 0) << rule;
  }
}

TEST(Suppressions, WhatIsUnknownMatchesNoCondition) {
  EXPECT_EQ(matchingLine("file=*\nbuffer=*\nline=1-99\nkind=wild-pointer", {FaultKind::WildPointer}), 4);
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
