// Functions that are called from so many places that they stay functions.
#include <filesystem>
#include <fstream>
#include <set>

#include "tests/shaders/shader_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

constexpr uint32_t kCalls = 16;
constexpr uint32_t kStirs = 12;

uint32_t stirred(uint32_t x) {
  for (uint32_t i = 0; i < kStirs; ++i) x = x * 5 + (x >> 3);
  return x;
}

// `CALLS(s)` is a line for each call, on which `K` counts up from zero. `STIR(x)` makes a function heavy enough.
std::string expanded(std::string source) {
  for (size_t start = 0; (start = source.find("CALLS(")) != std::string::npos;) {
    const size_t end = source.find(")\n", start);
    const std::string statement = source.substr(start + 6, end - start - 6);
    std::string lines;
    for (uint32_t k = 0; k < kCalls; ++k) lines += "{ const uint K = " + std::to_string(k) + "; " + statement + "; }\n";
    source.replace(start, end + 2 - start, lines);
  }
  std::string stir = "#define STIR(x)";
  for (uint32_t i = 0; i < kStirs; ++i) stir += " x = x * 5 + (x >> 3);";
  return stir + "\n#define I gl_GlobalInvocationID.x\n#line 1\n" + source;
}

std::string compute(const std::string& source, uint32_t width = 64) {
  return expanded("layout(local_size_x = " + std::to_string(width) +
                  ") in; layout(push_constant) uniform Push { Uints a; Uints b; uint n; };" + source);
}

class Calls : public GraphicsTest {
 protected:
  void SetUp() override {
    if (!testingThisBuild()) GTEST_SKIP() << "other drivers do not show their code";
    options.settings["SCORIA_DUMP"] = dump_.path();
    options.validate = false;
  }

  // The most that any one compile has made.
  size_t callees() const {
    size_t most = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(dump_.path())) {
      if (entry.path().extension() != ".ll") continue;
      std::ifstream text(entry.path());
      size_t count = 0;
      for (std::string line; std::getline(text, line);) count += line.starts_with("define internal") ? 1 : 0;
      most = std::max(most, count);
    }
    return most;
  }

  void TearDown() override {
    GraphicsTest::TearDown();
    if (testingThisBuild()) {
      EXPECT_THAT(callees(), testing::AllOf(testing::Ge(1U), testing::Le(kCalls / 2)));
    }
  }

 private:
  ScratchFolder dump_;
};

class CallsOnEachTarget : public Calls, public testing::WithParamInterface<Target> {};
INSTANTIATE_TEST_SUITE_P(, CallsOnEachTarget, testing::ValuesIn(eachSubgroupSize()), testing::PrintToStringParamName());

TEST_P(CallsOnEachTarget, PassValuesOfEveryTypeUnderAMask) {
  options.settings["SCORIA_CPU"] = GetParam().cpu;
  if (GetParam().subgroupSize != 0) options.settings["SCORIA_SUBGROUP_SIZE"] = std::to_string(GetParam().subgroupSize);
  const std::string source = compute(R"(
      uint calls = 0;
      bool f(uint x, bool odd, uint8_t small, float16_t h, double d, inout uint64_t wide, out vec4 parts) {
        ++calls;
        parts = vec4(small, h + h, d * 2, 0);
        if (x % 7 == 0) return odd;
        STIR(x)
        wide += uint64_t(x) << 8;
        parts.w = float(subgroupOr(1u));
        return !odd;
      }
      void main() {
        uint64_t wide = n;
        uint sum = 0;
        vec4 v;
        CALLS(if (K < 8 || I % 3 != 0) { sum += f(I + K, I % 2 != 0, uint8_t(I), float16_t(K), double(n), wide, v) ? 1 : 0; sum += uint(v.x + v.y + v.z + v.w); })
        a.v[I] = sum + uint(wide >> 9) + calls * 1000;
      })");
  const Words expected = tabulate(64, [](uint32_t i) {
    uint64_t wide = 3;
    uint32_t sum = 0;
    for (uint32_t k = 0; k < (i % 3 != 0 ? kCalls : 8); ++k) {
      const bool leavesEarly = (i + k) % 7 == 0;
      if (!leavesEarly) wide += uint64_t{stirred(i + k)} << 8;
      sum += 1000 + i + 2 * k + 6 + (leavesEarly ? 0 : 1) + (leavesEarly == (i % 2 != 0) ? 1 : 0);
    }
    return sum + static_cast<uint32_t>(wide >> 9);
  });
  for (const char* tier : {"quick", "best"}) {
    options.settings["SCORIA_TIER"] = tier;
    const Buffer a = buffer("a", 256);
    run(source, {.push = {a, a, 3U}});
    EXPECT_EQ(a.read(), expected) << tier;
    closeGpu();
  }
}

