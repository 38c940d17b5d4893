// The pages behind memory objects: how many mappings they take, and what a reused block holds.
#include "memory/allocation/page_pool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <iterator>
#include <random>
#include <vector>

#include "tests/memory/process_size.hpp"
#include "tests/memory/space_fixture.hpp"

namespace scoria::memory {
namespace {

using Blocks = std::vector<std::shared_ptr<Backing>>;

int64_t mappingCount() {
  std::ifstream maps("/proc/self/maps");
  return std::count(std::istreambuf_iterator<char>(maps), {}, '\n');
}

bool holdsOnly(const Backing& block, std::byte value) {
  return block.data()[0] == value && std::memcmp(block.data(), block.data() + 1, block.sizeBytes() - 1) == 0;
}

TEST(PagePool, AMillionBlocksWithEveryOtherFreedTakeFewMappings) {
  const PagePool pool;
  const int64_t before = mappingCount();
  Blocks blocks(1'000'000);
  for (auto& block : blocks) block = pool.take(256);
  for (size_t i = 0; i < blocks.size(); i += 2) blocks[i].reset();
  EXPECT_LT(mappingCount() - before, 1000);
}

TEST(PagePool, AFreedBlockComesBackAsZeros) {
  for (const uint64_t sizeBytes : {uint64_t{100}, PagePool::kSmallestDenseBytes, 3 * kMiB}) {
    const PagePool pool;
    std::shared_ptr<Backing> block = pool.take(sizeBytes);
    const std::byte* const place = block->data();
    std::memset(block->data(), 7, sizeBytes);
    block.reset();
    block = pool.take(sizeBytes);
    EXPECT_EQ(block->data(), place);
    EXPECT_TRUE(holdsOnly(*block, {}));
  }
}

TEST(PagePool, BlocksBeginAsZerosAndNeverOverlap) {
  const PagePool pool;
  std::mt19937 random(1);
  Blocks blocks(40);
  for (int step = 0; step < 1500; ++step) {
    const size_t slot = random() % blocks.size();
    const auto mark = static_cast<std::byte>(slot + 1);
    ASSERT_TRUE(!blocks[slot] || holdsOnly(*blocks[slot], mark));
    blocks[slot] = pool.take(1 + random() % (uint64_t{1} << (8 + random() % 14)));
    ASSERT_EQ(asInteger(blocks[slot]->data()) % kPageBytes, 0U);
    ASSERT_TRUE(holdsOnly(*blocks[slot], {}));
    std::memset(blocks[slot]->data(), static_cast<int>(mark), blocks[slot]->sizeBytes());
  }
}

TEST(PagePool, GivesBackWhatIsBeyondItsSpare) {
  const PagePool pool;
  Blocks blocks(2 * PagePool::kMostSpareBytes / kMiB + 3);
  for (auto& block : blocks) (block = pool.take(kMiB))->data()[5] = std::byte{1};
  const uint64_t mappedBytes = tests::processSize().mappedBytes;
  for (auto& block : blocks) block.reset();
  EXPECT_LT(tests::processSize().mappedBytes, mappedBytes - PagePool::kMostSpareBytes);
  for (auto& block : blocks) EXPECT_EQ((block = pool.take(kMiB))->data()[5], std::byte{});
}

TEST(PagePool, ABlockOutlivesItsPool) {
  const std::shared_ptr<Backing> block = PagePool().take(kPageBytes);
  EXPECT_TRUE(holdsOnly(*block, {}));
}

}  // namespace
}  // namespace scoria::memory
