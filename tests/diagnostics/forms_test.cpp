// Pins the text and the JSON of each kind of report.
#include <gtest/gtest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "diagnostics/output/json_form.hpp"
#include "diagnostics/output/text_form.hpp"
#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

constexpr uint64_t kResults = 0x10002000000;

class Forms : public testing::Test {
 protected:
  // The lines that follow the source line.
  std::string notes() const {
    const std::string text = textForm(fault);
    return text.substr(text.find('\n', text.find('\n') + 1) + 1);
  }

  std::string firstNote() const { return notes().substr(0, notes().find('\n')); }

  void accessAt(int64_t offsetBytes, uint64_t sizeBytes = 4) {
    fault.access = {AccessKind::Store, sizeBytes, kResults + offsetBytes};
    fault.buffer = {false, "results", kResults, 400, offsetBytes};
  }

  nlohmann::json json() const { return nlohmann::json::parse(faultJson(fault, {})); }
  ShaderLocation& location() { return fault.origin.shader->location; }

  const Place weights{false, "weights", 0x10403000000, 64, 0};
  Fault fault{.origin = {.command = "dispatch",
                         .number = 3,
                         .shader = ShaderInfo{"compute",
                                              "main",
                                              "00c0ffee",
                                              {.source = SourceLine{"scale.comp", 14, 0, "  a.v[i] = 7;"},
                                               .instruction = "OpStore %31 %uint_7 Aligned 4"}},
                         .invocation = ComputeInvocation{{100, 0, 0}, {1, 0, 0}, {36, 0, 0}}}};
};

TEST_F(Forms, OutOfBounds) {
  accessAt(400);
  fault.neighbour = {weights, true};
  fault.origin.labels = {"shadow pass"};
  fault.origin.pipeline = "scale";
  const std::string text = R"(scoria: scale.comp:14: error: out-of-bounds store of 4 bytes
   14 |   a.v[i] = 7;
  0 bytes past the end of buffer "results" (400 bytes at 0x10002000000)
  on a GPU this would overwrite buffer "weights", bound next in the same memory
  invocation (100,0,0) of dispatch 3 in "shadow pass", pipeline "scale")";
  EXPECT_EQ(textForm(fault), text);
  EXPECT_EQ(faultJson(fault, {.pid = 77, .id = 2}),
            R"({"version":1,"type":"fault","kind":"out-of-bounds","access":"store","size":4,"address":"0x10002000190",)"
            R"("buffer":{"name":"results","address":"0x10002000000","size":400,"offset":400},)"
            R"("source":{"file":"scale.comp","line":14,"text":"a.v[i] = 7;","indent":2},)"
            R"("shader":{"stage":"compute","entry":"main","instruction":"OpStore %31 %uint_7 Aligned 4",)"
            R"("module":"00c0ffee"},"invocation":{"global":[100,0,0],"workgroup":[1,0,0],"local":[36,0,0]},)"
            R"("command":"dispatch","dispatch":3,"pipeline":"scale","labels":["shadow pass"],)"
            R"("neighbour":{"buffer":{"name":"weights","address":"0x10403000000","size":64,"offset":0}},)"
            R"("pid":77,"id":2,"text":)" +
                nlohmann::json(text).dump() + "}");
}

TEST_F(Forms, DistanceFromTheBuffer) {
  accessAt(-1);
  EXPECT_EQ(firstNote(), R"(  1 byte before the start of buffer "results" (400 bytes at 0x10002000000))");
  accessAt(396, 16);
  EXPECT_EQ(firstNote(), R"(  reaches 12 bytes past the end of buffer "results" (400 bytes at 0x10002000000))");
  accessAt(1400);
  fault.buffer->name.clear();
  EXPECT_EQ(firstNote(), "  1000 bytes past the end of an unnamed buffer (400 bytes at 0x10002000000)");
  EXPECT_FALSE(json()["buffer"].contains("name"));
}

