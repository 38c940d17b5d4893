// The parts of the driver that read and write the host's files: cgroup quotas and the two caches.
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <filesystem>
#include <thread>

#include "host/balloon.hpp"
#include "host/files.hpp"
#include "host/resources.hpp"
#include "runtime/cache/code_store.hpp"
#include "runtime/cache/disk_cache.hpp"
#include "tests/support/environment.hpp"

namespace scoria::icd {
namespace {

namespace fs = std::filesystem;

std::span<const std::byte> bytesOf(const std::string& text) { return std::as_bytes(std::span(text)); }

class HostFiles : public testing::Test {
 protected:
  void put(const std::string& name, const std::string& text) const {
    const fs::path path = root + "/" + name;
    fs::create_directories(path.parent_path());
    ASSERT_TRUE(host::writeFile(path, bytesOf(text)));
  }

  std::vector<fs::path> files() const {
    std::vector<fs::path> found;
    for (const auto& entry : fs::recursive_directory_iterator(root)) {
      if (!entry.is_directory()) found.push_back(entry.path());
    }
    return found;
  }

  const tests::ScratchFolder scratch;
  const std::string root = scratch.path();
};

TEST_F(HostFiles, OnlyABalloonThatReportsFreePagesSurrendersThem) {
  EXPECT_FALSE(host::surrendersFreeHugePages(root + "/absent"));
  put("virtio0/features", "0110100100000000\n");
  put("virtio1/features", "01");
  EXPECT_FALSE(host::surrendersFreeHugePages(root));
  put("virtio2/features", "0110010100000000\n");
  EXPECT_TRUE(host::surrendersFreeHugePages(root));
}

using Cgroups = HostFiles;

TEST_F(Cgroups, TheTightestAncestorCountsAndIsRoundedUp) {
  put("ci/job/step/cpu.max", "max 100000\n");
  put("ci/job/cpu.max", "800000 100000\n");
  put("ci/cpu.max", "250000 100000\n");
  EXPECT_EQ(host::cgroupCpuQuota("0::/ci/job/step\n", root), 3U);
}

TEST_F(Cgroups, VersionOneInAContainerThatSeesOnlyItsOwnGroup) {
  put("cpu/cpu.cfs_quota_us", "10000\n");
  put("cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(host::cgroupCpuQuota("5:memory:/box\n3:cpu,cpuacct:/docker/box\n", root), 1U);
  EXPECT_EQ(host::cgroupCpuQuota("3:cpuset:/docker/box\n", root), std::nullopt);
}

TEST_F(Cgroups, MemoryIsLimitedByEveryAncestorAndItsOtherChildren) {
  put("ci/job/step/memory.max", "max\n");
  put("ci/job/memory.max", "5000\n");
  put("ci/job/memory.high", "4000\n");
  put("ci/job/memory.current", "100\n");
  put("ci/memory.max", "9000\n");
  put("ci/memory.current", "8500\n");
  put("ci/memory.stat", "anon 7000\nfile 1500\ninactive_file 900\nactive_file 100\n");
  const host::MemoryAllowance allowance = host::cgroupMemory("0::/ci/job/step\n", root);
  EXPECT_EQ(allowance.limitBytes, 4000U);
  EXPECT_EQ(allowance.availableBytes, 1500U);

  put("ci/job/memory.current", "4500\n");
  EXPECT_EQ(host::cgroupMemory("0::/ci/job/step\n", root).availableBytes, 0U);
}

TEST_F(Cgroups, VersionOneMemoryCountsAncestorsThatAreHidden) {
  put("memory/memory.limit_in_bytes", "9223372036854771712\n");
  put("memory/memory.usage_in_bytes", "700\n");
  const std::string membership = "5:memory:/docker/box\n3:cpu:/\n0::/\n";
  EXPECT_EQ(host::cgroupMemory(membership, root).limitBytes, UINT64_MAX);
  EXPECT_EQ(host::cgroupMemory(membership, root).availableBytes, UINT64_MAX);

  put("memory/memory.stat", "inactive_file 1\nhierarchical_memory_limit 3000\ntotal_inactive_file 200\n");
  EXPECT_EQ(host::cgroupMemory(membership, root).limitBytes, 3000U);
  EXPECT_EQ(host::cgroupMemory(membership, root).availableBytes, 2500U);

  put("memory/docker/memory.limit_in_bytes", "2000\n");
  EXPECT_EQ(host::cgroupMemory(membership, root).limitBytes, 2000U);
}

TEST_F(Cgroups, NoQuotaAndNonsenseBothMeanNoLimit) {
  put("cpu/cpu.cfs_quota_us", "-1\n");
  put("cpu.max", "100000 0\n");
  for (const char* membership : {"1:cpu:/\n0::/\n", "", "garbage", "0::relative"}) {
    EXPECT_EQ(host::cgroupCpuQuota(membership, root), std::nullopt) << membership;
  }
}

using DiskCaches = HostFiles;

TEST_F(DiskCaches, KeepCodeForLaterProcesses) {
  runtime::DiskCache(root + "/new/folder").write({1}, bytesOf("code"));
  const runtime::DiskCache later(root + "/new/folder");
  EXPECT_EQ(later.read({1}), "code");
  EXPECT_EQ(later.read({1, 1}), std::nullopt);
  EXPECT_EQ(files().size(), 1U);
}

TEST_F(DiskCaches, EvictTheLeastRecentlyUsedAndNothingForeign) {
  const runtime::DiskCache cache(root, uint64_t{runtime::DiskCache::kBucketCount} * 3 * 4096);
  put("00/notes.txt", std::string(100000, 'x'));
  for (uint8_t entry = 0; entry < 3; ++entry) {
    cache.write({0, entry}, bytesOf("code"));
    for (const fs::path& file : files()) fs::last_write_time(file, fs::last_write_time(file) - std::chrono::hours(1));
  }
  ASSERT_TRUE(cache.read({0, 0}));
  cache.write({0, 3}, bytesOf("code"));
  cache.write({0, 4}, bytesOf(std::string(20000, 'x')));

  EXPECT_TRUE(cache.read({0, 0}));
  EXPECT_FALSE(cache.read({0, 1}));
  EXPECT_TRUE(cache.read({0, 2}));
  EXPECT_TRUE(cache.read({0, 3}));
  EXPECT_FALSE(cache.read({0, 4}));
  EXPECT_TRUE(fs::exists(root + "/00/notes.txt"));
}

TEST_F(DiskCaches, ReadersNeverSeeHalfAnEntry) {
  const runtime::DiskCache cache(root);
  const std::string code(200000, 'c');
  cache.write({7}, bytesOf(code));
  const auto rewrite = [&](const std::stop_token& stop) {
    while (!stop.stop_requested()) cache.write({7}, bytesOf(code));
  };
  const std::jthread first(rewrite);
  const std::jthread second(rewrite);
  for (int read = 0; read < 200; ++read) ASSERT_EQ(cache.read({7}).value_or("").size(), code.size());
}

TEST_F(DiskCaches, AnUnusableFolderOrEntryIsAMiss) {
  put("file", "not a folder");
  const runtime::DiskCache blocked(root + "/file/cache");
  blocked.write({1}, bytesOf("code"));
  EXPECT_EQ(blocked.read({1}), std::nullopt);

  fs::remove(root + "/file");
  const runtime::DiskCache cache(root);
  cache.write({1}, bytesOf("code"));
  const fs::path entry = files().at(0);
  fs::remove(entry);
  ASSERT_EQ(mkfifo(entry.c_str(), 0600), 0);
  EXPECT_EQ(cache.read({1}), std::nullopt);
}

TEST_F(DiskCaches, AFileSizeLimitNeitherKillsNorLeavesADraft) {
  rlimit original{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &original), 0);
  const rlimit tight{100, original.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &tight), 0);
  runtime::DiskCache(root).write({1}, bytesOf(std::string(5000, 'c')));
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &original), 0);
  EXPECT_TRUE(files().empty());
}

TEST(CodeStore, EveryPrefixOfItsBytesGivesOnlyWholeEntries) {
  runtime::CodeStore store;
  store.store({1}, bytesOf("first"));
  store.store({2}, bytesOf("second"));
  std::vector<std::byte> bytes(store.serializedBytes());
  ASSERT_TRUE(store.serialize(bytes).complete);
  const size_t firstEnd = store.serialize(std::span(bytes).first(bytes.size() - 1)).sizeBytes;

  for (size_t size = 0; size <= bytes.size(); ++size) {
    runtime::CodeStore loaded;
    loaded.deserialize(std::span(bytes).first(size));
    EXPECT_EQ(loaded.find({1}) != nullptr, size >= firstEnd) << size;
    EXPECT_EQ(loaded.find({2}) != nullptr, size == bytes.size()) << size;
    if (size == bytes.size()) {
      EXPECT_EQ(*loaded.find({2}), *store.find({2}));
    }
  }
}

}  // namespace
}  // namespace scoria::icd
