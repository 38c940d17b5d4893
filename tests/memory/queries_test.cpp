#include <string>

#include "memory/history.hpp"
#include "tests/memory/space_fixture.hpp"

namespace scoria::memory {
namespace {

class Queries : public Space {
 protected:
  std::string ownerName(DeviceAddress address) {
    const std::optional<Resource> owner = space.owner(address);
    return owner ? owner->name : "nobody";
  }

  std::string neighbourOf(DeviceAddress buffer, int64_t offsetBytes) {
    const std::optional<Neighbour> found = space.neighbour(space.owner(buffer).value(), offsetBytes);
    if (!found) return "nobody";
    return found->place.resource.name + "@" + std::to_string(found->place.offsetBytes) +
           (found->adjacent ? " adjacent" : "");
  }
};

TEST_F(Queries, AGapIsSharedBetweenTheBuffersAroundIt) {
  const DeviceAddress first = space.reserve(Heap::ReplayBuffers, 400);
  const DeviceAddress second = space.reserve(Heap::ReplayBuffers, 400, first + kGranuleBytes);
  space.setName(first, "first");
  space.setName(second, "second");
  EXPECT_EQ(ownerName(first - 4), "first");
  EXPECT_EQ(ownerName(first + kMiB), "first");
  EXPECT_EQ(ownerName(second - kMiB), "second");
  EXPECT_EQ(ownerName(second + 15 * kMiB), "second");
  EXPECT_EQ(ownerName(second + kGiB), "nobody");
  EXPECT_EQ(space.tenancy(DeviceAddress{UINT64_MAX}), Tenancy::None);
}

TEST_F(Queries, RemembersHowAndWhenABufferEnded) {
  const DeviceAddress buffer = place("a", 512, 64);
  space.tick();
  space.unbindAll(*memory);
  EXPECT_EQ(space.owner(buffer).value().tenancy, Tenancy::MemoryFreed);
  EXPECT_EQ(space.owner(buffer).value().ended.tick, 1U);

  space.tick();
  space.release(buffer);
  const Resource past = space.owner(buffer + 63).value();
  EXPECT_EQ(past.tenancy, Tenancy::Destroyed);
  EXPECT_EQ(past.name, "a");
  EXPECT_EQ(past.ended.tick, 2U);
}

TEST_F(Queries, ANameOutlastsAStreamOfStagingBuffers) {
  const DeviceAddress stale = place("last level", 0, 64);
  space.release(stale);
  for (size_t i = 0; i < 3 * History::kCapacity; ++i) space.release(place("staging", 0, 64));
  EXPECT_EQ(ownerName(stale), "last level");
}

TEST_F(Queries, AForgottenBufferStillCountsAsDestroyed) {
  const DeviceAddress stale = place("first", 0, 64);
  space.release(stale);
  for (size_t i = 0; i < History::kCapacity; ++i) space.release(place(std::to_string(i), 0, 64));
  EXPECT_EQ(ownerName(stale), "nobody");
  EXPECT_EQ(space.tenancy(stale), Tenancy::Destroyed);
}

TEST_F(Queries, FindsWhatAGpuWouldHit) {
  place("before", 0, 1000);
  const DeviceAddress buffer = place("middle", 1024, 400);
  place("next", 1536, 512);
  place("later", 2048, 512);
  EXPECT_EQ(neighbourOf(buffer, 400), "next@-112 adjacent");
  EXPECT_EQ(neighbourOf(buffer, 516), "next@4 adjacent");
  EXPECT_EQ(neighbourOf(buffer, 1024), "later@0");
  EXPECT_EQ(neighbourOf(buffer, -4), "before@1020 adjacent");
  EXPECT_EQ(neighbourOf(buffer, -1024), "before@0 adjacent");
  for (const int64_t far : {int64_t{5000}, int64_t{-1025}, INT64_MAX, INT64_MIN}) {
    EXPECT_EQ(neighbourOf(buffer, far), "nobody");
  }
}

TEST_F(Queries, NeighboursAreLiveAndInTheSameMemory) {
  const DeviceAddress stale = place("last frame", 0, 256);
  space.release(place("gone", 256, 256));
  EXPECT_EQ(neighbourOf(stale, 256), "nobody");
  space.release(stale);
  place("this frame", 0, 256);
  memory = std::make_shared<Backing>(kMiB);
  place("elsewhere", 256, 256);
  EXPECT_EQ(neighbourOf(stale, 8), "this frame@8");
  EXPECT_EQ(neighbourOf(stale, 256), "nobody");
}

TEST_F(Queries, RecognisesHostPointersAndCutAddresses) {
  place("first", 0, 256);
  const DeviceAddress second = place("second", 256, 256);
  const ResourceOffset mapped = space.findByHostPointer(asInteger(memory->data() + 300)).value();
  EXPECT_EQ(mapped.resource.name, "second");
  EXPECT_EQ(mapped.offsetBytes, 44);
  EXPECT_FALSE(space.findByHostPointer(asInteger(memory->data() + 512)));
  EXPECT_TRUE(isHostMapped(asInteger(memory->data() + 512)));
  EXPECT_FALSE(isHostMapped(0xcdcdcdcdcdcdcdcd));

  const ResourceOffset cut = space.findByLowBits(static_cast<uint32_t>(raw(second + 8))).value();
  EXPECT_EQ(cut.resource.name, "second");
  EXPECT_EQ(cut.offsetBytes, 8);
  EXPECT_FALSE(space.findByLowBits(static_cast<uint32_t>(raw(second + 256))));
}

}  // namespace
}  // namespace scoria::memory