TEST_F(Calls, EachCallHasItsOwnArraysAcrossBarriers) {
  const Buffer a = buffer("a", 256);
  run(compute(R"(
      shared uint board[64];
      uint f(inout uint t[5], uint x) {
        uint own[3] = uint[3](x, 2, 3);
        t[x % 5] += own[x % 3];
        STIR(x)
        return t[x % 5];
      }
      void main() {
        uint t[5] = uint[5](1, 2, 3, 4, 5), sum = 0;
        CALLS(board[I] = f(t, I + K); barrier(); sum += board[63 - I]; barrier())
        a.v[63 - I] = sum;
      })"),
      {.push = {a, a, 0U}});
  EXPECT_EQ(a.read(), tabulate(64, [](uint32_t i) {
              std::array<uint32_t, 5> t{1, 2, 3, 4, 5};
              uint32_t sum = 0;
              for (uint32_t x = i; x < i + kCalls; ++x) {
                t[x % 5] += x % 3 == 0 ? x : x % 3 + 1;
                sum += t[stirred(x) % 5];
              }
              return sum;
            }));
}

TEST_F(Calls, TheFirstResultOutlivesCallsUnderAnotherMask) {
  const Buffer a = buffer("a", 256);
  run(compute(R"(
      uint f(uint x) { STIR(x) return x; }
      void main() {
        uint first = f(I), sum = 0;
        CALLS(if (I % 2 == 0) sum += f(I + K))
        a.v[I] = first - sum;
      })"),
      {.push = {a, a, 0U}});
  EXPECT_EQ(a.read(), tabulate(64, [](uint32_t i) {
              uint32_t rest = stirred(i);
              for (uint32_t k = 0; k < kCalls && i % 2 == 0; ++k) rest -= stirred(i + k);
              return rest;
            }));
}

TEST_F(Calls, AnArrayMayBeUniformInSomeCallsOnly) {
  const Buffer a = buffer("a", 256);
  run(compute(R"(
      uint f(uint t[2]) { uint x = t[n]; STIR(x) return x; }
      void main() { uint sum = 0;
        CALLS(sum += f(uint[2](0, K < 8 ? n : I)))
        a.v[I] = sum;
      })"),
      {.push = {a, a, 1U}});
  EXPECT_EQ(a.read(), tabulate(64, [](uint32_t i) { return 8 * (stirred(1) + stirred(i)); }));
}

TEST_F(Calls, KnowTheirInvocationInNarrowWorkgroups) {
  const Buffer a = buffer("a", 4 * 60);
  run(compute(R"(
      void f(uint x) { STIR(x) a.v[I] += x + I; }
      void main() {
        CALLS(f(K))
      })",
              3),
      {.groups = {20}, .push = {a, a, 0U}});
  uint32_t sum = 0;
  for (uint32_t k = 0; k < kCalls; ++k) sum += stirred(k);
  EXPECT_EQ(a.read(), tabulate(60, [&](uint32_t i) { return sum + kCalls * i; }));
}

