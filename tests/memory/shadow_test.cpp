// Shadow pages, and the pattern of unset memory.
#include <gtest/gtest.h>

#include "memory/shadow/shadow_memory.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::memory {
namespace {

TEST(ShadowPage, KeepsItsStampsWhenCellsAreSplit) {
  ShadowPage page;
  page.fit(1024 | 2048);
  ASSERT_EQ(page.cellShift(), 10U);
  page.cells(page.writes.first)[1] = 42;
  page.fit(8 | 4);
  ASSERT_EQ(page.cellShift(), 2U);
  const Stamp* stamps = page.writes.first.get();
  EXPECT_EQ((std::vector{stamps[255], stamps[256], stamps[511], stamps[512]}), (std::vector<Stamp>{0, 42, 42, 0}));
  EXPECT_EQ(page.reads.first, nullptr);
}

TEST(ShadowMemory, ForgetsOnlyTheFreedPages) {
  for (const uint64_t freedPages : {1, 1000}) {
    ShadowMemory shadow(2);
    for (const uint64_t page : {4UL, 5UL, 5 + freedPages}) shadow.pageAt(page * kPageBytes).reads.latest = page;
    shadow.forget(5 * kPageBytes, freedPages * kPageBytes);
    EXPECT_EQ(shadow.pageAt(4 * kPageBytes).reads.latest, 4U);
    EXPECT_EQ(shadow.pageAt(5 * kPageBytes).reads.latest, 0U);
    EXPECT_EQ(shadow.pageAt((5 + freedPages) * kPageBytes).reads.latest, 5 + freedPages);
  }
}

TEST(UnsetPages, GiveEachBlockItsOwnCopy) {
  UnsetPages pages;
  for (const uint64_t sizeBytes : {100UL, 3UL << 20, 21UL << 20}) {
    const Backing first(sizeBytes);
    const Backing second(sizeBytes);
    pages.cover(first);
    pages.cover(second);
    for (const uint64_t offset : {0UL, sizeBytes / 2, sizeBytes - 1}) {
      EXPECT_TRUE(isUnsetAround(first.data() + offset));
      first.data()[offset] = std::byte{0};
      EXPECT_FALSE(isUnsetAround(first.data() + offset));
      EXPECT_TRUE(isUnsetAround(second.data() + offset));
    }
  }
}

}  // namespace
}  // namespace scoria::memory