TEST_F(Forms, LoadFromPadding) {
  accessAt(-4);
  fault.access->kind = AccessKind::Load;
  fault.neighbour = {weights, true};
  fault.neighbour->place.offsetBytes = 252;
  EXPECT_EQ(notes(), R"(  4 bytes before the start of buffer "results" (400 bytes at 0x10002000000)
  on a GPU this would read the padding after buffer "weights", bound just before it in the same memory
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, DescriptorRange) {
  accessAt(200);
  fault.descriptor = {64, 128};
  EXPECT_EQ(firstNote(), R"(  8 bytes past the end of the descriptor's range, 128 bytes at offset 64 of buffer )"
                         R"("results" (400 bytes at 0x10002000000))");
  EXPECT_EQ(json()["descriptor"].dump(), R"({"offset":64,"size":128})");
}

TEST_F(Forms, ArrayIndexInACalledFunction) {
  fault.access = {AccessKind::Load, 4};
  fault.detail = "index 64 of an array of 64";
  location().function = "fetch";
  location().callers = {{"blur", SourceLine{"blur.glsl", 8}}, {"main"}};
  fault.origin.labels = {"frame", "post"};
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: out-of-bounds load of 4 bytes
   14 |   a.v[i] = 7;
  index 64 of an array of 64
  in fetch, called from blur at blur.glsl:8
  in blur, called from main
  invocation (100,0,0) of dispatch 3 in "frame" > "post")");
  EXPECT_EQ(json()["calls"].dump(), R"([{"file":"blur.glsl","function":"blur","line":8},{"function":"main"}])");
  EXPECT_FALSE(json().contains("address") || json().contains("buffer"));
}

TEST_F(Forms, NullPointerWithoutDebugInformation) {
  fault.kind = FaultKind::NullPointer;
  fault.access = {AccessKind::Atomic, 8, 0x18};
  location().source.reset();
  EXPECT_EQ(textForm(fault), R"(scoria: error: null-pointer atomic of 8 bytes
      | OpStore %31 %uint_7 Aligned 4
  in compute shader "main" of module 00c0ffee; compile it with -g to see the source line
  at address 0x18
  invocation (100,0,0) of dispatch 3)");
  EXPECT_FALSE(json().contains("source"));
}

