// Regions: the allocations that a program makes inside one buffer.
#include <array>
#include <atomic>
#include <fstream>
#include <thread>

#include "tests/icd/memory/memory_test.hpp"

namespace scoria::tests {
namespace {

class Regions : public MemoryTest {
 protected:
  // Two regions side by side, a gap, and one that has been freed.
  Buffer makeArena() {
    const Buffer arena = buffer("arena", 2048);
    tag(arena, 0, 256, "particles");
    tag(arena, 256, 252, "lights");
    tag(arena, 1024, 256, "old mesh");
    untag(arena, 1024, 256);
    return arena;
  }
};

TEST_F(Regions, PointerStaysInItsRegion) {
  for (const char* tier : {"quick", "best"}) {
    options.settings["SCORIA_TIER"] = tier;
    const Buffer arena = makeArena();
    run(kStoreAll, {.push = {arena}});
    EXPECT_THAT(takeFaults(), IsEmpty());

    run(kStoreAll, {.push = {arena.address + 256}});
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, "out-of-bounds");
    EXPECT_EQ(fault.buffer, "arena");
    EXPECT_EQ(fault["region/name"] + " " + fault["region/offset"] + " " + fault["region/size"], "lights 256 252");
    EXPECT_THAT(fault["text"],
                HasSubstr(R"(0 bytes past the end of region "lights", 252 bytes at offset 256 of buffer "arena")"));
    EXPECT_EQ(arena.read(), repeated({{127, 7}, {385, 0}}));
    closeGpu();
  }
}

TEST_F(Regions, UnderrunIntoTheRegionBeforeIsDropped) {
  const Buffer arena = makeArena();
  run(withArguments("void main() { a.v[int(gl_GlobalInvocationID.x) - 1] = 7; }"), {.push = {arena.address + 256}});
  EXPECT_THAT(onlyFault()["text"], HasSubstr(R"(4 bytes before the start of region "lights")"));
  EXPECT_EQ(arena.read(), repeated({{64, 0}, {63, 7}, {385, 0}}));
}

TEST_F(Regions, FreedRegionIsAFaultUntilItIsAllocatedAgain) {
  const Buffer arena = makeArena();
  tag(arena, 1024, 256, "new mesh");
  run(kStoreAll, {.push = {arena.address + 1024}});
  EXPECT_THAT(takeFaults(), IsEmpty());

  untag(arena, 0, 2048);
  const Buffer out = buffer("out", Words(64, 9));
  run(kCopyAll, {.push = {arena.address + 1024, out, 0U}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "use-after-free");
  EXPECT_EQ(fault["region/name"], "new mesh");
  EXPECT_EQ(fault["released/by"], "free-region");
  EXPECT_THAT(out.read(), Each(0));
}

TEST_F(Regions, PointersThatAreMadeForEachRegionOrBetweenThemAreFree) {
  const Buffer arena = makeArena();
  tag(arena, 768, 256, "before the freed one");
  run(withArguments(R"(void main() {
        uint i = gl_GlobalInvocationID.x;
        Uints(uint64_t(a) + uint64_t(i) * 12).v[0] = 1;  // the arena's address plus an offset
        Uints(uint64_t(a) + 512).v[int(i) * 2 - 64] = 2;  // from a part with no tag
        Uints(uint64_t(a) + 1024).v[-1 - int(i)] = 3;  // back from the end of a region
      })"),
      {.push = {arena}});
  EXPECT_EQ((Words{arena.data()[63], arena.data()[64], arena.data()[255]}), (Words{1, 2, 3}));
}

TEST_F(Regions, EachLaneFollowsItsOwnList) {
  constexpr uint32_t kNodes = 64 * 20;
  const Buffer arena = buffer("arena", size_t{kNodes} * 16);
  for (uint32_t node = 0; node < kNodes; ++node) {
    tag(arena, uint64_t{node} * 16, node == 700 ? 8 : 12, "node");
    arena.data<uint64_t>()[size_t{node} * 2] = node + 64 < kNodes ? arena.address + uint64_t{node + 64} * 16 : 0;
    arena.data()[size_t{node} * 4 + 2] = 1;
  }
  const Buffer out = buffer("out", 256);
  run(R"(layout(local_size_x = 64) in;
         layout(buffer_reference) buffer Node;
         layout(buffer_reference, std430, buffer_reference_align = 16) buffer Node { Node next; uint value; };
         layout(push_constant) uniform Push { uint64_t first; Uints sums; };
         void main() {
           uint sum = 0;
           for (Node at = Node(first + gl_LocalInvocationIndex * 16); uint64_t(at) != 0; at = at.next) sum += at.value;
           sums.v[gl_LocalInvocationIndex] = sum;
         })",
      {.push = {arena, out}});
  EXPECT_EQ(out.read(), repeated({{60, 20}, {1, 19}, {3, 20}}));
  EXPECT_EQ(onlyFault()["region/offset"], "11200");
}

