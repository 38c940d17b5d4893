// Shadow pages, and the pattern of unset memory.
#include <gtest/gtest.h>

#include "memory/shadow/shadow_memory.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::memory {
namespace {

TEST(ShadowPage, KeepsItsStampsWhenCellsAreSplit) {
  StampPool pool;
  ShadowPage page;
  page.fitRange(pool, 1024 | 2048);
  ASSERT_EQ(page.shape().cellShift, 10U);
  page.cells(pool, page.writes.first)[1] = 42;
  page.fitElement(pool, 8 | 4);
  ASSERT_EQ(page.shape().cellShift, 2U);
  const Stamp* stamps = page.writes.first;
  EXPECT_EQ((std::vector{stamps[255], stamps[256], stamps[511], stamps[512]}), (std::vector<Stamp>{0, 42, 42, 0}));
  EXPECT_EQ(page.reads.first, nullptr);
  EXPECT_EQ(pool.takenBytes(), 1024 * sizeof(Stamp));
}

TEST(ShadowPage, GivesEachInvocationOfARowItsOwnStampWhenSplit) {
  StampPool pool;
  ShadowPage page;
  page.fitRow(pool, 32, 3);
  ASSERT_TRUE(page.hasRows());
  page.cells(pool, page.reads.first)[1] = 100;
  page.fitElement(pool, 4);
  EXPECT_FALSE(page.hasRows());
  EXPECT_EQ(std::vector(page.reads.first + 7, page.reads.first + 17),
            (std::vector<Stamp>{0, 100, 100, 101, 101, 102, 102, 103, 103, 0}));
}

void stampWord(ShadowMemory& shadow, uint64_t address) {
  ShadowPage& page = shadow.pageAt(address);
  page.fitElement(shadow.pool(), 4);
  page.cells(shadow.pool(), page.reads.first)[0] = address;
}

TEST(ShadowMemory, ForgetsOnlyTheFreedPages) {
  for (const uint64_t freedPages : {1, 1000}) {
    ShadowMemory shadow;
    for (const uint64_t page : {4UL, 5UL, 5 + freedPages}) stampWord(shadow, page * kPageBytes);
    shadow.forget(5 * kPageBytes, freedPages * kPageBytes);
    EXPECT_EQ(shadow.pageAt(4 * kPageBytes).reads.first[0], 4 * kPageBytes);
    EXPECT_TRUE(shadow.pageAt(5 * kPageBytes).isEmpty());
    EXPECT_EQ(shadow.pageAt((5 + freedPages) * kPageBytes).reads.first[0], (5 + freedPages) * kPageBytes);
  }
}

TEST(ShadowMemory, GrowsWithThePagesTouchedHoweverFarApart) {
  for (const uint64_t strideBytes : {kPageBytes, uint64_t{1} << 32}) {
    ShadowMemory shadow;
    for (uint64_t page = 0; page < 1000; ++page) stampWord(shadow, page * strideBytes);
    EXPECT_LE(shadow.sizeBytes(), 1000 * 3 * kPageBytes);
    shadow.forget(0, UINT64_MAX);
    EXPECT_EQ(shadow.sizeBytes(), 0U);
  }
}

TEST(StampPool, GivesZerosAgain) {
  StampPool pool;
  pool.take(1);
  Stamp* const first = pool.take(4);
  std::fill_n(first, 4, 7);
  pool.giveBack(first, 4);
  ASSERT_EQ(pool.take(4), first);
  EXPECT_EQ(std::vector(first, first + 4), std::vector<Stamp>(4));
}

TEST(UnsetPages, GiveEachBlockItsOwnCopy) {
  UnsetPages pages;
  for (const uint64_t sizeBytes : {100UL, 3UL << 20, 21UL << 20}) {
    const auto first = pages.take(PagePool(), sizeBytes);
    const auto second = pages.take(PagePool(), sizeBytes);
    for (const uint64_t offset : {0UL, sizeBytes / 2, sizeBytes - 1}) {
      EXPECT_TRUE(isUnsetAround(first->data() + offset));
      first->data()[offset] = std::byte{0};
      EXPECT_FALSE(isUnsetAround(first->data() + offset));
      EXPECT_TRUE(isUnsetAround(second->data() + offset));
    }
  }
}

}  // namespace
}  // namespace scoria::memory
