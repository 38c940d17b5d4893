// Reads of buffers, shared memory and local variables that nothing has set.
#include "memory/shadow/unset_pattern.hpp"
#include "tests/icd/checkers/checker_test.hpp"

namespace scoria::tests {
namespace {

// Nothing has written `a`. `n` is 50.
const MarkedShader kMemory[] = {
    {"Contiguous", R"(
      void main() {
        b.v[i] = a.v[i];  // !
      })"},
    {"Uniform", R"(
      void main() {
        b.v[i] = a.v[n];  // !
      })"},
    {"OneWordAmongWrittenOnes", R"(
      void main() {
        if (i != n) a.v[i] = i;
        memoryBarrierBuffer(); barrier();
        if (i < n) b.v[i] = a.v[i];
        b.v[i] += a.v[i * 7 % 64];  // !
      })"},
    {"Wide", R"(layout(buffer_reference) buffer Doubles { double v[]; };
      void main() {
        b.v[i] = uint(Doubles(a).v[i]);  // !
      })"},
    {"Bytes", R"(
      void main() {
        Bytes(a).v[i] = uint8_t(i);
        b.v[i] = Bytes(a).v[i];
        b.v[i] += Bytes(a).v[128 + i];  // !
      })"},
    {"PaddedBytesOfEveryValue", R"(
      struct Item { uint8_t flag; vec4 value; };
      layout(buffer_reference) buffer Items { Item v[]; };
      void main() {
        Items(a).v[i].value = vec4(1);
        for (uint k = 0; k < 256; ++k) {
          Items(a).v[i].flag = uint8_t(k);
          b.v[i] += Items(a).v[i].flag;
        }
      })"},
    {"Padding", R"(
      struct Item { vec3 position; vec2 size; };
      layout(buffer_reference) buffer Items { Item v[]; };
      void main() {
        Items(a).v[i] = Item(vec3(i), vec2(1));
        Items(b).v[i] = Items(a).v[i];
      })"},
    {"UnusedComponent", R"(
      void main() {
        for (uint k = 0; k < 3; ++k) a.v[4 * i + k] = k;
        vec4 loaded = Vec4s(a).v[i];
        Floats(b).v[i] = loaded.x + loaded.z;
      })"},
    {"ComponentThatOnlyARepeatedLoadUses", R"(
      void main() {
        a.v[4 * i] = 1;
        vec4 first = Vec4s(a).v[i];
        if (first.x < n) {
          vec4 again = Vec4s(a).v[i];  // !
          Floats(b).v[i] = again.y;
        }
      })"},
    {"AtomicUpdate", R"(
      void main() {
        atomicExchange(a.v[1], 0);
        atomicAdd(a.v[1], 1);
        atomicAdd(a.v[0], 1);  // !
      })"},
    {"SharedOfEachWorkgroup", R"(shared uint tile[64];
      void main() {
        if (g < 64 || i < n) tile[i] = i;
        barrier();
        b.v[g] = tile[63 - i];  // !
      })",
     2},
    {"SharedBool", R"(shared bool done;
      void main() {
        if (!done) b.v[i] = 1;  // !
      })"},
    {"SharedCounter", R"(shared uint count;
      void main() {
        atomicAdd(count, 1);  // !
      })"},
    {"ZeroInitialisedShared", R"(
      #extension GL_EXT_null_initializer : require
      shared uint tile[64] = {};
      void main() { b.v[g] = tile[i]; })",
     2},
    {"BesideZeroInitialisedShared", R"(
      #extension GL_EXT_null_initializer : require
      shared uint before, count = {}, after;
      void main() {
        b.v[i] = before;  // !
        b.v[i] += count;
        b.v[i] += after;  // !
      })"},
};

