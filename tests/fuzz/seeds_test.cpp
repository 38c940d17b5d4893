// Keeps the fuzz targets in working order. A seed that its parser refused would leave a fuzzer at the front door.
#include <gtest/gtest.h>

#include <random>

#include "tests/fuzz/target.hpp"

namespace scoria::tests {
namespace {

TEST(FuzzTargets, AcceptTheirSeedsAndRefuseSomeDamage) {
  std::minstd_rand random(1);
  for (const FuzzTarget& target : fuzzTargets()) {
    SCOPED_TRACE(target.name);
    int refused = 0;
    for (const std::string& seed : target.seeds()) {
      EXPECT_TRUE(target.run(seed));
      for (int trial = 0; trial < 10; ++trial) {
        std::string damaged = seed.substr(0, trial == 0 ? seed.size() - 1 : seed.size());
        if (!damaged.empty()) damaged[random() % damaged.size()] = static_cast<char>(random());
        if (target.mutate && trial % 2 == 1) damaged = target.mutate(seed, random());
        refused += target.run(damaged) ? 0 : 1;
      }
    }
    EXPECT_GT(refused, 0);
  }
}

}  // namespace
}  // namespace scoria::tests
