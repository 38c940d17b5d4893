// The `strict` check: undefined results, descriptors that differ within a subgroup, and sized arrays in buffers.
#include "tests/icd/checkers/checker_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

// `n` is zero, and `b` has 64 words of zeros.
constexpr MarkedShader kUndefinedResults[] = {
    {"Division", R"(void main() {
       a.v[i] = 100 / n; // !
       a.v[i] = 100 % (i + 1);
       a.v[i] = int(i) % int(b.v[i]); // !
       a.v[i] = (int(n) << 31 | 1 << 31) / (int(n) - 1); // !
       a.v[i] = floatBitsToUint(mod(1.0, n)); // !
       a.v[i] = floatBitsToUint(1.0 / n); })"},
    {"ReportedWhereItArose", R"(uint share(uint total) {
       return total / n; // !
       }
       void main() { uvec4 v = uvec4(1); v.y = share(i); uvec4 kept[2]; kept[i & 1] = v;
       Vec4s(a).v[i] = uintBitsToFloat(kept[i & 1]); })"},
    {"DecidesABranchOrAnAddress", R"(void main() {
       if (i / n > 3) a.v[i] = 1; // !
       a.v[i] = b.v[i % n]; // !
       })"},
    {"ThrownAway", R"(void main() {
       uint q = i / n; float r = sqrt(-1.0 - n); uint unused = 1 << 40 + n;
       a.v[i] = n != 0 ? q : 0;
       a.v[i] = mix(7, q, n != 0) + q * n + (q & n);
       if (n != 0 && q > 3) a.v[i] = 1;
       a.v[i] = floatBitsToUint(vec2(r, 1).y);
       q = 5; a.v[i] = q; })"},
    {"ANanSurvivesAWeightOfZero", R"(void main() {
       float r = sqrt(-1.0 - n); // !
       a.v[i] = floatBitsToUint(mix(1.0, r, float(n))); })"},
    {"Shifts", R"(void main() {
       a.v[i] = 1u << (i & 31);
       a.v[i] = uint(uint64_t(1) << i);
       a.v[i] = 1u << i; // !
       a.v[i] = int(i) >> int(n) - 1; // !
       a.v[i] = bitfieldExtract(i, 16, 16 + int(n));
       a.v[i] = bitfieldInsert(i, 1, 17, 16 + int(n)); // !
       })"},
    {"Domains", R"(void put(float x) { a.v[i] = floatBitsToUint(x); }
       void main() { float zero = n;
       put(sqrt(zero) + pow(zero, 2) + acos(zero - 1) + log2(zero) + inversesqrt(zero) + clamp(1, zero, zero) + atan(zero, 1));
       put(sqrt(zero - 1)); // !
       put(pow(zero - 1, 2)); // !
       put(pow(zero, zero)); // !
       put(log(zero - 1)); // !
       put(acos(zero + 1.001)); // !
       put(atan(zero, zero)); // !
       put(clamp(1, zero + 1, zero)); // !
       })"},
    {"Conversions", R"(void main() { float zero = n;
       a.v[i] = uint(zero - 0.9) + int(zero - 2147483648.0) + uint(zero + 4294967040.0);
       a.v[i] = uint(zero - 1); // !
       a.v[i] = int(zero + 2147483648.0); // !
       a.v[i] = int(zero / zero); // !
       })"},
    {"Components", R"(void main() {
       a.v[i] = (uvec4(n) + 1)[i & 3];
       a.v[i] = (uvec4(n) + 1)[i & 7]; // !
       })"},
    {"Lanes", R"(void main() { uint lane = gl_SubgroupInvocationID, x = i;
       for (uint d = 1; d < gl_SubgroupSize; d *= 2) { uint t = subgroupShuffleUp(x, d); if (lane >= d) x += t; }
       a.v[i] = x;
       for (uint d = gl_SubgroupSize / 2; d > 0; d /= 2) x += subgroupShuffleDown(x, d);
       if (lane == 0) a.v[i] = x;
       a.v[i] = subgroupShuffleXor(i, gl_SubgroupSize); // !
       if (lane != 0) a.v[i] = subgroupShuffle(i, n); // !
       if (lane != 1) a.v[i] = subgroupQuadSwapHorizontal(i); // !
       a.v[i] = subgroupBroadcast(i, lane & 1); // !
       a.v[i] = subgroupClusteredAdd(i, 64); // !
       a.v[i] = subgroupBallotFindLSB(subgroupBallot(n != 0)); // !
       })"},
};

class UndefinedResult : public MarkedShaderTest {};
INSTANTIATE_TEST_SUITE_P(, UndefinedResult, testing::ValuesIn(kUndefinedResults),
                         [](const auto& shader) { return shader.param.name; });

TEST_P(UndefinedResult, IsReportedOnTheMarkedLines) {
  options.validate = false;
  const Spirv module = glsl(GetParam().text());
  for (const auto& [checks, tier] : {std::pair("default,strict", "quick"), std::pair("all", "best")}) {
    options.settings = {{"SCORIA_CHECKS", checks}, {"SCORIA_TIER", tier}};
    run(module, {.push = {buffer("a", 1024), buffer("b", 256), 0U}});
    EXPECT_EQ(takeLines("undefined-value"), GetParam().markedLines()) << checks;
    closeGpu();
  }
}

class Strict : public GraphicsTest {
 protected:
  Strict() { options.settings["SCORIA_CHECKS"] = "default,strict"; }

