// Structures and queries that hold anything. The tests end, and the sanitizers see any access outside a structure.
#include <gmock/gmock.h>

#include <random>

#include "tests/rays/workshop.hpp"

namespace scoria::tests {
namespace {

// Small numbers, and children with them, get further than arbitrary words.
uint32_t temptingWord(std::minstd_rand& random) {
  const auto word = static_cast<uint32_t>(random() * 2);
  return word % 3 == 0 ? word : rays::makeChild(static_cast<rays::ChildKind>(random() % 4), word % 37);
}

class Damage : public testing::Test {
 protected:
  void scribble(std::span<std::byte> bytes, size_t words) {
    while (words-- > 0) rays::writeAt(&bytes[random() % (bytes.size() / 4) * 4], temptingWord(random));
  }

  std::minstd_rand random{1};
  Workshop workshop;
  const Mesh mesh = sheet(14, hills);
  const memory::DeviceAddress object = workshop.add(inputOf(mesh));
  const rays::Input instances = workshop.instancesOf(object, std::vector<Point>(20));
  const memory::DeviceAddress scene = workshop.add(instances);
};

TEST_F(Damage, ANodeThatIsEveryOneOfItsOwnChildrenIsFound) {
  const rays::Structure structure = rays::openStructure(workshop.bytesAt(object), rays::Level::Bottom);
  rays::Node node{};
  for (auto& [low, high] : node.planes) {
    low.fill(-9);
    high.fill(9);
  }
  rays::writeAt(&workshop.bytesAt(object)[structure.header.nodesOffsetBytes()], node);
  for (const uint32_t lanes : {1U, 16U}) {
    const size_t before = workshop.flawCount();
    EXPECT_EQ(workshop.trace(scene, std::vector(16, cameraRays(2)[3]), {.lanes = lanes})[0].type, rays::HitType::None);
    EXPECT_EQ(workshop.flawCount() - before, 16U * 20);
  }
}

TEST_F(Damage, NodesThatWereFilledWithOnesAreFound) {
  const rays::Structure structure = rays::openStructure(workshop.bytesAt(object), rays::Level::Bottom);
  std::ranges::fill(workshop.bytesAt(object).subspan(structure.header.nodesOffsetBytes()), std::byte{0xFF});
  workshop.trace(scene, std::vector(1, cameraRays(2)[3]));
  EXPECT_EQ(workshop.flawCount(), 20U);
}

TEST_F(Damage, ScribblesEndEveryTraceAndUpdate) {
  host::WorkerPool workers(1);
  const rays::Input triangles = inputOf(mesh);
  for (int trial = 0; trial < 300; ++trial) {
    const rays::Input& input = trial % 2 == 0 ? triangles : instances;
    const std::span<std::byte> bytes = workshop.bytesAt(trial % 2 == 0 ? object : scene);
    const std::vector sound(bytes.begin(), bytes.end());
    scribble(bytes, size_t{1} << trial % 11);
    workshop.trace(scene, cameraRays(4), {.flags = trial % 3 == 0 ? rays::kRayNoOpaque : 0});
    const rays::Structure structure = rays::openStructure(bytes, rays::Level::Either);
    if (structure.flaw == rays::Flaw::None && canUpdate(structure.header, input)) {
      refit(bytes.data(), structure.header, input, workers);
    }
    std::ranges::copy(sound, bytes.begin());
  }
  EXPECT_GT(workshop.flawCount(), 0U);
}

TEST_F(Damage, AQueryThatWasNeverBegunEnds) {
  for (int trial = 0; trial < 500; ++trial) {
    rays::Query query{};
    scribble(std::as_writable_bytes(std::span(&query, 1)), sizeof query);
    query.ray = {scene, {0.5F, 0.5F, 1}, 0, {0, 0, -1}, 9, rays::kRayNoOpaque, 0xFF};
    query.cursor.phase = rays::Cursor::Phase::AtCandidate;
    query.cursor.top %= 24;
    query.cursor.floor %= 8;
    query.candidate.instanceSlot %= 24;
    rays::Query* const pointer = &query;
    int candidates = 0;
    while (workshop.tracer().proceed(&pointer, 1) != 0) ASSERT_LT(++candidates, 100'000);
  }
}

}  // namespace
}  // namespace scoria::tests
