// What happens after a fault: SCORIA_ON_FAULT, timeouts, hangs and the end of the process.
#include <atomic>
#include <csignal>
#include <fstream>
#include <thread>

#include "tests/icd/faults/fault_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

// It takes the zero that a bad load gives for "not ready yet".
const std::string kFaultThenHang = withArguments(R"(void main() {
  uint ready = a.v[1];
  while (ready == 0) ready = atomicOr(b.v[0], 0);
})");

// Even on a busy host. If the limit passes before the shader begins, the record has no line.
constexpr const char* kTimeToReachALoopMs = "1000";

class Responses : public FaultTest {
 protected:
  void enableDeviceFault() {
    options.extensions = {VK_EXT_DEVICE_FAULT_EXTENSION_NAME};
    options.extensionFeatures = &faultFeatures_;
  }

  VkResult faultInfo(VkDeviceFaultCountsEXT& counts, VkDeviceFaultInfoEXT* info) {
    return gpu().function<PFN_vkGetDeviceFaultInfoEXT>("vkGetDeviceFaultInfoEXT")(device(), &counts, info);
  }

 private:
  VkPhysicalDeviceFaultFeaturesEXT faultFeatures_{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT,
                                                  .deviceFault = VK_TRUE};
};

TEST_F(Responses, LostDeviceNamesTheAddress) {
  options.settings["SCORIA_ON_FAULT"] = "lose-device";
  options.validate = false;  // the layer takes a lost device's work to be pending for ever
  enableDeviceFault();
  const Buffer a = buffer("a", 1000);
  const Buffer b = buffer("b", 256);
  const Kernel faulty(gpu(), glsl(withArguments("void main() { b.v[0] = a.v[gl_GlobalInvocationID.x]; }")),
                      {.groups = {1000}, .push = {a, b}});
  const Kernel later(gpu(), glsl(kStoreAll), {.push = {b}});
  EXPECT_EQ(gpu().submit([&](VkCommandBuffer commands) {
    faulty.dispatch(commands);
    fullBarrier(commands);
    later.dispatch(commands);
  }),
            VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(onlyFault()["invocation/global/0"], "250");
  EXPECT_EQ(b.data()[1], 0U);
  EXPECT_EQ(vkDeviceWaitIdle(device()), VK_ERROR_DEVICE_LOST);

  VkDeviceFaultCountsEXT counts{.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
  VkDeviceFaultAddressInfoEXT address{};
  VkDeviceFaultInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT, .pAddressInfos = &address};
  EXPECT_EQ(faultInfo(counts, &info), VK_INCOMPLETE);
  EXPECT_EQ(faultInfo(counts, nullptr), VK_SUCCESS);
  ASSERT_EQ(counts.addressInfoCount, 1U);
  EXPECT_EQ(faultInfo(counts, &info), VK_SUCCESS);
  EXPECT_EQ(address.addressType, VK_DEVICE_FAULT_ADDRESS_TYPE_READ_INVALID_EXT);
  EXPECT_EQ(address.reportedAddress, a.address + 1000);
  EXPECT_THAT(info.description, HasSubstr("shader.comp:2: error: out-of-bounds load"));
}

TEST_F(Responses, SuppressedFaultDoesNotLoseTheDevice) {
  const ScratchFolder folder;
  std::ofstream(folder.path() + "/known") << "kind=null-pointer\n";
  options.settings = {{"SCORIA_ON_FAULT", "lose-device"}, {"SCORIA_SUPPRESS", folder.path() + "/known"}};
  EXPECT_EQ(run(kStoreAll, {.push = {uint64_t{0}}}), VK_SUCCESS);
  EXPECT_EQ(onlyFault()["suppressed"], "true");
}

TEST_F(Responses, FaultThatCausesAHangStillLosesTheDevice) {
  options.settings["SCORIA_ON_FAULT"] = "lose-device";
  options.validate = false;
  EXPECT_EQ(run(kFaultThenHang, {.push = {buffer("a", 4), buffer("b", 4)}}), VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(onlyFault().line, 3U);
}

TEST_F(Responses, FaultIsReportedWhileItsDispatchHangs) {
  const Buffer b = buffer("b", 4);
  const std::jthread releaser([&, path = gpu().reportPath()] {
    while (std::ifstream(path).peek() == EOF) std::this_thread::sleep_for(std::chrono::milliseconds(10));
    std::atomic_ref(*b.data()).store(1);
  });
  EXPECT_EQ(run(kFaultThenHang, {.push = {buffer("a", 4), b}}), VK_SUCCESS);
  EXPECT_EQ(onlyFault().line, 3U);
}

TEST_F(Responses, TimeoutNamesAnEndlessInnerLoopOnce) {
  options.settings = {{"SCORIA_TIMEOUT_MS", kTimeToReachALoopMs}, {"SCORIA_THREADS", "3"}};
  options.validate = false;
  EXPECT_EQ(run(withArguments(R"(void main() {
                  for (uint round = 0; round < n; ++round) {
                    while (gl_LocalInvocationID.x == 9 && atomicOr(a.v[0], 0) == 0) continue;
                    barrier();
                  }
                  a.v[1] = 1;
                })"),
                {.groups = {100}, .push = {buffer("a", 4), uint64_t{0}, 3U}}),
            VK_ERROR_DEVICE_LOST);
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "timeout");
  EXPECT_EQ(fault.line, 4U);
  EXPECT_EQ(fault["invocation/global/0"], "9");
}