// The checkers and the debugger inline every call.
TEST_F(Calls, RoundAsInlinedCodeDoes) {
  const std::string source = compute(R"(
      float f(float x, float y) { uint z = n; STIR(z) return (x + y * y + float(z)) * y; }
      void main() {
        float x = 0.37 * float(I), y = 1 / float(I + 3);
        CALLS(x = f(x * 1.7, y) - 0.1 * float(K))
        a.v[I] = floatBitsToUint(x);
      })");
  std::set<Words> outcomes;
  for (const auto& [checks, debug] : {std::pair("default", "0"), {"all", "0"}, {"default", "1"}}) {
    options.settings["SCORIA_CHECKS"] = checks;
    options.settings["SCORIA_DEBUG"] = debug;
    const Buffer a = buffer("a", 256);
    run(source, {.push = {a, a, 0U}});
    outcomes.insert(a.read());
    closeGpu();
  }
  EXPECT_EQ(outcomes.size(), 1U);
}

TEST_F(Calls, AFaultNamesEachCallOnItsWay) {
  const Buffer a = buffer("a", 256);
  run(compute(R"(
      uint inner(uint x) { uint y = x; STIR(y) return y + a.v[x]; }
      uint outer(uint x) { uint sum = 0;
        CALLS(sum += inner(K == 5 ? x : I))
        return sum; }
      void main() { uint sum = 0;
        CALLS(sum += outer(K == 9 ? I + n : I))
        b.v[I] = sum + a.v[I + 1];
      })"),
      {.push = {a, buffer("b", 256), 2U}});
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 2U);
  const Fault& called = faults[faults[0].line == 2 ? 0 : 1];
  const Fault& direct = faults[faults[0].line == 2 ? 1 : 0];
  EXPECT_EQ(called["calls/0/line"], "9") << called;
  EXPECT_EQ(called["calls/1/line"], "31");
  EXPECT_EQ(called["invocation/global/0"], "62");
  EXPECT_EQ(direct.line, 38U);
}

TEST_F(Calls, RecordsAreThoseOfInlinedCode) {
  const std::string source = compute(R"(
      layout(binding = 0) uniform usampler2D t;
      layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint w; };
      uint f(Word p, int x) { uint y = p.w; STIR(y)
        return y + texelFetch(t, ivec2(x, 0), 0).x; }
      void main() { uint sum = 0;
        CALLS(sum += f(Word(uint64_t(a) + uint64_t(I % 64) * 4 + uint64_t(K % 5 == 1 ? I % 2 * n : K == 7 ? n << 29 : I & 0)), int(I + K) / 75))
        b.v[I] = sum;
      })");
  std::vector<std::multiset<std::string>> outcomes;
  for (const char* checks : {"default", "default,race"}) {
    options.settings["SCORIA_CHECKS"] = checks;
    options.settings["SCORIA_THREADS"] = "1";
    const Image image = gpu().image({.format = VK_FORMAT_R32_UINT});
    const Binding texture = Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                              {{gpu().sampler(), gpu().view(image), VK_IMAGE_LAYOUT_GENERAL}});
    run(source, {.groups = {3}, .push = {buffer("a", 512), buffer("b", 1024), 1U}, .bindings = {texture}});
    std::multiset<std::string>& records = outcomes.emplace_back();
    for (const Fault& fault : takeFaults()) {
      records.insert(fault.kind + " " + fault.buffer + " " + fault["calls/0/line"] + " " +
                     fault["invocation/global/0"]);
    }
    gpu().close();
    const Fault summary = readReport(gpu().reportPath(), "summary").at(0);
    for (const std::string entry : {"faults/0/", "faults/1/", "faults/2/"}) {
      records.insert(summary[entry + "kind"] + " " + summary[entry + "count"]);
    }
    closeGpu();
  }
  EXPECT_THAT(outcomes[0], testing::IsSupersetOf({"misaligned a 8 1", "misaligned 288", "out-of-bounds a 14 0"}));
  EXPECT_EQ(outcomes[0], outcomes[1]);
}

