#include "tests/support/driver_test.hpp"

namespace scoria::tests {

std::ostream& operator<<(std::ostream& out, const Fault& fault) { return out << fault.json; }

void expectNothingReported(Gpu& gpu) {
  for (const std::string& error : gpu.takeValidationErrors()) ADD_FAILURE() << error;
  for (const Fault& fault : gpu.takeFaults()) ADD_FAILURE() << "unexpected fault: " << fault;
}

Gpu& DriverTest::gpu() {
  if (!gpu_) gpu_ = std::make_unique<Gpu>(options);
  return *gpu_;
}

void DriverTest::closeGpu() {
  if (!gpu_) return;
  gpu_->close();
  expectNothingReported(*gpu_);
  gpu_.reset();
}

Fault DriverTest::onlyFault() {
  const std::vector<Fault> faults = takeFaults();
  EXPECT_EQ(faults.size(), 1U) << testing::PrintToString(faults);
  return faults.empty() ? Fault{} : faults.front();
}

std::string DriverTest::refusal(const std::function<void()>& action) {
  EXPECT_THROW(action(), VulkanError);
  const std::vector<Message> messages = takeMessages();
  return messages.empty() ? "" : messages.back().text;
}

VkResult DriverTest::run(const Spirv& module, const Launch& launch) { return Kernel(gpu(), module, launch).run(); }

VkResult DriverTest::run(const std::string& glslSource, const Launch& launch) { return run(glsl(glslSource), launch); }

}  // namespace scoria::tests
