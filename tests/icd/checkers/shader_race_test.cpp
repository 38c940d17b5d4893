// Races within one dispatch, and what orders its accesses.
#include "tests/icd/checkers/checker_test.hpp"

namespace scoria::tests {
namespace {

const MarkedShader kRaces[] = {
    {"SharedWithoutBarrier", R"(shared uint tile[64];
      void main() {
        tile[i] = i;
        a.v[i] = tile[63 - i];  // !
      })"},
    {"SharedWithBarrier", R"(shared uint tile[64];
      void main() {
        tile[i] = g;
        barrier();
        a.v[g] = tile[63 - i];
      })",
     4},
    {"NeighboursInOneVector", R"(shared uint tile[64];
      void main() {
        tile[i] = i;
        a.v[i] = tile[i ^ 1];  // !
      })"},
    {"LoopWithoutItsSecondBarrier", R"(shared uint tile[64];
      void main() {
        for (uint round = 0; round < n; ++round) {
          if (i == 63) tile[0] = round;  // !
          barrier();
          a.v[i] += tile[0];
        }
      })"},
    {"LoopWithBothBarriers", R"(shared uint tile[64];
      void main() {
        for (uint round = 0; round < n; ++round) {
          tile[i] = round;
          barrier();
          a.v[g] += tile[63 - i];
          barrier();
        }
      })",
     3},
    {"FirstReaderWrites", R"(
      void main() {
        if (i < 2) b.v[i] = a.v[0];
        if (i == 0) a.v[0] = 5;  // !
      })"},
    {"LastReaderWrites", R"(
      void main() {
        b.v[i] = a.v[0];
        if (i == 63) a.v[0] = 5;  // !
      })"},
    {"OwnElements", R"(
      void main() {
        a.v[g] = g;
        for (uint k = 0; k < n; ++k) a.v[g] += b.v[k];
      })",
     4},
    {"BufferAcrossBarrier", R"(
      void main() {
        a.v[g] = g;
        memoryBarrierBuffer();
        barrier();
        b.v[g] = a.v[g ^ 63];
      })",
     4},
    {"BufferAcrossBarrierWithoutFence", R"(
      void main() {
        a.v[g] = g;
        barrier();
        b.v[g] = a.v[g ^ 63];  // !
      })",
     4},
    {"StoreAfterLoadsAcrossBarrierWithoutFence", R"(
      void main() {
        uint old = a.v[g ^ 63];
        barrier();
        a.v[g] = old + 1;
        b.v[g] = a.v[g];
      })",
     4},
    {"WorkgroupThatOutgrowsTheLog", R"(
      void main() {
        a.v[g] = g;
        for (uint k = 0; k < 20000 * n; ++k) a.v[g] += b.v[k & 63];
        if (g == 0) b.v[300] = a.v[1];  // !
        if (g == 64) b.v[301] = a.v[2];  // !
      })",
     2},
    {"BarrierLeavesWorkgroupsUnordered", R"(
      void main() {
        a.v[g] = g;
        barrier();
        if (g >= 64) b.v[g] = a.v[g - 64];  // !
      })",
     2},
    {"BothWaysBetweenWorkgroups", R"(
      void main() {
        a.v[g] = g;
        b.v[g] = a.v[g ^ 64];  // !
      })",
     2},
    {"WriteAfterAnotherWorkgroupsRead", R"(
      void main() {
        b.v[g] = a.v[i];
        if (gl_WorkGroupID.x == 2) a.v[i] = 1;  // !
      })",
     3},
    {"ScatteredStores", R"(
      void main() {
        a.v[g * g % 101] = g;  // !
      })",
     2},
    {"PointerForEachLane", R"(
      void main() {
        Uints mine = (i & 1) == 0 ? a : b;
        mine.v[i / 2] = i;
        mine.v[64 + i / 4] = i;  // !
      })"},
    {"EqualStores", R"(shared uint flag;
      void main() {
        flag = 3;
        a.v[0] = 7;
        a.v[1 + i / 4] = 1 + i / 4;
      })",
     4},
    {"UnequalStores", R"(
      void main() {
        a.v[0] = i / 63;  // !
      })"},
    {"ChangeAfterEqualStores", R"(
      void main() {
        if (i < 2) a.v[0] = 7;
        if (i == 0) a.v[0] = 8;  // !
      })"},
    {"BytesOfOneWord", R"(
      void main() {
        Bytes(a).v[g] = uint8_t(g);
        b.v[g] = Bytes(a).v[g];
      })",
     2},
    {"WordOverBytes", R"(
      void main() {
        if (i == 9) Bytes(a).v[3] = uint8_t(1);
        if (i == 10) b.v[0] = a.v[0];  // !
      })"},
    {"VectorOverWords", R"(
      void main() {
        Vec4s(a).v[i] = vec4(i);
        b.v[i] = a.v[4 * i + 3];
        b.v[64 + i] = a.v[4 * (i & ~1) + 2];  // !
      })"},
    {"Atomics", R"(shared uint total;
      void main() {
        if (i == 0) total = 0;
        barrier();
        atomicAdd(total, i);
        atomicMax(a.v[i & 3], g);
        barrier();
        b.v[g] = total;
      })",
     4},
    {"AtomicsAfterUnorderedReset", R"(
      void main() {
        if (g == 0) a.v[0] = 0;
        barrier();
        atomicAdd(a.v[0], 1);  // !
      })",
     2},
    {"LoadAmongAtomics", R"(
      void main() {
        atomicAdd(a.v[0], 1);
        if (i == 63) b.v[0] = a.v[0];  // !
      })"},
    {"AtomicLoadAmongAtomics", R"(
      void main() {
        atomicAdd(a.v[0], 1);
        b.v[g] = atomicLoad(a.v[0], gl_ScopeDevice, 0, 0);
      })",
     2},
    {"SubgroupBarrier", R"(shared uint tile[64];
      void main() {
        tile[i] = i;
        subgroupBarrier();
        a.v[i] = tile[i ^ 1];
      })"},
    {"SubgroupBarrierLeavesSubgroupsUnordered", R"(shared uint tile[64];
      void main() {
        tile[i] = i;
        subgroupBarrier();
        if (i >= gl_SubgroupSize) a.v[i] = tile[0];  // !
      })"},
    {"FenceAlone", R"(shared uint tile[64];
      void main() {
        tile[i] = i;
        memoryBarrierShared();
        a.v[i] = tile[i & 1];  // !
      })"},
};

