// Narrow workgroups that are side by side share a vector. No shader and no report can tell.
#include "tests/runtime/driver/code_test.hpp"

namespace scoria::tests {
namespace {

using Triple = std::array<uint32_t, 3>;

class Rows : public CodeTest {
 protected:
  // With the tier pinned, nothing is compiled in the background while a test reads or removes the dump.
  Rows() {
    options.settings = {{"SCORIA_DUMP", dumpFolder()}, {"SCORIA_TIER", "best"}, {"SCORIA_TIMEOUT_MS", "20000"}};
  }

  // Whether any shader since the last call was compiled so.
  bool ranByRows() {
    const bool found = std::ranges::any_of(dumped("remarks.txt"), [](const auto& file) {
      return contentsOf(file).find("side by side") != std::string::npos;
    });
    std::filesystem::remove_all(dumpFolder());
    return found;
  }

  // Every invocation writes its ids. Those that tell a workgroup's x from the local one are left out unless `splitsX`.
  void expectIds(const Triple& size, bool splitsX) {
    constexpr Triple kBase{3, 1, 2};
    constexpr Triple kCounts{19, 2, 2};
    constexpr size_t kIds = 12;
    const Triple extent{size[0] * kCounts[0], size[1] * kCounts[1], size[2] * kCounts[2]};
    Words expected;
    for (uint32_t i = 0; i < extent[0] * extent[1] * extent[2]; ++i) {
      const Triple at{i % extent[0], i / extent[0] % extent[1], i / extent[0] / extent[1]};
      const Triple local{at[0] % size[0], at[1] % size[1], at[2] % size[2]};
      const auto group = [&](int axis) { return kBase[axis] + at[axis] / size[axis]; };
      for (const int axis : {0, 1, 2}) expected.push_back(group(axis) * size[axis] + local[axis]);
      expected.insert(expected.end(), {local[1], local[2], group(1), group(2), kCounts[0], 1});
      const Words split{local[0], group(0), (local[2] * size[1] + local[1]) * size[0] + local[0]};
      for (const uint32_t id : split) expected.push_back(splitsX ? id : 0);
    }
    expected.resize(expected.size() + 16 * kIds);  // where spare lanes would write

    const Buffer ids = buffer("ids", Words(expected.size()));
    const std::string source =
        "layout(local_size_x = " + std::to_string(size[0]) + ", local_size_y = " + std::to_string(size[1]) +
        ", local_size_z = " + std::to_string(size[2]) + R"() in;
        struct Ids { uvec3 global; uvec2 local, group; uint groups, visits; uvec3 split; };
        layout(binding = 0, scalar) buffer All { Ids all[]; };
        void main() {
          const uvec3 at = gl_GlobalInvocationID - uvec3(3, 1, 2) * gl_WorkGroupSize;
          const uvec3 extent = gl_NumWorkGroups * gl_WorkGroupSize;
          const uint i = (at.z * extent.y + at.y) * extent.x + at.x;
          all[i] = Ids(gl_GlobalInvocationID, gl_LocalInvocationID.yz, gl_WorkGroupID.yz, gl_NumWorkGroups.x,
                       all[i].visits + 1, uvec3()" +
        (splitsX ? "gl_LocalInvocationID.x, gl_WorkGroupID.x, gl_LocalInvocationIndex" : "0") + ")); }";
    const Kernel kernel(gpu(), glsl(source), {.bindings = {ids}});
    gpu().submit([&](VkCommandBuffer commands) {
      kernel.bind(commands);
      vkCmdDispatchBase(commands, kBase[0], kBase[1], kBase[2], kCounts[0], kCounts[1], kCounts[2]);
    });
    EXPECT_TRUE(ids.read() == expected) << source;
  }
};

TEST_F(Rows, EveryInvocationRunsOnceWithItsIds) {
  options.settings.erase("SCORIA_DUMP");  // it compiles everything four times
  for (const Triple& size : {Triple{1, 1, 1}, {1, 32, 1}, {8, 8, 1}, {4, 4, 4}, {7, 3, 1}, {24, 1, 1}}) {
    expectIds(size, false);
  }
}

TEST_F(Rows, FillTheNarrowestVectorsToo) {
  options.settings["SCORIA_CPU"] = "x86-64-v2";
  expectIds({7, 3, 1}, false);
  EXPECT_TRUE(ranByRows());
}

TEST_F(Rows, AShaderMayUseItsWorkgroupsAndItsLocalX) {
  for (const Triple& size : {Triple{1, 3, 2}, {7, 3, 1}}) {
    expectIds(size, true);
    EXPECT_EQ(ranByRows(), size[0] == 1);
  }
}

// Of the two that fault first in their rows, the later one is in the lower workgroup.
TEST_F(Rows, AFaultNamesTheLowestWorkgroupAndCountsNoSpareLane) {
  run(R"(layout(local_size_x = 3, local_size_y = 2, local_size_z = 2) in;
         layout(push_constant) uniform Push { Uints data; };
         void main() {
           const uvec3 at = gl_GlobalInvocationID;
           if (at.y >= 2 && at.x >= 7 || at.y == 3 && at.z == 1 && at.x >= 5) data.v[at.x] = 1;
         })",
      {.groups = {7, 2}, .push = {buffer("data", 16)}});
  EXPECT_TRUE(ranByRows());
  const Fault fault = readReport(gpu().reportPath()).at(0);
  const auto idsOf = [&](const std::string& path) {
    return fault[path + "/0"] + fault[path + "/1"] + fault[path + "/2"];
  };
  EXPECT_EQ(idsOf("invocation/workgroup"), "110");
  EXPECT_EQ(idsOf("invocation/local"), "211");
  EXPECT_EQ(fault["buffer/offset"], "20");
  EXPECT_EQ(closeAndCountFaults(), Texts{"out-of-bounds line 5 at 5,3,1 x58"});
}

// If they shared a vector, the first would wait for the others to leave the loop.
TEST_F(Rows, WorkgroupsThatWaitForEachOtherShareNoVector) {
  constexpr uint32_t kGroups = 40;
  const auto expectToFinish = [&](const std::string& read, const std::string& write) {
    const Buffer turn = buffer("turn", Words{0});
    const Image image = imageOf(VK_FORMAT_R32_UINT, 1, 1, {0});
    const std::string source = R"(#version 460
        #extension GL_EXT_shader_image_load_formatted : require
        layout(binding = 0) buffer Plain { uint plain; };
        layout(binding = 1) coherent buffer Turn { uint turn; };
        layout(binding = 2) coherent uniform uimage2D image;
        void main() {
          const uint next = gl_WorkGroupID.x + 1;
          while ()" + read + " + 1 != next) {}" +
                               write + "; }";
    ASSERT_EQ(run(source, {.groups = {kGroups}, .bindings = {turn, turn, asStorage(image)}}), VK_SUCCESS) << read;
    EXPECT_EQ(turn.data()[0] + texels<uint32_t>(image)[0], kGroups) << read;
    EXPECT_FALSE(ranByRows()) << read;
  };
  expectToFinish("atomicAdd(plain, 0)", "atomicExchange(plain, next)");
  expectToFinish("turn", "turn = next");
  expectToFinish("imageLoad(image, ivec2(0)).x", "imageStore(image, ivec2(0), uvec4(next))");
}

}  // namespace
}  // namespace scoria::tests