TEST_F(Calls, PrintInOrder) {
  options.extensions = {VK_KHR_SHADER_NON_SEMANTIC_INFO_EXTENSION_NAME};
  testing::internal::CaptureStdout();
  run("#extension GL_EXT_debug_printf : require\n" + compute(R"(
      void f(uint x) { STIR(x) if (I == 5) debugPrintfEXT("%u", x); }
      void main() {
        CALLS(f(K))
      })"),
      {.push = {uint64_t{0}, uint64_t{0}, 0U}});
  std::string expected;
  for (uint32_t k = 0; k < kCalls; ++k) expected += std::to_string(stirred(k)) + "\n";
  EXPECT_EQ(testing::internal::GetCapturedStdout(), expected);
}

class CallsThatHang : public Calls {
 protected:
  // `spin(true)` never returns.
  Fault timeoutOf(const std::string& main) {
    options.settings["SCORIA_TIMEOUT_MS"] = "1000";  // even on a busy machine, the loop has begun by then
    const Buffer a = buffer("a", 12);
    EXPECT_EQ(run(compute(R"(
                    void spin(bool forever) { uint x = n; do { STIR(x) } while (atomicOr(a.v[0], x) == 0 && forever); }
                    )" + main +
                          "\na.v[1] = 1; }"),
                  {.push = {a, a, 0U}}),
              VK_ERROR_DEVICE_LOST);
    EXPECT_EQ(a.read()[1], 0U);
    return onlyFault();
  }
};

TEST_F(CallsThatHang, ALoopInACalleeStopsTheWholeShader) {
  const Fault fault = timeoutOf("void main() {\nCALLS(spin(K == 6))\n");
  EXPECT_EQ(fault.kind, "timeout");
  EXPECT_EQ(fault.line, 2U);
  EXPECT_EQ(fault["calls/0/line"], "10");
}

TEST_F(CallsThatHang, ALoopAroundTheCallsIsBlamedBeforeTheirs) {
  EXPECT_EQ(timeoutOf("void main() { while (atomicOr(a.v[2], 0) == 0) {\nCALLS(spin(false))\n}").line, 3U);
}

TEST_F(Calls, HelpersFeedDerivativesButDoNotStore) {
  const Buffer stores = buffer("stores", 8);
  const Image image = paint(2, 2,
                            {{.corners = rectangle(0, 0, 1, 1),
                              .fragment = expanded(R"(
      layout(binding = 0) buffer Stores { uint stores[]; };
      layout(location = 0) out float color;
      float f(float x) { uint y = uint(x); STIR(y) atomicAdd(stores[int(gl_FragCoord.x)], y | 1); return dFdx(x); }
      void main() { color = 0;
        CALLS(color += f(gl_FragCoord.x / 2))
      })"),
                              .bindings = {stores}}});
  EXPECT_EQ(picture(image), (Picture{"8.", ".."}));
  EXPECT_EQ(stores.read(), (Words{kCalls, 0}));
}

TEST_F(Calls, AVertexShadersFaultNamesItsCall) {
  const Image image = paint(1, 1,
                            {{.vertex = expanded(R"(layout(location = 0) in vec4 position;
      layout(push_constant) uniform Push { Uints data; };
      void f(uint i) { uint y = data.v[i]; STIR(y) gl_Position.z += float(y); }
      void main() { gl_Position = position;
        CALLS(f(K == 3 ? gl_VertexIndex : 0))
      })"),
                              .push = {buffer("data", 8)}}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["calls/0/line"], "8");
  EXPECT_EQ(fault["invocation/vertex"], "2");
  EXPECT_EQ(picture(image), (Picture{"1"}));
}

}  // namespace
}  // namespace scoria::tests
