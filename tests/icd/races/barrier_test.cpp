// Access masks, ranges and semaphores' stages, and what a report says that a barrier lacks.
#include "tests/icd/races/race_test.hpp"

namespace scoria::tests {
namespace {

class Barriers : public RaceTest {
 protected:
  void SetUp() override {
    RaceTest::SetUp();
    if (IsSkipped()) return;
    data = buffer("data", 1024);
    out = buffer("out", 1024);
  }

  Step running(const std::string& statements) {
    return computing("layout(push_constant) uniform Push { Uints data; Uints results; };", statements,
                     {.push = {data, out}});
  }
  Step writing() { return running("data.v[i] = " + std::to_string(++value_) + ";"); }
  Step reading() { return running("results.v[i] = data.v[63 - i];"); }
  Step filling() {
    return [this, word = ++value_](VkCommandBuffer commands) { vkCmdFillBuffer(commands, data.handle, 0, 256, word); };
  }

  Buffer data;
  Buffer out;

 private:
  uint32_t value_ = 0;
};

TEST_F(Barriers, AReportNamesTheMaskThatFallsShort) {
  const Masks shaders{kShaderRead.stages};
  const auto across = [&](Masks from, Masks to) { return racesOf({filling(), barrier(from, to), reading()}); };
  EXPECT_EQ(across(kClearWrite, kShaderRead), "");
  EXPECT_EQ(across({VK_PIPELINE_STAGE_2_COPY_BIT, kClearWrite.accesses}, kShaderRead),
            "dispatch: the barrier between them lacks CLEAR in its srcStageMask");
  EXPECT_EQ(across({kClearWrite.stages}, kShaderRead),
            "dispatch: the barrier between them lacks TRANSFER_WRITE in its srcAccessMask, for the stage CLEAR");
  EXPECT_EQ(across(kClearWrite, kCopyRead),
            "dispatch: the barrier between them lacks COMPUTE_SHADER in its dstStageMask");
  EXPECT_EQ(across(kClearWrite, shaders),
            "dispatch: the barrier between them lacks SHADER_STORAGE_READ in its dstAccessMask, for the stage "
            "COMPUTE_SHADER");
}

TEST_F(Barriers, TheEndsOfThePipeHaveNoAccesses) {
  const Dependency ends = barrier({VK_PIPELINE_STAGE_2_BOTTOM_OF_PIPE_BIT, kEverything.accesses},
                                  {VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT, kEverything.accesses});
  EXPECT_EQ(racesOf({reading(), ends, filling()}), "");
  EXPECT_THAT(racesOf({filling(), ends, reading()}), testing::HasSubstr("srcAccessMask"));
}

TEST_F(Barriers, ARangeNeedsOnlyTheBytesThatAreRead) {
  EXPECT_EQ(
      racesOf({writing(), barrier(kShaderWrite, kShaderRead, data, 0, 128), running("results.v[i] = data.v[i & 31];")}),
      "");
  const std::string lack =
      "dispatch: the barrier between them has the right masks, but its buffer, image or range lacks these bytes";
  EXPECT_EQ(racesOf({writing(), barrier(kShaderWrite, kShaderRead, data, 0, 252), reading()}), lack);
  EXPECT_EQ(racesOf({writing(), barrier(kShaderWrite, kShaderRead, out), reading()}), lack);
  EXPECT_EQ(racesOf({reading(), barrier({kShaderRead.stages}, {kShaderRead.stages}, out), writing()}), "");
}

TEST_F(Barriers, AUniformBlockHasItsOwnAccessMask) {
  const Step draws = computing(
      "layout(binding = 0) uniform Block { uint time; }; layout(push_constant) uniform Push { Uints results; };",
      "results.v[i] = time;", {.push = {out}, .bindings = {Binding::uniform(data)}});
  EXPECT_EQ(racesOf({filling(), barrier(kClearWrite, {kShaderRead.stages, VK_ACCESS_2_UNIFORM_READ_BIT}), draws}), "");
  EXPECT_THAT(racesOf({filling(), barrier(kClearWrite, kShaderRead), draws}), testing::HasSubstr("lacks UNIFORM_READ"));
}

TEST_F(Barriers, AWriteAfterAWriteNeedsItsAccessMaskUnlessAReadCouldLieBetween) {
  const Dependency forReading = barrier(kShaderWrite, kShaderRead);
  const Dependency afterReading = barrier({kShaderRead.stages}, {kShaderRead.stages});
  EXPECT_EQ(racesOf({writing(), forReading, running("results.v[i] = data.v[0];"), afterReading, writing()}), "");
  EXPECT_THAT(racesOf({writing(), forReading, writing()}),
              testing::HasSubstr("lacks SHADER_STORAGE_WRITE in its dstAccessMask"));
}

TEST_F(Barriers, UnorderedDispatchesMayShareAPageAndAtomics) {
  EXPECT_EQ(racesOf({running("data.v[2 * i] = 1; atomicAdd(results.v[0], 1);"),
                     running("data.v[2 * i + 1] = 2; atomicAdd(results.v[0], 1);")}),
            "");
  EXPECT_THAT(racesOf({running("data.v[2 * i] = 3;"), running("results.v[i] = data.v[2 * i + (i == 40 ? 0 : 1)];")}),
              testing::StartsWith("dispatch: they lack a barrier"));
}

TEST_F(Barriers, ASemaphoreOrdersOnlyTheStagesThatWait) {
  VkSemaphore semaphore = timeline();
  enqueue({filling()}, 1, {}, at(semaphore, 1));
  enqueue({reading()}, 0, at(semaphore, 1, kShaderRead.stages));
  EXPECT_EQ(races(), "");
  enqueue({filling()}, 1, {}, at(semaphore, 2));
  enqueue({reading()}, 0, at(semaphore, 2, kCopyRead.stages));
  EXPECT_EQ(races(), "dispatch: the wait for the semaphore lacks COMPUTE_SHADER in its stage mask");
}

TEST_F(Barriers, NoCommandIsTooFarBack) {
  std::vector<Step> steps{writing()};
  for (uint32_t word = 0; word < 3000; ++word) {
    steps.emplace_back([this](VkCommandBuffer commands) { vkCmdFillBuffer(commands, out.handle, 512, 4, 1); });
  }
  steps.push_back(reading());
  EXPECT_THAT(racesOf(steps), testing::StartsWith("dispatch: they lack a barrier"));
}

// The host's part.
class HostRace : public Barriers {
 protected:
  void waitFor(VkSemaphore semaphore, uint64_t value) {
    const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &semaphore, &value};
    check(vkWaitSemaphores(device(), &info, UINT64_MAX));
  }
  void signal(VkSemaphore semaphore, uint64_t value) {
    const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore, value};
    check(vkSignalSemaphore(device(), &info));
  }
};

