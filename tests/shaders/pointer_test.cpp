// Pointers as GLSL programs use them.
#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {

SCORIA_SHADER_SUITE(Pointer, eachCpuLevel());

TEST_P(Pointer, LanesWalkListsOfDifferentLengths) {
  std::vector<uint64_t> heads{0};
  for (uint64_t value = 1; value < 10; ++value)
    heads.push_back(buffer("node", std::vector{heads.back(), value}).address);
  const Spirv module = glsl(R"(
      layout(local_size_x = 10) in;
      layout(buffer_reference) buffer Node;
      layout(buffer_reference, buffer_reference_align = 8) buffer Node { Node next; uint value; };
      layout(buffer_reference) buffer Heads { Node at[]; };
      layout(push_constant) uniform Push { Heads heads; Uints sums; };
      void main() {
        uint sum = 0;
        for (Node node = heads.at[gl_LocalInvocationIndex]; uint64_t(node) != 0; node = node.next) sum += node.value;
        sums.v[gl_LocalInvocationIndex] = sum;
      })");
  for (const Spirv& form : {module, optimise(module)}) {
    const Buffer sums = buffer("sums", Words(10));
    run(form, {.push = {buffer("heads", heads), sums}});
    EXPECT_EQ(sums.read(), (Words{0, 1, 3, 6, 10, 15, 21, 28, 36, 45}));
  }
}

TEST_P(Pointer, ArithmeticMovesByWholeBlocksInBothDirections) {
  const Buffer data = buffer("data", iota(8));
  run(R"(layout(local_size_x = 4) in;
         layout(buffer_reference, buffer_reference_align = 8) buffer Pair { uint first; uint second; };
         layout(push_constant) uniform Push { Pair last; };
         void main() {
           Pair mine = last - int(gl_LocalInvocationIndex);
           mine.first = uint(last - mine) * 100 + mine[0].second;
         })",
      {.push = {data.address + 24}});
  EXPECT_EQ(data.read(), (Words{301, 1, 203, 3, 105, 5, 7, 7}));
}

TEST_P(Pointer, ANegativeIndexReachesBack) {
  const Buffer data = buffer("data", Words(6));
  run(R"(layout(local_size_x = 6) in;
         layout(push_constant) uniform Push { Uints end; };
         void main() { end.v[-1 - int(gl_LocalInvocationIndex)] = gl_LocalInvocationIndex; })",
      {.push = {data.address + data.sizeBytes}});
  EXPECT_EQ(data.read(), (Words{5, 4, 3, 2, 1, 0}));
}

TEST_P(Pointer, AddressesAreBuiltFromPairsOfWordsAndLoseTheirTags) {
  const Buffer data = buffer("data", iota(5));
  run(R"(layout(local_size_x = 5) in;
         layout(push_constant) uniform Push { uvec2 tagged; };
         void main() {
           uint carry;
           const uint low = uaddCarry(tagged.x & ~3u, gl_LocalInvocationIndex * 4, carry);
           Uints mine = Uints(uvec2(low, tagged.y + carry));
           mine.v[0] += (uvec2(mine).x - tagged.x + 3) * 10;
         })",
      {.push = {data.address | 3}});
  EXPECT_EQ(data.read(), (Words{0, 41, 82, 123, 164}));
}

TEST_P(Pointer, AnOffsetFromOneBufferMayLandInAnother) {
  const Buffer first = buffer("first", Words(2));
  const Buffer second = buffer("second", Words(2));
  run(R"(layout(local_size_x = 4) in;
         layout(push_constant) uniform Push { uint64_t base; uint64_t distance; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           Uints(base + i % 2 * distance).v[i / 2] = i + 1;
         })",
      {.push = {first, second.address - first.address}});
  EXPECT_EQ(first.read(), (Words{1, 3}));
  EXPECT_EQ(second.read(), (Words{2, 4}));
}

TEST_P(Pointer, PointersPassThroughCallsArraysAndSharedMemory) {
  const Buffer a = buffer("a", Words{1, 2, 3, 4});
  const Buffer b = buffer("b", Words{10, 20, 30, 40});
  run(R"(layout(local_size_x = 4) in;
         layout(push_constant) uniform Push { Uints a; Uints b; };
         struct Slice { Uints data; uint at; };
         shared Slice slices[4];
         Uints choose(uint which) { Uints both[2] = Uints[](a, b); return both[which]; }
         void swap(inout Uints x, inout Uints y) { Uints t = x; x = y; y = t; }
         void main() {
           const uint i = gl_LocalInvocationIndex;
           slices[i] = Slice(choose(i % 2), i);
           barrier();
           Uints to = slices[3 - i].data, from = i % 2 == 0 ? a : b;
           if (i == 0) swap(to, from);
           to.v[slices[3 - i].at] += from.v[3 - i] * 100;
         })",
      {.push = {a, b}});
  EXPECT_EQ(a.read(), (Words{1001, 2, 3003, 4004}));
  EXPECT_EQ(b.read(), (Words{10, 220, 30, 40}));
}

