// Files that cannot be written: a full disk, a read-only folder, and a limit on their size.
#include <linux/capability.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/syscall.h>

#include <filesystem>

#include "tests/icd/hardship/hardship.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

std::vector<std::filesystem::path> filesBelow(const std::string& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) files.push_back(entry.path());
  }
  return files;
}

// Gives `folder` a file system of 64 KiB that only this process sees. Any user may, where the kernel allows.
bool mountSmallDisk(const std::string& folder) {
  const std::string user = "0 " + std::to_string(geteuid()) + " 1";
  const std::string group = "0 " + std::to_string(getegid()) + " 1";
  if (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0) return false;
  const auto set = [](const char* path, const std::string& text) {
    return (std::ofstream(path) << text).flush().good();
  };
  return set("/proc/self/setgroups", "deny") && set("/proc/self/uid_map", user) && set("/proc/self/gid_map", group) &&
         mount("none", folder.c_str(), "tmpfs", 0, "size=64k") == 0;
}

// File permissions then bind root as they do any user.
void dropCapabilities() {
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  const std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> none{};
  syscall(SYS_capset, &header, none.data());
}

class Disks : public testing::Test {
 protected:
  // Runs a sound shader and one with a fault. Gives all that the driver wrote to stderr, and then the verdict.
  std::string runWith(const Settings& settings, uint32_t factor = 3) const {
    testing::internal::CaptureStderr();
    Gpu gpu({.settings = settings, .validate = false});
    check(Kernel(gpu, module_, {.push = {uint64_t{0}}, .constants = {{0, factor}}}).run());
    const bool isRight = multiplies(gpu, module_, factor);
    gpu.close();
    return testing::internal::GetCapturedStderr() + (isRight ? "right" : "wrong");
  }

  const ScratchFolder scratch;
  const std::string folder = scratch.path();

 private:
  const Spirv module_ = multiplyingShader();
};

TEST_F(Disks, AFullOneCostsOnlyTheCacheAndTheReport) {
  const Settings settings{{"SCORIA_CACHE", folder + "/cache"}, {"SCORIA_REPORT", folder + "/report"}};
  const std::string outcome = runIsolated(60, [&]() -> std::string {
    if (!mountSmallDisk(folder)) return "no mount";
    std::ofstream(folder + "/filler") << std::string(1 << 20, 'x');
    const std::string whenFull = runWith(settings);
    const size_t leftBehind = filesBelow(folder + "/cache").size();
    std::filesystem::remove(folder + "/filler");
    runWith(settings);
    return whenFull + ", files: " + std::to_string(leftBehind) + " then " +
           std::to_string(filesBelow(folder + "/cache").size()) +
           ", faults: " + std::to_string(readReport(folder + "/report").size());
  });
  if (outcome == "no mount") GTEST_SKIP() << "this host does not let a process mount a file system of its own";
  EXPECT_THAT(outcome, HasSubstr("/report\": No space left on device"));
  EXPECT_THAT(outcome, HasSubstr("null-pointer store"));
  EXPECT_THAT(outcome, testing::EndsWith("right, files: 0 then 2, faults: 1"));
}

TEST_F(Disks, AReportWithNoRoomIsMentionedOnce) {
  const std::string outcome = runWith({{"SCORIA_REPORT", "/dev/full"}});
  const std::string complaint = "cannot write the report file \"/dev/full\": No space left on device";
  ASSERT_THAT(outcome, HasSubstr(complaint));
  EXPECT_EQ(outcome.find(complaint), outcome.rfind(complaint));
  EXPECT_THAT(outcome, HasSubstr("null-pointer store"));
  EXPECT_THAT(outcome, testing::EndsWith("right"));
}

TEST_F(Disks, AReadOnlyCacheTakesNothingNew) {
  using std::filesystem::perms;
  const Settings settings{{"SCORIA_CACHE", folder}};
  runWith(settings, 3);
  const std::vector stored = filesBelow(folder);
  ASSERT_EQ(stored.size(), 2U);  // what a pipeline needs to know of the shader, and its code
  const auto allow = [&](perms allowed) {
    for (const auto& file : stored) {
      for (const auto& path : {file, file.parent_path(), {folder}}) std::filesystem::permissions(path, allowed);
    }
  };
  allow(perms::owner_read | perms::owner_exec);
  for (const uint32_t factor : {3, 5}) {
    EXPECT_THAT(runIsolated(60, [&] { return (dropCapabilities(), runWith(settings, factor)); }),
                testing::EndsWith("right"));
  }
  allow(perms::owner_all);
  EXPECT_EQ(filesBelow(folder), stored);
}

// The pattern of uninitialised memory is kept in a file that has no name, and the limit applies to it too.
TEST_F(Disks, ALimitOnFileSizeIsNamedInsteadOfKilling) {
  const std::string outcome = runIsolated(60, [] {
    const rlimit limit{1 << 20, 1 << 20};
    setrlimit(RLIMIT_FSIZE, &limit);
    Gpu gpu({.settings = {{"SCORIA_CHECKS", "uninit"}}, .validate = false});
    try {
      gpu.buffer("large", size_t{4} << 20);
      return std::string("accepted");
    } catch (const VulkanError&) {
      return gpu.takeMessages().at(0).text;
    }
  });
  EXPECT_THAT(outcome, HasSubstr("(ulimit -f) is 1024 KiB"));
}

}  // namespace
}  // namespace scoria::tests