// Workgroup 0 writes a.v[0] and sets the flag b.v[0], which workgroup 1 reads.
const MarkedShader kHandshakes[] = {
    {"ReleaseAndAcquire", R"(
      void main() {
        if (g == 0) {
          Coherent(a).v[0] = 5;
          atomicStore(b.v[0], 1u, gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsRelease);
        }
        if (g >= 64 && atomicLoad(b.v[0], gl_ScopeDevice, gl_StorageSemanticsBuffer, gl_SemanticsAcquire) == 1)
          a.v[g] = Coherent(a).v[0];
      })",
     2},
    {"Fences", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; memoryBarrierBuffer(); atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); Coherent(a).v[0] += 1; }
      })",
     2},
    {"StoreIsNotCoherent", R"(
      void main() {
        if (g == 0) { a.v[0] = 5; memoryBarrierBuffer(); atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); a.v[1] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"LoadIsNotCoherent", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; memoryBarrierBuffer(); atomicExchange(b.v[0], 1); }
        if (g == 63 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); a.v[2] = a.v[0]; }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); a.v[1] = a.v[0]; }  // !
      })",
     2},
    {"FenceForSharedMemory", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; memoryBarrierShared(); atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierShared(); a.v[1] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"NoRelease", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); a.v[1] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"NoAcquire", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; memoryBarrierBuffer(); atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) a.v[1] = a.v[0];  // !
      })",
     2},
    {"StoreAfterTheRelease", R"(
      void main() {
        if (g == 0) { memoryBarrierBuffer(); Coherent(a).v[0] = 5; atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); a.v[1] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"AnotherFlag", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; memoryBarrierBuffer(); atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[1], 0) == 0) { memoryBarrierBuffer(); a.v[1] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"AnotherInvocationsRelease", R"(
      void main() {
        if (g == 0) Coherent(a).v[0] = 5;
        if (g == 1) { memoryBarrierBuffer(); atomicExchange(b.v[0], 1); }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); a.v[1] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"WorkgroupScope", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; groupMemoryBarrier(); atomicExchange(b.v[0], 1); }
        if (g == 63 && atomicOr(b.v[0], 0) == 1) { groupMemoryBarrier(); a.v[1] = Coherent(a).v[0]; }
        if (g == 64 && atomicOr(b.v[0], 0) == 1) { groupMemoryBarrier(); a.v[2] = Coherent(a).v[0]; }  // !
      })",
     2},
    {"ThroughAThirdInvocation", R"(
      void main() {
        if (g == 0) { Coherent(a).v[0] = 5; groupMemoryBarrier(); atomicExchange(b.v[0], 1); }
        if (g == 63 && atomicOr(b.v[0], 0) == 1) { memoryBarrierBuffer(); atomicExchange(b.v[1], 1); }
        if (g == 64 && atomicOr(b.v[1], 0) == 1) { memoryBarrierBuffer(); a.v[1] = Coherent(a).v[0]; }
      })",
     2},
    {"LastWorkgroupSums", R"(shared bool isLast;
      void main() {
        Coherent(a).v[g] = g;
        memoryBarrierBuffer();
        barrier();
        if (i == 0) isLast = atomicAdd(b.v[0], 1) == gl_NumWorkGroups.x - 1;
        barrier();
        if (!isLast) return;
        b.v[1 + i] = Coherent(a).v[i] + Coherent(a).v[64 + i] + Coherent(a).v[191 - i];
        if (i == 0) b.v[0] = 0;
      })",
     3},
    {"Lock", R"(
      void main() {
        for (bool done = false; !done;) {
          if (atomicCompSwap(b.v[0], 0, 1) == 0) {
            memoryBarrierBuffer();
            Coherent(a).v[0] += g;
            memoryBarrierBuffer();
            atomicExchange(b.v[0], 0);
            done = true;
          }
        }
      })",
     3},
};

