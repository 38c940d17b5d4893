// The loader closes the driver with each last instance, and test suites make thousands of instances.
#include <dlfcn.h>

#include <filesystem>
#include <iterator>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

ptrdiff_t countEntries(const char* folder) { return std::distance(std::filesystem::directory_iterator(folder), {}); }

bool driverIsLoaded() {
  const auto library = std::filesystem::path(testManifest()).replace_filename("libvulkan_scoria.so");
  void* handle = dlopen(library.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  return handle != nullptr && dlclose(handle) == 0;
}

class Reload : public DriverTest {
 protected:
  void openRunAndClose(uint32_t round) {
    options.validate = false;
    const Buffer data = buffer("data", Words{round, 1});
    run(R"(layout(local_size_x = 3) in;
           layout(push_constant) uniform Push { Uints data; };
           void main() { data.v[gl_LocalInvocationIndex] *= 2; })",
        {.push = {data}});
    EXPECT_EQ(data.read(), (Words{2 * round, 2}));
    EXPECT_FALSE(takeFaults().empty());
    EXPECT_TRUE(driverIsLoaded());
    closeGpu();
  }
};

TEST_F(Reload, EachRoundWorksAndLeavesNoThreadOrFile) {
  if (!testingThisBuild()) GTEST_SKIP();
  openRunAndClose(0);
  const ptrdiff_t files = countEntries("/proc/self/fd");
  for (uint32_t round = 1; round <= 20; ++round) openRunAndClose(round);
  EXPECT_EQ(countEntries("/proc/self/fd"), files);
  // The kernel may still list threads that have just been joined, but not one for each round.
  EXPECT_LT(countEntries("/proc/self/task"), 10);
}

}  // namespace
}  // namespace scoria::tests