TEST_F(Responses, TimeoutNamesAnEndlessOuterLoop) {
  options.settings["SCORIA_TIMEOUT_MS"] = kTimeToReachALoopMs;
  options.validate = false;
  EXPECT_EQ(run(withArguments(R"(void main() {
                  while (atomicOr(a.v[0], 0) == 0)
                    for (uint k = 0; k < n; ++k) atomicAdd(a.v[1], k);
                })"),
                {.push = {buffer("a", 8), uint64_t{0}, 100U}}),
            VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(onlyFault().line, 3U);
}

TEST_F(Responses, TimeoutEndsALoopThatTouchesNoMemory) {
  options.settings["SCORIA_TIMEOUT_MS"] = kTimeToReachALoopMs;
  options.validate = false;
  EXPECT_EQ(run(withArguments("void main() { while (n != 0) continue; }"), {.push = {uint64_t{0}, uint64_t{0}, 1U}}),
            VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(onlyFault().line, 2U);
}

TEST_F(Responses, TimeoutEndsAHugeDispatchWithoutLoops) {
  options.settings["SCORIA_TIMEOUT_MS"] = "50";
  options.validate = false;
  EXPECT_EQ(run(withArguments("void main() { atomicAdd(a.v[0], 1); }"),
                {.groups = {65535, 65535, 1000}, .push = {buffer("a", 4)}}),
            VK_ERROR_DEVICE_LOST);
  EXPECT_EQ(onlyFault().kind, "timeout");
}

TEST_F(Responses, LongestTimeoutDoesNotFire) {
  options.settings["SCORIA_TIMEOUT_MS"] = "4294967295";
  EXPECT_EQ(run(kStoreAll, {.push = {buffer("a", 256)}}), VK_SUCCESS);
}

TEST_F(Responses, ChecksCanBeChosen) {
  const std::string source = withArguments(R"(void main() {
    if (gl_LocalInvocationID.x == 0) barrier();
    Uints(uint64_t(a) + 2).v[0] = 1;
  })");
  for (const auto& [checks, kind] : {std::pair{"bounds,align", "misaligned"}, {"barrier", "barrier-divergence"}}) {
    options.settings["SCORIA_CHECKS"] = checks;
    run(source, {.push = {buffer("a", 8)}});
    EXPECT_EQ(onlyFault().kind, kind);
    closeGpu();
  }
}

TEST_F(Responses, RobustnessCoversDescriptorsButNotPointers) {
  options.features = [](Features& features) { features.core.robustBufferAccess = VK_TRUE; };
  const Buffer a = buffer("a", 4);
  run(withArguments(R"(layout(binding = 0) buffer Bound { uint w[]; };
                       void main() {
                         w[100] = 1;
                         a.v[100] = 1;
                       })"),
      {.push = {a}, .bindings = {a}});
  EXPECT_EQ(onlyFault().line, 5U);
}

TEST_F(Responses, MemoryFreedInMidDispatchIsAUseAfterFree) {
  const Buffer memory = allocate(4096);
  const Buffer a = place("a", memory, 0, 4096);
  const Buffer b = buffer("b", 8);
  const std::jthread freer([&] {
    while (std::atomic_ref(b.data()[0]).load() == 0) std::this_thread::yield();
    freeMemory(memory);
    std::atomic_ref(b.data()[1]).store(1);
  });
  // The first dispatch may go on using the pages that it has looked up. The second must not.
  const Kernel kernel(gpu(), glsl(withArguments(R"(void main() {
    do { atomicAdd(a.v[gl_LocalInvocationID.x], 1); atomicOr(b.v[0], 1); } while (atomicOr(b.v[1], 0) == 0);
  })")),
                      {.push = {a, b}});
  EXPECT_EQ(kernel.run(), VK_SUCCESS);
  EXPECT_EQ(kernel.run(), VK_SUCCESS);
  EXPECT_EQ(onlyFault().kind, "use-after-free");
}

class ResponsesDeathTest : public FaultTest {
 protected:
  void SetUp() override {
    options.settings["SCORIA_REPORT"] = report;
    options.validate = false;
  }

  ScratchFolder folder;
  const std::string report = folder.path() + "/report";
};

TEST_F(ResponsesDeathTest, TrapComesAfterTheRecord) {
  options.settings["SCORIA_ON_FAULT"] = "trap";
  EXPECT_EXIT(run(kStoreAll, {.push = {uint64_t{0}}}), testing::KilledBySignal(SIGTRAP), "null-pointer store");
  EXPECT_EQ(readReport(report).size(), 1U);
}

TEST_F(ResponsesDeathTest, ExitWithALiveDeviceWritesTheSummary) {
  EXPECT_EXIT((run(kStoreAll, {.push = {uint64_t{0}}}), std::exit(0)), testing::ExitedWithCode(0), "");
  const std::vector<Fault> summaries = readReport(report, "summary");
  ASSERT_EQ(summaries.size(), 1U);
  EXPECT_EQ(summaries[0]["faults/0/count"], "64");
}

TEST_F(ResponsesDeathTest, ExitDuringAHangReportsItsFault) {
  const auto giveUp = [&] {
    const Buffer b = buffer("b", 8);
    const Spirv module =
        glsl(withArguments("void main() { uint x = a.v[0]; while (x == 0) x = atomicOr(b.v[1], 1) & 2; }"));
    std::thread([b] {
      while (std::atomic_ref(b.data()[1]).load() == 0) std::this_thread::yield();
      std::exit(0);
    }).detach();
    run(module, {.push = {uint64_t{0}, b}});
  };
  EXPECT_EXIT(giveUp(), testing::ExitedWithCode(0), "null-pointer load");
  EXPECT_EQ(readReport(report).size(), 1U);
}

}  // namespace
}  // namespace scoria::tests
