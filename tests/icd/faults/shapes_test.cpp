// Each way in which a shader can be wrong, in each shape of access, at several vector widths. The line that must be
// reported carries the comment "// bug". Shaders with no such comment are correct, and must get no report.
#include <numeric>

#include "tests/icd/faults/fault_test.hpp"

namespace scoria::tests {
namespace {

struct Shape {
  std::string name;
  std::string fault;         // its kind, access and buffer
  uint32_t invocation = 0;   // the lowest that has it
  std::string declarations;  // on one line
  std::string body;          // `i` is the invocation and `n` is 1; `a` holds 1 to 60, and so does binding 0
  uint32_t (*result)(uint32_t i) = nullptr;  // what the shader leaves in `x`
};

std::ostream& operator<<(std::ostream& out, const Shape& shape) { return out << shape.name; }

constexpr uint32_t kWords = 60;
constexpr uint32_t wordAt(uint32_t index) { return index < kWords ? index + 1 : 0; }

const std::string kLoad = "out-of-bounds load a";
const std::string kStore = "out-of-bounds store a";
const std::string kAtomic = "out-of-bounds atomic a";
const std::string kBadIndexLoad = "out-of-bounds load ";
const std::string kBadIndexStore = "out-of-bounds store ";
const std::string kBound = "layout(binding = 0) buffer Bound { uint w[]; };";

const std::vector<Shape> kPointerShapes{
    {"Contiguous", kLoad, 60, "", "x = a.v[i]; // bug", wordAt},
    {"Reversed", kLoad, 0, "", "x = a.v[63 - i]; // bug", [](uint32_t i) { return wordAt(63 - i); }},
    {"Strided", kLoad, 20, "", "x = a.v[3 * i + 1]; // bug", [](uint32_t i) { return wordAt(3 * i + 1); }},
    {"Gathered", kLoad, 8, "", "x = a.v[i * i]; // bug", [](uint32_t i) { return wordAt(i * i); }},
    {"Uniform", kLoad, 0, "", "x = 5 + a.v[59 + n]; // bug", [](uint32_t) { return 5U; }},
    {"UniformUnderABranch", kStore, 37, "", "if (i == 37)\n a.v[59 + n] = 9; // bug"},
    {"Scattered", kStore, 8, "", "a.v[i * i] = 9; // bug"},
    {"BeforeTheStart", kLoad, 0, "", "x = a.v[int(i) - 3]; // bug", [](uint32_t i) { return wordAt(i - 3); }},
    {"IndexThatWrapsBytesTo32Bits", kStore, 0, "", "a.v[(n << 30) + i] = 9; // bug"},
    {"GatherThatWrapsBytesTo32Bits", kLoad, 1, "", "x = a.v[(i & 1) << 30]; // bug",
     [](uint32_t i) { return 1 - i % 2; }},
    {"IndexThatWrapsInsideASubgroup", kStore, 0, "", "a.v[0x7ffffffdu + n + i] = 9; // bug"},
    {"FloatBitsAsIndex", kStore, 0, "", "a.v[floatBitsToUint(float(n))] = 9; // bug"},
    {"WideIndex", kStore, 0, "", "Uints(uint64_t(a) + 4 * uint64_t(i + 60)).v[0] = 9; // bug"},
    {"FarIndexAddedAsAnInteger", kStore, 0, "", "Uints(uint64_t(a) + 4 * uint64_t(i + (n << 28))).v[0] = 9; // bug"},
    {"FarIndexSubtractedAsAnInteger", kLoad, 0, "", "x = Uints(uint64_t(a) - uint64_t(n << 28)).v[0]; // bug"},
    {"PointerPerLane", kLoad, 60, "", "Uints p = Uints(uint64_t(a) + 4 * i);\n x = p.v[0]; // bug", wordAt},
    {"SelectedPointer", kLoad, 61, "", "Uints p = i % 2 == 0 ? b : a;\n x = p.v[i]; // bug",
     [](uint32_t i) { return i % 2 * wordAt(i); }},
    {"LastTripOfALoop", kLoad, 0, "", "for (uint k = 0; k <= 59 + n; ++k)\n x += a.v[k]; // bug",
     [](uint32_t) { return kWords * (kWords + 1) / 2; }},
    {"SecondOfTwoNeighbours", kLoad, 30, "",
     "if (i <= 30) {\n x = a.v[2 * i - min(i, 1)];\n x += a.v[2 * i]; // bug\n}"},
    {"WithEveryRegisterInUse", kLoad, 60, "",
     "uint t[30];\n for (uint k = 0; k < 30; ++k) t[k] = a.v[(i + k) % 60];\n"
     "if (i % 3 != 1) {\n x = a.v[i]; // bug\n for (uint k = 0; k < 30; ++k) x = 3 * x + t[k];\n}",
     [](uint32_t i) {
       uint32_t x = wordAt(i);
       for (uint32_t k = 0; k < 30; ++k) x = 3 * x + wordAt((i + k) % 60);
       return i % 3 != 1 ? x : 0;
     }},
    {"InACalledFunction", kLoad, 60, "uint at(Uints p, uint k) { return p.v[k]; } // bug", "x = at(a, i);", wordAt},
    {"UnusedLoad", kLoad, 60, "", "uint unused = a.v[i]; // bug"},
    {"Bytes", kStore, 60, "layout(buffer_reference, buffer_reference_align = 1) buffer Bytes { uint8_t v[]; };",
     "Bytes(a).v[180 + i] = uint8_t(9); // bug"},
    {"Halves", kLoad, 20, "layout(buffer_reference, buffer_reference_align = 2) buffer Halves { uint16_t v[]; };",
     "x = uint(Halves(a).v[100 + i]); // bug", [](uint32_t i) { return i % 2 == 0 ? wordAt(50 + i / 2) : 0; }},
    {"Vector", kStore, 15, "", "Vec4s(a).v[i] = vec4(1); // bug"},
    {"Matrix", kLoad, 3, "layout(buffer_reference) buffer Matrices { mat4 v[]; };",
     "mat4 m = Matrices(a).v[i]; // bug\n x = floatBitsToUint(m[3][3]);",
     [](uint32_t i) { return wordAt(16 * i + 15); }},
    {"Structure", kStore, 8,
     "struct S { uint f[7]; }; layout(buffer_reference, buffer_reference_align = 4) buffer Ss { S v[]; };",
     "S s = S(uint[](1, 2, 3, 4, 5, 6, 7));\n Ss(a).v[i] = s; // bug"},
    {"Atomic", kAtomic, 60, "", "x = atomicAdd(a.v[i], 1); // bug", wordAt},
    {"UniformAtomic", kAtomic, 0, "", "x = atomicAdd(a.v[59 + n], 1); // bug", [](uint32_t) { return 0U; }},
    {"CompareAndSwap", kAtomic, 60, "", "x = atomicCompSwap(a.v[i], 0, 9); // bug", wordAt},
    {"WideAtomic", kAtomic, 30, "layout(buffer_reference, buffer_reference_align = 8) buffer Longs { uint64_t v[]; };",
     "atomicMax(Longs(a).v[i], 9ul); // bug"},
    {"Null", "null-pointer store ", 0, "", "Uints(uint64_t(n - 1)).v[i] = 9; // bug"},
    {"NullWithAFarIndex", "null-pointer load ", 0, "", "x = Uints(uint64_t(n - 1)).v[0x20000000 + i]; // bug"},
    {"NullPlusAnInteger", "null-pointer atomic ", 0, "", "atomicOr(Uints(uint64_t(n) * 4096).v[0], 1); // bug"},
    {"NullMinusAnInteger", "null-pointer store ", 0, "", "Uints(uint64_t(b) / 0x4000000000000ul - 4).v[0] = 9; // bug"},
    {"NullInOneLane", "null-pointer load ", 21, "", "Uints p = i == 21 ? Uints(0ul) : a;\n x = p.v[1]; // bug",
     [](uint32_t i) { return i == 21 ? 0U : 2U; }},
    {"TagInTheTopBits", "wild-pointer store ", 0, "", "Uints(uint64_t(a) | 1ul << 56).v[0] = 9; // bug"},
    {"TopOfTheAddressSpace", "wild-pointer store ", 0, "", "Uints(-uint64_t(16 * n)).v[i] = 9; // bug"},
    {"UnusedPartOfAHeap", "wild-pointer load ", 0, "", "x = Uints(uint64_t(a) | 1ul << 43).v[i]; // bug"},
    {"MisalignedWord", "misaligned load a", 0, "", "x = Uints(uint64_t(a) + 3).v[i % 32]; // bug",
     [](uint32_t i) { return wordAt(i % 32 + 1) << 8; }},
    {"MisalignedAtomic", "misaligned atomic a", 0, "", "x = atomicOr(Uints(uint64_t(a) + 3).v[0], 0); // bug",
     [](uint32_t) { return 2U << 8; }},
    {"MisalignedInOneLane", "misaligned load a", 9, "",
     "vec4 v = Vec4s(uint64_t(a) + (i == 9 ? 4 : 0)).v[0]; // bug\n x = floatBitsToUint(v.w);",
     [](uint32_t i) { return i == 9 ? 5U : 4U; }},
    {"GuardedByABranch", "", 0, "", "if (i < 60) x = a.v[i];", wordAt},
    {"GuardedByAReturn", "", 0, "", "if (i >= 60) return;\n x = a.v[i];", wordAt},
    {"GuardedByShortCircuit", "", 0, "", "x = i < 60 && a.v[i] > 0 ? 1 : 0;",
     [](uint32_t i) { return std::min(wordAt(i), 1U); }},
    {"LoopThatNeverRuns", "", 0, "", "for (uint k = 1; k < n; ++k) x += Uints(uint64_t(n - 1)).v[0];"},
    {"StrideWhoseGapIsOutside", "", 0, "", "if (i < 15) x = Uints(uint64_t(a) + 12).v[4 * i];",
     [](uint32_t i) { return wordAt(4 * i + 3); }},
    {"ElementOfOneBufferFromAnother", "", 0, "", "x = Uints(uint64_t(b) + (uint64_t(a) - uint64_t(b))).v[i % 60];",
     [](uint32_t i) { return wordAt(i % 60); }},
};

const std::vector<Shape> kOtherShapes{
    {"Descriptor", kLoad, 60, kBound, "x = w[i]; // bug", wordAt},
    {"DescriptorBeforeTheStart", kStore, 0, kBound, "w[i - n] = 9; // bug"},
    {"DescriptorIndexThatWraps", kStore, 0, kBound, "w[n << 30] = 9; // bug"},
    {"DescriptorAtomic", kAtomic, 60, kBound, "x = atomicExchange(w[i], 9); // bug", wordAt},
    {"DescriptorWithinItsLength", "", 0, kBound, "if (i < w.length()) x = w[i];", wordAt},
    {"SharedStore", kBadIndexStore, 32, "shared uint s[32]; shared uint t[64];",
     "t[i] = 4;\n barrier();\n s[i] = 9; // bug\n barrier();\n x = t[i] + s[i % 32];", [](uint32_t) { return 13U; }},
    {"SharedAtomic", "out-of-bounds atomic ", 0, "shared uint s[64];", "atomicAdd(s[i - n], 1); // bug"},
    {"SharedInnerDimension", kBadIndexStore, 7, "shared uint s[9][8];", "s[i / 8][i % 8 + n] = 9; // bug"},
    {"Private", kBadIndexStore, 4, "uint p[4];", "p[0] = 3;\n p[i] = 9; // bug\n x = p[0];",
     [](uint32_t i) { return i == 0 ? 9U : 3U; }},
    {"LocalWithAUniformIndex", kBadIndexLoad, 0, "", "uint l[2] = uint[](i, 8);\n x = l[n + 1]; // bug",
     [](uint32_t) { return 0U; }},
    {"LargeLocal", kBadIndexStore, 50, "", "uint l[500];\n l[10 * i] = 9; // bug\n if (i < 50) x = l[10 * i];",
     [](uint32_t i) { return i < 50 ? 9U : 0U; }},
    {"ConstantTable", kBadIndexLoad, 3, "const uint kTable[3] = uint[](5, 6, 7);", "x = kTable[i]; // bug",
     [](uint32_t i) { return i < 3 ? 5 + i : 0; }},
    {"PushConstantArray", kBadIndexLoad, 2, "", "x = tail[i]; // bug", [](uint32_t i) { return i < 2 ? 11 + i : 0; }},
    {"VectorComponent", kBadIndexLoad, 4, "", "uvec4 v = uvec4(n);\n x = v[i]; // bug",
     [](uint32_t i) { return i < 4 ? 1U : 0U; }},
    {"BarrierThatASubgroupSkips", "barrier-divergence  ", 32, "", "if (i < 32)\n barrier(); // bug\n x = 1;",
     [](uint32_t) { return 1U; }},
    {"BarrierAfterAnEarlyReturn", "barrier-divergence  ", 60, "",
     "if (i >= 60) return;\n barrier(); // bug\n x = a.v[i];", wordAt},
    {"BarrierInALoopOfUnequalTrips", "barrier-divergence  ", 0, "",
     "for (uint k = 0; k <= i / 7; ++k)\n barrier(); // bug"},
    {"BarrierUnderAUniformCondition", "", 0, "", "if (a.v[i % 60] > 0) barrier();\n if (n == 0) barrier();"},
};

class Shapes : public FaultTest, public testing::WithParamInterface<Shape> {
 protected:
  void expectAt(uint32_t subgroupSize, const std::string& cpu, const Spirv& module, uint32_t line) {
    SCOPED_TRACE(cpu + ", subgroups of " + std::to_string(subgroupSize));
    const Shape& shape = GetParam();
    options.settings = {{"SCORIA_SUBGROUP_SIZE", std::to_string(subgroupSize)}, {"SCORIA_CPU", cpu}};
    options.validate = false;

    // `a` has 64 words of guard on both sides.
    const Buffer whole = allocate(1024);
    std::fill_n(whole.data(), 256, 0xeeeeeeee);
    const Buffer a = place("a", whole, 256, kWords * sizeof(uint32_t));
    std::iota(a.data(), a.data() + kWords, 1);
    const Buffer b = buffer("b", 256);
    ASSERT_EQ(run(module, {.push = {a, b, 1U, 11U, 12U}, .bindings = {a}}), VK_SUCCESS);

    for (uint32_t i = 0; i < 64 && shape.result != nullptr; ++i) EXPECT_EQ(b.data()[i], shape.result(i)) << i;
    EXPECT_EQ(std::count(whole.data(), whole.data() + 256, 0xeeeeeeee), 256 - kWords);
    if (!shape.fault.empty()) {
      const Fault fault = onlyFault();
      EXPECT_EQ(fault.kind + " " + fault.access + " " + fault.buffer, shape.fault);
      EXPECT_EQ(fault.line, line);
      EXPECT_EQ(fault["invocation/global/0"], std::to_string(shape.invocation));
    }
    destroyPlaced(a);
    freeMemory(whole);
    closeGpu();
  }
};

TEST_P(Shapes, GetsItsReport) {
  const std::string source =
      "layout(local_size_x = 64) in; layout(push_constant) uniform Push { Uints a; Uints b; uint n; uint tail[2]; "
      "};\n" +
      GetParam().declarations + "\nvoid main() {\n uint i = gl_GlobalInvocationID.x, x = 0;\n" + GetParam().body +
      "\n b.v[i] = x;\n}";
  const std::string before = source.substr(0, source.find("// bug"));
  const auto line = static_cast<uint32_t>(1 + std::ranges::count(before, '\n'));
  expectAt(16, "native", glsl(source), line);
  expectAt(4, "x86-64-v2", glsl(source, {.debug = DebugInfo::Full}), line);
}

INSTANTIATE_TEST_SUITE_P(Pointers, Shapes, testing::ValuesIn(kPointerShapes), testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Others, Shapes, testing::ValuesIn(kOtherShapes), testing::PrintToStringParamName());

}  // namespace
}  // namespace scoria::tests