using ShaderRace = MarkedShaderTest;

TEST_P(ShaderRace, ReportsTheMarkedLines) {
  // A race on shared memory often reads it too early as well.
  options.settings["SCORIA_CHECKS"] = "default,race";
  options.settings["SCORIA_SUBGROUP_SIZE"] = "16";
  run(GetParam().text(), {.groups = {GetParam().groups}, .push = {buffer("a", 2048), buffer("b", 2048), 3U}});
  EXPECT_EQ(takeLines("data-race"), GetParam().markedLines());
}

INSTANTIATE_TEST_SUITE_P(Barriers, ShaderRace, testing::ValuesIn(kRaces), testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Handshakes, ShaderRace, testing::ValuesIn(kHandshakes), testing::PrintToStringParamName());

using RaceReport = CheckerTest;

TEST_F(RaceReport, GivesBothAccessesWhateverTheThreadsAndTheVectorWidth) {
  for (const auto& [threads, cpu] : {std::pair{"1", "native"}, {"7", "native"}, {"2", "x86-64-v2"}}) {
    options.settings["SCORIA_THREADS"] = threads;
    options.settings["SCORIA_CPU"] = cpu;
    run(withArguments("void main() {\n"
                      "  if (gl_GlobalInvocationID.xy == uvec2(70, 3)) a.v[2] = 1;\n"
                      "  if (gl_WorkGroupID.y > 3) b.v[0] = a.v[2];\n"
                      "}"),
        {.groups = {30, 40}, .push = {buffer("flags", 16), buffer("b", 4), 0U}});
    const Fault fault = onlyFault();
    EXPECT_EQ(fault["text"],
              "scoria: shader.comp:4: error: data-race load of 4 bytes\n"
              "    4 |   if (gl_WorkGroupID.y > 3) b.v[0] = a.v[2];\n"
              "  at offset 8 of buffer \"flags\" (16 bytes at " +
                  fault["buffer/address"] +
                  ")\n"
                  "  invocation (0,4,0) of dispatch 1\n"
                  "  nothing orders it after this store of 4 bytes at shader.comp:3\n"
                  "    3 |   if (gl_GlobalInvocationID.xy == uvec2(70, 3)) a.v[2] = 1;\n"
                  "  invocation (70,3,0) of dispatch 1");
    EXPECT_EQ(fault["conflict/access"], "store");
    EXPECT_EQ(fault["conflict/source/line"], "3");
    EXPECT_EQ(fault["conflict/invocation/local/0"], "6");
    closeGpu();
  }
}