TEST_P(Pointer, PointersThatAShaderStoresAreTheHostsAddresses) {
  const Buffer table = buffer("table", std::vector<uint64_t>(3));
  run(R"(layout(local_size_x = 3) in;
         layout(buffer_reference) buffer Table;
         layout(buffer_reference, buffer_reference_align = 8) buffer Table { Table at[]; };
         layout(push_constant) uniform Push { Table table; };
         void main() { table.at[gl_LocalInvocationIndex] = Table(uint64_t(table) + gl_LocalInvocationIndex * 8); })",
      {.push = {table}});
  EXPECT_THAT(table.read<uint64_t>(), testing::ElementsAre(table.address, table.address + 8, table.address + 16));
}

TEST_P(Pointer, OneAddressIsReadAsAnotherType) {
  const Buffer data = buffer("data", Words(3));
  run(R"(layout(local_size_x = 3) in;
         layout(buffer_reference, buffer_reference_align = 4) buffer Bytes { u8vec4 v[]; };
         layout(push_constant) uniform Push { Uints data; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           Floats(data).v[i] = 1.0;
           Bytes(data).v[i][i] = uint8_t(0x11);
           data.v[i] += 1;
         })",
      {.push = {data}});
  EXPECT_EQ(data.read(), (Words{0x3F800012, 0x3F801101, 0x3F110001}));
}

TEST_P(Pointer, TheLastElementsPaddingNeedNotExist) {
  const Buffer points = buffer("points", std::vector<float>{1, 2, 3, 0, 4, 5, 6});
  run(R"(layout(local_size_x = 2) in;
         layout(buffer_reference, std430) buffer Points { vec3 v[]; };
         layout(push_constant) uniform Push { Points points; };
         void main() { points.v[gl_LocalInvocationIndex] = points.v[gl_LocalInvocationIndex].zyx; })",
      {.push = {points}});
  EXPECT_THAT(points.read<float>(), testing::ElementsAre(3, 2, 1, 0, 6, 5, 4));
}

TEST_P(Pointer, EachLaneChoosesADescriptor) {
  const Buffer even = buffer("even", Words(3));
  const Buffer odd = buffer("odd", Words(2));
  run(R"(layout(local_size_x = 5) in;
         layout(binding = 0) buffer Data { uint v[]; } data[2];
         void main() {
           const uint i = gl_LocalInvocationIndex;
           data[nonuniformEXT(i % 2)].v[i / 2] = i + 1;
         })",
      {.bindings = {Binding(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                            {{even.handle, 0, VK_WHOLE_SIZE}, {odd.handle, 0, VK_WHOLE_SIZE}})}});
  EXPECT_EQ(even.read(), (Words{1, 3, 5}));
  EXPECT_EQ(odd.read(), (Words{2, 4}));
}

class UncheckedPointer : public DriverTest {};

TEST_F(UncheckedPointer, LanesThatSeemToShareABufferNeedNot) {
  options.settings = {{"SCORIA_CHECKS", "off"}, {"SCORIA_CPU", "x86-64-v2"}};
  const Buffer even = buffer("even", Words(48));
  const Buffer odd = buffer("odd", Words(48));
  run(R"(layout(local_size_x = 6, local_size_y = 8) in;
         layout(buffer_reference, buffer_reference_align = 8) buffer Table { uint64_t v[]; };
         layout(push_constant) uniform Push { Table rows; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           Uints(rows.v[gl_LocalInvocationID.y & 1] + uint64_t(i) * 4u).v[0] = i + 1;
         })",
      {.push = {buffer("rows", std::vector{even.address, odd.address})}});
  EXPECT_EQ(even.read(), tabulate(48, [](uint32_t i) { return i % 12 < 6 ? i + 1 : 0; }));
  EXPECT_EQ(odd.read(), tabulate(48, [](uint32_t i) { return i % 12 < 6 ? 0 : i + 1; }));
}

}  // namespace scoria::tests