TEST_F(Forms, CallsSayOnlyWhatIsKnown) {
  location().callers = {{}, {}};
  EXPECT_EQ(notes(), "  invocation (100,0,0) of dispatch 3");
  location().function = "fetch";
  location().callers = {{}, {"", SourceLine{"blur.glsl", 8}}, {"main", SourceLine{"", 30}}, {}};
  EXPECT_EQ(notes(), R"(  in fetch
  in a function called at blur.glsl:8
  in a function called from main
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, ALineOfAFileWithoutANameIsPlacedInItsShader) {
  fault.kind = FaultKind::DataRace;
  fault.access = {AccessKind::Store, 4};
  location().source->file.clear();
  fault.conflict = {{AccessKind::Load, 4}, fault.origin};
  fault.conflict->origin.shader->location = {.source = SourceLine{"", 9}, .instruction = "%5 = OpLoad %uint %4"};
  EXPECT_EQ(textForm(fault), R"(scoria: error: data-race store of 4 bytes
   14 |   a.v[i] = 7;
  on line 14 of compute shader "main" of module 00c0ffee
  invocation (100,0,0) of dispatch 3
  nothing orders it after this load of 4 bytes
      | %5 = OpLoad %uint %4
  on line 9 of compute shader "main" of module 00c0ffee
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, RecordsNameTheCommandLine) {
  const std::vector<std::string> words{"./test", "two \"words\"", ""};
  EXPECT_EQ(nlohmann::json::parse(faultJson(fault, {.commandLine = words}))["command_line"], words);
  EXPECT_EQ(nlohmann::json::parse(summaryJson(77, 0, 0, {}, words))["command_line"], words);
}

TEST_F(Forms, UseAfterFree) {
  fault.kind = FaultKind::UseAfterFree;
  accessAt(16);
  fault.release = {Release::By::Destroy, 2, 35};
  fault.neighbour = {weights, false};
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: use-after-free store of 4 bytes
   14 |   a.v[i] = 7;
  at offset 16 of buffer "results" (400 bytes at 0x10002000000)
  it was destroyed 35 ms earlier, after dispatch 2
  on a GPU this would overwrite buffer "weights", bound in the same memory
  invocation (100,0,0) of dispatch 3)");
  EXPECT_EQ(json()["released"].dump(), R"({"after_dispatch":2,"age_ms":35,"by":"destroy"})");

  fault.buffer.reset();
  fault.release = {Release::By::FreeMemory, 3, 0};
  EXPECT_EQ(notes(), R"(  address 0x10002000010 was in a buffer that was destroyed too long ago to name
  its memory was freed 0 ms earlier, during this dispatch
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, WildPointer) {
  fault.kind = FaultKind::WildPointer;
  fault.access = {AccessKind::Store, 4, 0x3000000};
  fault.hint = {Hint::Kind::Truncated, weights};
  location().source->text.reset();
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: wild-pointer store of 4 bytes
      | OpStore %31 %uint_7 Aligned 4
  no buffer ever had the address 0x3000000
  hint: this may be an address cut to 32 bits, at offset 0 of buffer "weights" (64 bytes at 0x10403000000)
  invocation (100,0,0) of dispatch 3)");

  fault.access->address.reset();
  fault.hint->kind = Hint::Kind::HostPointer;
  EXPECT_EQ(firstNote(), R"(  hint: this is a mapped host pointer, at offset 0 of buffer "weights" )"
                         "(64 bytes at 0x10403000000); a shader needs vkGetBufferDeviceAddress");
}

TEST_F(Forms, Misaligned) {
  fault.kind = FaultKind::Misaligned;
  accessAt(4, 16);
  fault.alignmentBytes = 16;
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: misaligned store of 16 bytes
   14 |   a.v[i] = 7;
  address 0x10002000004 is not a multiple of 16, as the shader declares it to be
  at offset 4 of buffer "results" (400 bytes at 0x10002000000)
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, BarrierDivergence) {
  fault.kind = FaultKind::BarrierDivergence;
  location().source = {"scale.comp", 123456, 0, "barrier();"};
  EXPECT_EQ(textForm(fault),
            R"(scoria: scale.comp:123456: error: barrier-divergence: part of the workgroup skips this barrier
123456 | barrier();
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, Timeout) {
  fault.kind = FaultKind::Timeout;
  fault.detail = "the dispatch ran for more than 500 ms";
  location().source->text = "while (true) {";
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: timeout
   14 | while (true) {
  the dispatch ran for more than 500 ms
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, UninitializedRead) {
  fault.kind = FaultKind::UninitializedRead;
  accessAt(8);
  fault.access->kind = AccessKind::Load;
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: uninitialized-read: load of 4 bytes
   14 |   a.v[i] = 7;
  at offset 8 of buffer "results" (400 bytes at 0x10002000000)
  invocation (100,0,0) of dispatch 3)");
}

TEST_F(Forms, DataRace) {
  fault.kind = FaultKind::DataRace;
  accessAt(8);
  fault.conflict = {{AccessKind::Load, 4, kResults + 8}, fault.origin};
  fault.conflict->origin.number = 2;
  fault.conflict->origin.shader->location.source = {"sum.comp", 9, 0, "x = a.v[2];"};
  EXPECT_EQ(textForm(fault), R"(scoria: scale.comp:14: error: data-race store of 4 bytes
   14 |   a.v[i] = 7;
  at offset 8 of buffer "results" (400 bytes at 0x10002000000)
  invocation (100,0,0) of dispatch 3
  nothing orders it after this load of 4 bytes at sum.comp:9
    9 | x = a.v[2];
  invocation (100,0,0) of dispatch 2)");
  EXPECT_EQ(json()["conflict"]["source"]["line"], 9);
}

TEST_F(Forms, TransferCommand) {
  accessAt(0, 512);
  fault.origin = {.command = "vkCmdFillBuffer", .labels = {"clear"}};
  EXPECT_EQ(textForm(fault), R"(scoria: error: out-of-bounds store of 512 bytes
  reaches 112 bytes past the end of buffer "results" (400 bytes at 0x10002000000)
  vkCmdFillBuffer in "clear")");
}

TEST_F(Forms, UsersTextStaysText) {
  const std::string odd = "a\"b\\\n%n\x1b[2J\u202e\u00e9";
  accessAt(400);
  fault.buffer->name = fault.origin.pipeline = odd;
  fault.origin.labels = {"bad \xff byte"};
  location().source = {odd, 1, 0, odd};
  EXPECT_EQ(textForm(fault), R"(scoria: a"b\\n%n\x1b[2J\u202eé:1: error: out-of-bounds store of 4 bytes
    1 | a"b\\n%n\x1b[2J\u202eé
  0 bytes past the end of buffer "a\"b\\\n%n\x1b[2J\u202eé" (400 bytes at 0x10002000000)
  invocation (100,0,0) of dispatch 3 in "bad \xff byte", pipeline "a\"b\\\n%n\x1b[2J\u202eé")");

  EXPECT_TRUE(std::ranges::all_of(faultJson(fault, {}), [](char c) { return c >= ' ' && c <= '~'; }));
  EXPECT_EQ(json()["buffer"]["name"], odd);
  EXPECT_EQ(json()["labels"][0], "bad \ufffd byte");
}

TEST(Text, EscapesMalformedUtf8ByteByByte) {
  EXPECT_EQ(printable("\xc0\xaf \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x82"),
            R"(\xc0\xaf \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x82)");
  EXPECT_EQ(printable("\t\u20ac\U0001f600\xc2\x9b\x7f"), "\t\u20ac\U0001f600\\u009b\\x7f");
  EXPECT_EQ(quote({"\t\0", 2}), R"("\t\x00")");
  EXPECT_EQ(prefixWithin("a\u20ac", 3), "a");
}

TEST_F(Forms, LedgerKeepsOneRecordPerShaderLineAndKind) {
  Ledger ledger;
  const auto isNew = [&] {
    const FaultKey key = FaultKey::of(fault.kind, fault.origin);
    return !ledger.countRepeats(key, 5) && ledger.enter(key, 5) != 0;
  };
  EXPECT_TRUE(isNew());
  location().instructionWord = 99;
  EXPECT_FALSE(isNew());
  EXPECT_EQ(ledger.counts()[0].count, 10U);

  fault.kind = FaultKind::Misaligned;
  EXPECT_TRUE(isNew());
  location().source->line = 15;
  EXPECT_TRUE(isNew());
  fault.origin.shader->module = "another";
  EXPECT_TRUE(isNew());
  location().source.reset();
  EXPECT_TRUE(isNew());
  location().instructionWord = 104;
  EXPECT_TRUE(isNew());
  location().source = SourceLine{"scale.comp", 0};  // which stands for no line
  EXPECT_FALSE(isNew());
}

TEST_F(Forms, Summary) {
  const std::array counts{FaultCount{FaultKey::of(fault.kind, fault.origin), 1, 28},
                          FaultCount{{.kind = FaultKind::Misaligned, .suppressedBy = 4}, 2, 1}};
  EXPECT_EQ(summaryJson(77, 3, 0, counts),
            R"({"version":1,"type":"summary","pid":77,"dispatches":3,"faults":[)"
            R"({"id":1,"kind":"out-of-bounds","count":28,"source":{"file":"scale.comp","line":14}},)"
            R"({"id":2,"kind":"misaligned","count":1,"suppressed":true}]})");
  EXPECT_EQ(summaryJson(77, 0, 5, {}),
            R"({"version":1,"type":"summary","pid":77,"dispatches":0,"draws":5,"faults":[]})");
}

}  // namespace
}  // namespace scoria::diagnostics