TEST_F(RaceReport, TheSameLinesAreFoundOnAnyNumberOfThreads) {
  const MarkedShader shader{"", R"(
      void main() {
        uint sum = a.v[g + 4096];
        for (uint k = 0; k < n; ++k) sum += b.v[4096 + k];
        a.v[g] = g;  // !
        b.v[0] = 7;
        b.v[1] = gl_WorkGroupID.x / 999;  // !
        if (g % 4099 == 0) atomicAdd(b.v[2], 1);
        if (g == 31000) b.v[3] = b.v[2];  // !
        if (g == 5) b.v[4] = sum + a.v[63999];  // !
      })"};
  std::set<std::string> texts;
  for (const char* threads : {"1", "2", "5"}) {
    options.settings["SCORIA_THREADS"] = threads;
    run(shader.text(), {.groups = {1000}, .push = {buffer("a", 1 << 19), buffer("b", 1 << 15), 200U}});
    std::set<uint32_t> lines;
    for (const Fault& fault : takeFaults()) {
      lines.insert(fault.line);
      if (fault.line == 10) texts.insert(fault["invocation/global/0"] + " " + fault["conflict/invocation/global/0"]);
    }
    EXPECT_EQ(lines, shader.markedLines()) << threads;
    closeGpu();
  }
  EXPECT_THAT(texts, testing::ElementsAre("5 63999"));
}

TEST_F(RaceReport, AWorkgroupThatWaitsForALaterOneGetsIt) {
  options.settings["SCORIA_THREADS"] = "2";
  const Buffer flags = buffer("flags", 16);
  run(MarkedShader{"", R"(
      void main() {
        if (i != 0) return;
        Coherent(a).v[1 + gl_WorkGroupID.x] = 3;
        memoryBarrierBuffer();
        atomicAdd(a.v[0], 1);
        while (atomicOr(a.v[0], 0) < 2) {}
        memoryBarrierBuffer();
        atomicAdd(a.v[3], Coherent(a).v[2 - gl_WorkGroupID.x]);
      })"}
          .text(),
      {.groups = {2}, .push = {flags, flags, 0U}});
  EXPECT_EQ(flags.read(), (Words{2, 3, 3, 6}));
}

TEST_F(RaceReport, NamesSharedMemory) {
  run(
      withArguments("shared uint last;\n"
                    "void main() { if (gl_LocalInvocationIndex % 40 == 1) last = gl_LocalInvocationIndex; }"));
  EXPECT_EQ(onlyText(),
            "scoria: shader.comp:3: error: data-race store of 4 bytes\n"
            "    3 | void main() { if (gl_LocalInvocationIndex % 40 == 1) last = gl_LocalInvocationIndex; }\n"
            "  in shared memory\n"
            "  invocation (41,0,0) of dispatch 1\n"
            "  nothing orders it after this store of 4 bytes at shader.comp:3\n"
            "    3 | void main() { if (gl_LocalInvocationIndex % 40 == 1) last = gl_LocalInvocationIndex; }\n"
            "  invocation (1,0,0) of dispatch 1");
}

TEST_F(RaceReport, SeesThroughAliasesAndDescriptors) {
  const Buffer whole = buffer("whole", 1024);
  const Buffer tail = place("tail", whole, 256, 256);
  const auto shader = [](const std::string& index) {
    return withArguments(
        "layout(binding = 0) buffer Tail { uint tail[]; };\n"
        "void main() { uint i = gl_LocalInvocationIndex; a.v[64 + i] = 1;\n"
        "  a.v[i] = tail[" +
        index + "]; }");
  };
  run(shader("i"), {.push = {whole}, .bindings = {tail}});
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  run(shader("63 - i"), {.push = {whole}, .bindings = {tail}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.line, 4U);
  EXPECT_EQ(fault.buffer, "tail");
  EXPECT_EQ(fault["conflict/source/line"], "3");
}

// A vector that hangs over the end of its buffer is served lane by lane.
TEST_F(RaceReport, CoversTheLastElementsOfABuffer) {
  run(withArguments("void main() { uint i = gl_LocalInvocationIndex;\n"
                    "  if (i < n) a.v[i] = i;\n"
                    "  if (i == 63) b.v[0] = a.v[n - 1]; }"),
      {.push = {buffer("a", 12), buffer("b", 4), 3U}});
  EXPECT_EQ(onlyFault()["conflict/invocation/local/0"], "2");
}

}  // namespace
}  // namespace scoria::tests