const MarkedShader kLocals[] = {
    {"Accumulator", R"(
      void main() {
        uint sum;
        for (uint k = 0; k < n; ++k) sum += k;  // !
        b.v[i] = sum;
      })"},
    {"SetOnOnePath", R"(
      void main() {
        uint x;
        if (i < n) x = 1;
        if (i < n) b.v[i] = x;
        b.v[64 + i] = x;  // !
      })"},
    {"SetOnBothPaths", R"(
      void main() {
        uint x;
        if (i < n) x = 1; else x = b.v[i];
        b.v[i] = x;
      })"},
    {"Condition", R"(
      void main() {
        bool found;
        for (uint k = 0; k < n; ++k) if (k == i) found = true;
        if (!found) b.v[i] = 1;  // !
      })"},
    {"Index", R"(
      void main() {
        uint at;
        b.v[at + i] = 1;  // !
      })"},
    {"SetInTheFirstIteration", R"(
      void main() {
        uint best;
        for (uint k = 0; k < n; ++k) if (k == 0 || b.v[i] < best) best = k;
        b.v[i] = best;
      })"},
    {"NotSelected", R"(
      void main() {
        uint x;
        bool has = i < n, big;
        if (has) { x = i; big = i > 9; }
        b.v[i] = mix(0, x, has) + (has && big ? 1 : 0);
      })"},
    {"Array", R"(
      void main() {
        uint stack[100];
        for (uint k = 0; k < n; ++k) stack[k] = k;
        b.v[i] = stack[i % n];
        b.v[i] += stack[i];  // !
      })"},
    {"ArrayOfHalves", R"(
      void main() {
        float16_t h[4];
        h[i & 2] = 1.0hf;
        b.v[i] = uint(h[i & 2]);
        b.v[i] += uint(h[(i & 2) + 1]);  // !
      })"},
    {"PartsOfAVector", R"(
      void main() {
        vec4 v;
        v.x = 1;
        v.yz = vec2(i);
        vec4 doubled = v * 2;
        Floats(b).v[256 + i] = doubled.x + doubled.z;
        Vec4s(b).v[i] = v;
        Floats(b).v[320 + i] = v.w;  // !
      })"},
    {"PartsOfAStructure", R"(
      struct Hit { uint found; float distance; };
      layout(buffer_reference) buffer Hits { Hit v[]; };
      Hit trace() { Hit hit; hit.found = i & 1; if (hit.found != 0) hit.distance = 2; return hit; }
      void main() {
        Hit hit = trace(), never;
        if (hit.found != 0) b.v[256 + i] = uint(hit.distance);
        Hits(b).v[i] = hit;
        Hits(b).v[64 + i] = never;  // !
      })"},
    {"OutParameters", R"(
      bool find(out uint where, inout uint tries) { ++tries; if (i >= n) return false; where = i; return true; }
      void ignore(uint unused, out uint result) { result = 1; }
      void main() {
        uint where, tries = 0, x;
        if (find(where, tries)) b.v[i] = where;
        ignore(x, x);
        b.v[i] += x + tries;
      })"},
    {"Broadcast", R"(
      void main() {
        uint base;
        if (subgroupElect()) base = i;
        b.v[i] = subgroupBroadcastFirst(base) + subgroupShuffle(base, 0);
        b.v[i] += subgroupAdd(base);  // !
      })"},
    {"Global", R"(uint total;
      void add() {
        total += i;  // !
      }
      void main() { add(); b.v[i] = total; })"},
};

using UnsetRead = MarkedShaderTest;

TEST_P(UnsetRead, ReportsTheMarkedLines) {
  run(GetParam().text(), {.groups = {GetParam().groups}, .push = {unwritten("a", 2048), buffer("b", 2048), 50U}});
  EXPECT_EQ(takeLines("uninitialized-read"), GetParam().markedLines());
}

INSTANTIATE_TEST_SUITE_P(Memory, UnsetRead, testing::ValuesIn(kMemory), testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Locals, UnsetRead, testing::ValuesIn(kLocals), testing::PrintToStringParamName());

using UnsetReport = CheckerTest;

const std::string kCopyFromN =
    withArguments("void main() { b.v[gl_LocalInvocationIndex] = a.v[n + gl_LocalInvocationIndex]; }");