TEST_F(HostRace, AWriteBeforeTheWaitIsReportedAtTheLoad) {
  enqueue({reading()});
  data.data()[60] = 9;
  check(vkDeviceWaitIdle(device()));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["buffer/offset"], "240");
  EXPECT_EQ(fault["invocation/global/0"], "3");
  EXPECT_EQ(fault["conflict/command"], "host");
  EXPECT_THAT(fault["text"],
              testing::EndsWith("  nothing orders it before or after a store by the host\n"
                                "  the program changed this memory, but lacks a wait for the work that reads it"));
}

TEST_F(HostRace, BytesThatNothingReadsAreFree) {
  enqueue({running("results.v[i] = data.v[2 * i];")});
  data.data()[5] = data.data()[200] = 9;
  EXPECT_EQ(races(), "");
}

TEST_F(HostRace, EachFrameIsFreeOnceItHasBeenSeenToEnd) {
  VkSemaphore frames = timeline();
  enqueue({running("results.v[i] = data.v[0];")}, 0, {}, at(frames, 1));
  enqueue({running("results.v[64 + i] = data.v[1];")}, 0, {}, at(frames, 2));
  waitFor(frames, 1);
  data.data()[0] = 9;
  waitFor(frames, 2);
  EXPECT_THAT(takeFaults(), testing::IsEmpty());

  const Step frame = running("results.v[i] = data.v[0];");
  enqueue({frame}, 0, {}, at(frames, 3));
  enqueue({frame}, 0, {}, at(frames, 4));
  waitFor(frames, 3);
  data.data()[0] = 10;
  waitFor(frames, 4);
  EXPECT_EQ(onlyFault()["dispatch"], "4");
}

TEST_F(HostRace, ASemaphoreOrAnEventOrdersTheWrite) {
  VkSemaphore gate = timeline();
  enqueue({reading()}, 0, at(gate, 1));
  data.data()[0] = 9;
  signal(gate, 1);
  EXPECT_EQ(races(), "");

  VkEvent written = event();
  VkEvent read = event();
  const Step wait = [&](VkCommandBuffer commands) {
    vkCmdWaitEvents(commands, 1, &written, VK_PIPELINE_STAGE_HOST_BIT, kShaderRead.stages, 0, nullptr, 0, nullptr, 0,
                    nullptr);
  };
  enqueue({wait, reading(), [&](VkCommandBuffer commands) { vkCmdSetEvent(commands, read, kShaderRead.stages); }});
  data.data()[0] = 10;
  check(vkSetEvent(device(), written));
  while (vkGetEventStatus(device(), read) != VK_EVENT_SET) continue;
  data.data()[0] = 11;
  EXPECT_EQ(races(), "");
  EXPECT_EQ(out.data()[63], 10U);

  enqueue({reading()}, 0, at(gate, 2));
  signal(gate, 2);
  data.data()[0] = 12;
  EXPECT_THAT(races(), testing::StartsWith("dispatch: the program changed this memory"));
}

TEST_F(HostRace, TheDevicesOwnWritesAreNotTheHosts) {
  enqueue({reading(), barrier(kEverything, kEverything)});
  enqueue({filling(), barrier(kEverything, kEverything), running("data.v[i] += 1;")});
  EXPECT_EQ(races(), "");
}

TEST_F(HostRace, CoversALargeStagingBuffer) {
  const Buffer staging = buffer("staging", 3 << 20);
  const Buffer mesh = buffer("mesh", 3 << 20);
  const Step upload = [&](VkCommandBuffer commands) {
    const VkBufferCopy region{0, 0, staging.sizeBytes};
    vkCmdCopyBuffer(commands, staging.handle, mesh.handle, 1, &region);
  };
  EXPECT_EQ(racesOf({upload}), "");
  staging.data()[500'000] = 1;
  enqueue({upload});
  staging.data()[500'001] = 1;
  EXPECT_THAT(races(), testing::StartsWith("vkCmdCopyBuffer: the program changed this memory"));
}

}  // namespace

}  // namespace scoria::tests
