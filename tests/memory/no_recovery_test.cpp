#include "memory/no_recovery.hpp"

#include <gmock/gmock.h>

#include <new>
#include <system_error>
#include <thread>

namespace scoria::memory {
namespace {

// What operator new does when it fails. Sanitizers would not let a real failure get this far.
void failAnAllocation() { std::get_new_handler()(); }

TEST(NoRecoveryDeathTest, AFailureNamesTheActivity) {
  const NoRecoveryScope outer("baking");
  {
    const NoRecoveryScope inner("kneading");
  }
  EXPECT_DEATH(failAnAllocation(), "out of host memory while baking");
}

TEST(NoRecovery, OtherThreadsFailAsTheyWouldHave) {
  const auto elsewhere = [](auto expectation) {
    const NoRecoveryScope scope("baking");
    std::thread(expectation).join();
  };
  elsewhere([] { EXPECT_THROW(failAnAllocation(), std::bad_alloc); });
  EXPECT_EQ(std::get_new_handler(), nullptr);

  const std::new_handler ofProgram = [] { throw std::bad_array_new_length(); };
  std::set_new_handler(ofProgram);
  elsewhere([] { EXPECT_THROW(failAnAllocation(), std::bad_array_new_length); });
  EXPECT_EQ(std::set_new_handler(nullptr), ofProgram);
}

TEST(NoRecovery, WithoutHeadroomItDoesNotBegin) {
  EXPECT_THAT([] { NoRecoveryScope("baking", uint64_t{1} << 62); },
              testing::ThrowsMessage<std::system_error>(testing::HasSubstr("too little is left for baking")));
  EXPECT_EQ(std::get_new_handler(), nullptr);
}

}  // namespace
}  // namespace scoria::memory