TEST_F(UnsetReport, NamesTheFirstWordThatTheHostLeftOut) {
  const Buffer input = unwritten("input", 256);
  std::fill_n(input.data(), 63, 0);
  run(kCopyFromN, {.push = {input, buffer("b", 256), 0U}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["text"],
            "scoria: shader.comp:2: error: uninitialized-read: load of 4 bytes\n"
            "    2 | void main() { b.v[gl_LocalInvocationIndex] = a.v[n + gl_LocalInvocationIndex]; }\n"
            "  no shader, transfer or host write has set this memory\n"
            "  at offset 252 of buffer \"input\" (256 bytes at " +
                fault["buffer/address"] +
                ")\n"
                "  invocation (63,0,0) of dispatch 1");
}

TEST_F(UnsetReport, NamesALocalVariablesLine) {
  run(withArguments("void main() { uint x; if (gl_LocalInvocationIndex != 9) x = 1;\n"
                    "  uint y = x + 1;\n"
                    "  a.v[gl_LocalInvocationIndex] = y; }"),
      {.push = {buffer("a", 256)}});
  EXPECT_EQ(onlyText(),
            "scoria: shader.comp:3: error: uninitialized-read: load\n"
            "    3 |   uint y = x + 1;\n"
            "  the variable has not been given a value\n"
            "  invocation (9,0,0) of dispatch 1");
}

TEST_F(UnsetReport, CountsWritesThroughAnAliasAndByTransfers) {
  const Buffer whole = unwritten("whole", 1024);
  const Buffer target = buffer("b", 256);
  run(kStoreAll, {.push = {place("alias", whole, 256, 256)}});
  run(kCopyFromN, {.push = {whole, target, 64U}});
  EXPECT_EQ(target.read(), Words(64, 7));

  const Buffer filled = buffer("filled", 256);
  memory::fillUnset({filled.data<std::byte>(), filled.sizeBytes});
  gpu().submit([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, filled.handle, 0, 252, 0); });
  run(withArguments("layout(binding = 0) buffer In { uint words[]; };\n"
                    "void main() { b.v[gl_LocalInvocationIndex] = words[gl_LocalInvocationIndex]; }"),
      {.push = {target, target}, .bindings = {filled}});
  EXPECT_EQ(onlyFault()["buffer/offset"], "252");
}

TEST_F(UnsetReport, CoversALargeAllocationToItsEnd) {
  constexpr uint32_t kWords = 1 << 26;
  const Buffer large = unwritten("large", size_t{kWords} * 4);
  const Buffer target = buffer("b", 256);
  std::fill_n(large.data() + kWords / 2, 64, 3);
  run(kCopyFromN, {.push = {large, target, kWords / 2}});
  EXPECT_EQ(target.read(), Words(64, 3));
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  run(kCopyFromN, {.push = {large, target, kWords - 64}});
  EXPECT_EQ(onlyFault().buffer, "large");
}

TEST_F(UnsetReport, CoversATexelBufferOnlyIfTheShaderDeclaresItsFormat) {
  const Buffer texels = gpu().buffer("texels", 4, VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
  memory::fillUnset({texels.data<std::byte>(), texels.sizeBytes});
  const Binding binding =
      Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {gpu().view(texels, VK_FORMAT_R32_UINT)});
  const auto load = [&](const std::string& format) {
    run(withArguments("#extension GL_EXT_shader_image_load_formatted : require\nlayout(binding = 0" + format +
                      ") uniform uimageBuffer t; void main() { a.v[0] = imageLoad(t, 0).r; }"),
        {.push = {buffer("a", 4)}, .bindings = {binding}});
  };
  load("");
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  load(", r32ui");
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "uninitialized-read");
  EXPECT_EQ(fault.buffer, "texels");
}

TEST_F(UnsetReport, IsOffByDefault) {
  options.settings.erase("SCORIA_CHECKS");
  const Buffer target = buffer("b", Words(64, 1));
  run(kCopyFromN, {.push = {unwritten("a", 256), target, 0U}});
  EXPECT_EQ(target.read(), Words(64, 0));
}

}  // namespace
}  // namespace scoria::tests