TEST_F(Regions, DescriptorsAndCommandsMaySpanRegionsButNotLieInAFreedOne) {
  const Buffer arena = makeArena();
  const Buffer out = buffer("out", 2048);
  const std::string shader = R"(layout(local_size_x = 64) in; layout(binding = 0) buffer B { uint v[]; };
                                void main() { for (uint i = gl_LocalInvocationIndex; i < v.length(); i += 64) v[i] = 7; })";
  run(shader, {.bindings = {arena}});
  copy(arena, out, {0, 0, 2048});
  EXPECT_THAT(out.read(), Each(7));
  EXPECT_THAT(takeFaults(), IsEmpty());

  run(shader, {.bindings = {Binding::storage(arena, 1024, 256)}});
  EXPECT_EQ(onlyFault().kind, "use-after-free");
  copy(out, arena, {0, 1040, 16});
  EXPECT_EQ(onlyFault()["region/name"], "old mesh");
}

TEST_F(Regions, SuppressionNamesOneRegionOfALine) {
  const ScratchFolder folder;
  std::ofstream(folder.path() + "/rules") << "region=part*\n";
  options.settings["SCORIA_SUPPRESS"] = folder.path() + "/rules";
  const Buffer arena = makeArena();
  run(withArguments("void main() { Uints(uint64_t(a) + gl_GlobalInvocationID.x % 2 * 256).v[64] = 1; }"),
      {.push = {arena}});
  std::map<std::string, std::string> suppressed;
  for (const Fault& fault : takeFaults()) suppressed[fault["region/name"]] = fault["suppressed"];
  EXPECT_EQ(suppressed, (std::map<std::string, std::string>{{"particles", "true"}, {"lights", ""}}));
}

TEST_F(Regions, MalformedTagsAreExplainedAndIgnored) {
  options.validate = false;
  const Buffer arena = buffer("arena", 256);
  const auto complaint = [&](VkObjectType type, std::array<uint64_t, 2> numbers, size_t sizeBytes) {
    const VkDebugUtilsObjectTagInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT,
                                            nullptr,
                                            type,
                                            reinterpret_cast<uint64_t>(arena.handle),
                                            SCORIA_TAG_REGION_FREED,
                                            sizeBytes,
                                            numbers.data()};
    check(setTag()(device(), &info));
    const std::vector<Message> messages = takeMessages();
    return messages.empty() ? "" : messages.back().text;
  };
  EXPECT_THAT(complaint(VK_OBJECT_TYPE_BUFFER, {0, 16}, 8),
              HasSubstr(R"(of buffer "arena" is ignored: its tagSize is 8)"));
  EXPECT_THAT(complaint(VK_OBJECT_TYPE_BUFFER, {16, 241}, 16), HasSubstr("241 bytes at offset 16 are not inside"));
  EXPECT_THAT(complaint(VK_OBJECT_TYPE_BUFFER, {16, UINT64_MAX}, 16), HasSubstr("are not inside"));
  EXPECT_THAT(complaint(VK_OBJECT_TYPE_IMAGE, {0, 16}, 16), HasSubstr("not a VkBuffer"));
  EXPECT_EQ(complaint(VK_OBJECT_TYPE_BUFFER, {16, 0}, 16), "");
  run(kStoreAll, {.push = {arena}});
  EXPECT_THAT(arena.read(), Each(7));
}

TEST_F(Regions, ChurnBesideRunningWorkChangesNothing) {
  options.validate = false;
  const Buffer arena = buffer("arena", 1 << 16);
  tag(arena, 0, 256, "counters");
  const Kernel kernel(
      gpu(), glsl(withArguments("void main() { atomicAdd(Uints(uint64_t(a) + gl_WorkGroupID.x % 2 * 4).v[0], 1); }")),
      {.groups = {2000}, .push = {arena}});
  std::atomic<bool> isDone = false;
  std::thread churn([&] {
    for (uint64_t i = 0; !isDone; ++i) {
      tag(arena, 256 + i * 48 % 60000, 32, "brief");
      untag(arena, 256 + (i + 100) * 48 % 60000, 40);
    }
  });
  kernel.run();
  isDone = true;
  churn.join();
  EXPECT_EQ((Words{arena.data()[0], arena.data()[1]}), (Words{64000, 64000}));
}

}  // namespace
}  // namespace scoria::tests
