// The fixture for tests of what shaders compute. Each test runs once for each target.
#pragma once

#include <gmock/gmock.h>

#include <functional>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {

// What the driver compiles for.
struct Target {
  std::string cpu;
  uint32_t subgroupSize = 0;  // zero for the CPU's width
};

std::ostream& operator<<(std::ostream& out, const Target& target);

std::vector<Target> eachCpuLevel();
// Every subgroup size on the best CPU level, and each lower level at its own width and at a wider one.
std::vector<Target> eachSubgroupSize();

// NOLINTBEGIN(bugprone-macro-parentheses): the name of a class cannot be put in parentheses
#define SCORIA_SHADER_SUITE(name, targets) \
  class name : public ShaderTest {};       \
  INSTANTIATE_TEST_SUITE_P(, name, testing::ValuesIn(targets), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

// {element(0), element(1), ...}
Words tabulate(uint32_t count, const std::function<uint32_t(uint32_t)>& element);

// {0, 1, ...}
Words iota(uint32_t count);

class ShaderTest : public DriverTest, public testing::WithParamInterface<Target> {
 public:
  static void TearDownTestSuite();

 protected:
  // A suite's tests share one device for each target, since the validation layer is slow to start.
  Gpu& gpu() override;
  void TearDown() override { expectNothingReported(gpu()); }

  uint32_t subgroupSize();

  // Calls `uint f(uint x)`, which `source` defines, for each input, in one workgroup. The shader runs both as glslang
  // writes it and as spirv-opt leaves it, and the two must agree.
  Words evaluate(const std::string& source, const Words& inputs);
};

}  // namespace scoria::tests