  Binding twoTextures() {
    const VkDescriptorImageInfo one{gpu().sampler(), gpu().view(paint(4, 4, {{}})), VK_IMAGE_LAYOUT_GENERAL};
    return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, {one, one});
  }

  // The kinds of fault in a fragment shader that has `t[2]` and its column `x`.
  std::string kindsIn(const std::string& statements) {
    paint(8, 8,
          {{.fragment = "layout(binding = 0) uniform sampler2D t[2]; layout(location = 0) out vec4 color; "
                        "void main() { int x = int(gl_FragCoord.x); vec2 uv = gl_FragCoord.xy / 8; color = vec4(0); " +
                        statements + "}",
            .bindings = {twoTextures()}}});
    std::string kinds;
    for (const Fault& fault : takeFaults()) kinds += fault.kind;
    return kinds;
  }
};

TEST_F(Strict, AnUndefinedValueHasNoAccess) {
  run(withArguments("void main() { a.v[gl_LocalInvocationIndex] = 6 / (gl_LocalInvocationIndex - 9); }"),
      {.push = {buffer("a", 256)}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.access + fault["invocation/global/0"] + " " + fault["detail"], "9 the divisor is zero");
}

TEST_F(Strict, LeavesUnsetVariablesToTheirOwnCheck) {
  run(withArguments("void main() { uint x; if (n == 1) x = 1 / n; a.v[0] = x; }"),
      {.push = {buffer("a", 4), uint64_t{0}, 0U}});
}

TEST_F(Strict, DerivativesNeedAWholeQuad) {
  EXPECT_EQ(kindsIn("if (x > 2) color = texture(t[0], uv);"), "undefined-value");
  EXPECT_EQ(kindsIn("if (x == 2) discard; color.r = dFdx(uv.x);"), "undefined-value");
  EXPECT_EQ(kindsIn("if (x > 3) color = texture(t[0], uv);"), "");
  EXPECT_EQ(kindsIn("if (x > 2) color = textureLod(t[0], uv, 0);"), "");
  EXPECT_EQ(kindsIn("if (x == 2) demote; color.r = dFdx(uv.x);"), "");
  EXPECT_EQ(kindsIn("if (x > 2) uv *= 2; color = texture(t[0], uv);"), "");
}

TEST_F(Strict, ASampleAtAnUndefinedPlaceMattersOnlyIfItIsUsed) {
  EXPECT_EQ(kindsIn("color = texture(t[0], sqrt(uv - 0.5));"), "undefined-value");
  EXPECT_EQ(kindsIn("vec4 c = textureLod(t[0], sqrt(uv - 0.5), 0); if (min(uv.x, uv.y) > 0.5) color = c;"), "");
}

TEST_F(Strict, AVertexShadersOutputsCount) {
  paint(4, 4, {{.vertex = passesOn("gl_Position.z = sqrt(-position.w);")}});
  EXPECT_EQ(onlyFault().kind, "undefined-value");
}

TEST_F(Strict, AMaskedChannelIsThrownAway) {
  render({.colors = {target(4, 4, VK_FORMAT_R8G8B8A8_UNORM)}},
         {{.fragment = writes("1, 1, 1, sqrt(-gl_FragCoord.x)"),
           .state = [](State& state) { state.blends[0].colorWriteMask = 7; }}});
}

TEST_F(Strict, ATexturesIndexMustBeUniformOrMarked) {
  EXPECT_EQ(kindsIn("color = texture(t[x & 1], uv);"), "non-uniform");
  EXPECT_EQ(kindsIn("color = texture(t[nonuniformEXT(x & 1)], uv);"), "");
  EXPECT_EQ(kindsIn("color = texture(t[x / 8], uv);"), "");
  EXPECT_EQ(kindsIn("if ((x & 1) == 1) color = textureLod(t[x & 1], uv, 0);"), "");
}

TEST_F(Strict, ABuffersIndexMustBeUniformInTheWholeSubgroup) {
  const VkDescriptorBufferInfo whole{buffer("data", 256).handle, 0, VK_WHOLE_SIZE};
  const auto storeAt = [&](const std::string& index) {
    run("layout(local_size_x = 64) in; layout(binding = 0) buffer B { uint v[]; } b[4];\n"
        "void main() { uint i = gl_LocalInvocationIndex; b[" +
            index + "].v[i] = 1; }",
        {.bindings = {Binding(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, {whole, whole, whole, whole})}});
  };
  storeAt("i / 32");
  storeAt("nonuniformEXT(i / 16)");
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  storeAt("i / 16");
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault["invocation/global/0"], "non-uniform 16");
}

TEST_F(Strict, ASizedArrayInABufferEndsAtItsLength) {
  const Buffer bins = buffer("bins", 24);
  const auto fill = [&](uint32_t count) {
    run("layout(local_size_x = 8) in; layout(binding = 0) buffer B { uint items[4]; uint rest[]; }; "
        "layout(push_constant) uniform P { uint n; };"
        "void main() { uint i = gl_LocalInvocationIndex; if (i < n) items[i] = 9; if (i == 1) rest[i] = 1; }",
        {.push = {count}, .bindings = {bins}});
  };
  fill(4);
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  fill(5);
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.buffer + " " + fault["detail"],
            "out-of-bounds bins index 4 is outside a buffer's array of length 4");
  EXPECT_EQ(bins.read(), (Words{9, 9, 9, 9, 0, 1}));
}

}  // namespace
}  // namespace scoria::tests
