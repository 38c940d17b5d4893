// The fixture for tests that go through the loader to the driver.
//
//   TEST_F(Example, Doubles) {
//     const Buffer data = buffer("data", Words{1, 2, 3});
//     run(R"(layout(local_size_x = 3) in;
//            layout(push_constant) uniform Push { Uints data; };
//            void main() { data.v[gl_LocalInvocationIndex] *= 2; })",
//         {.push = {data}});
//     EXPECT_EQ(data.read(), (Words{2, 4, 6}));
//   }
//
// A validation error fails the test, and so does a fault that the test has not taken with takeFaults().
#pragma once

#include <gtest/gtest.h>

#include <memory>
#include <ostream>

#include "tests/support/gpu.hpp"
#include "tests/support/kernel.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::tests {

using Words = std::vector<uint32_t>;

std::ostream& operator<<(std::ostream& out, const Fault& fault);

// Fails the running test for each validation error and fault that nobody has taken from `gpu`.
void expectNothingReported(Gpu& gpu);

class DriverTest : public testing::Test {
 protected:
  // The device, which is made from `options` at first use.
  virtual Gpu& gpu();
  VkDevice device() { return gpu().device(); }

  // Destroys the device and checks what it reported. The next use makes a new one.
  void closeGpu();
  void TearDown() override { closeGpu(); }

  Buffer buffer(const std::string& name, size_t sizeBytes) { return gpu().buffer(name, sizeBytes); }

  template <class T>
  Buffer buffer(const std::string& name, const std::vector<T>& values) {
    return gpu().buffer(name, values);
  }

  // Compiles, dispatches and waits. Gives VK_SUCCESS or VK_ERROR_DEVICE_LOST.
  VkResult run(const Spirv& module, const Launch& launch = {});
  VkResult run(const std::string& glslSource, const Launch& launch = {});

  std::vector<Fault> takeFaults() { return gpu().takeFaults(); }
  std::vector<Message> takeMessages() { return gpu().takeMessages(); }

  // The one fault since the last call.
  Fault onlyFault();

  // What the driver says when `action` fails.
  std::string refusal(const std::function<void()>& action);

  GpuOptions options;

 private:
  std::unique_ptr<Gpu> gpu_;
};

}  // namespace scoria::tests
