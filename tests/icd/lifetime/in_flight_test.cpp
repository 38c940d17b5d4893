// The `lifetime` check: objects that are destroyed before the program has seen their work end.
#include <thread>

#include "tests/icd/lifetime/pending_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

using Records = std::vector<std::string>;
using Recorder = std::function<void(VkCommandBuffer)>;

const std::string kArguments =
    "layout(local_size_x = 64) in; layout(push_constant) uniform Push { Uints a; Uints b; uint n; }; uint i = "
    "gl_LocalInvocationIndex;";

class InFlight : public PendingTest {
 protected:
  InFlight() { options.settings["SCORIA_CHECKS"] = "default,lifetime"; }

  // "KIND COMMAND NAME" for each fault since the last call.
  Records records() {
    Records found;
    for (const Fault& fault : takeFaults())
      found.push_back(fault.kind + " " + fault["command"] + " " + fault.buffer + fault["image/name"]);
    return found;
  }

  // Runs the commands to their end, and learns of that in a way that Vulkan does not count.
  void runUnseen(const Recorder& record, Submission submission = {}) {
    const Buffer flag = buffer("flag", 4);
    submission.commands = recorded([&](VkCommandBuffer commands) {
      record(commands);
      fullBarrier(commands);
      vkCmdFillBuffer(commands, flag.handle, 0, 4, 1);
    });
    send(submission);
    awaitFlag(flag);
  }

  // Races with the queue on purpose.
  __attribute__((no_sanitize("thread"))) static void awaitFlag(const Buffer& flag) {
    while (*static_cast<volatile uint32_t*>(flag.mapping) == 0) std::this_thread::yield();
  }

  static Recorder fills(const Buffer& target) {
    return [target](VkCommandBuffer commands) { vkCmdFillBuffer(commands, target.handle, 0, 4, 7); };
  }

  // What is reported if `target` is destroyed after its work has run.
  Records destroyedAfter(const Recorder& record, const Buffer& target) {
    runUnseen(record);
    gpu().destroy(target);
    idle();
    return records();
  }

  Records destroyedAfterShader(const std::string& source, const Launch& launch, const Buffer& target) {
    const Kernel kernel(gpu(), glsl(kArguments + source), launch);
    return destroyedAfter([&](VkCommandBuffer commands) { kernel.dispatch(commands); }, target);
  }

  void await(Point point) {
    const VkSemaphoreWaitInfo info{
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &point.semaphore, &point.value};
    check(vkWaitSemaphores(device(), &info, UINT64_MAX));
  }

  const Records kMesh{"in-flight vkDestroyBuffer mesh"};
};

TEST_F(InFlight, TheRecordAndTheResultsAreTheSameWhetherTheWorkHadRunOrNot) {
  std::vector<std::string> texts;
  for (const bool hadRun : {true, false}) {
    const Buffer mesh = buffer("mesh", Words(64, 5));
    const Buffer out = buffer("out", 256);
    {
      const Kernel copies(gpu(), glsl(kArguments + "void main() { b.v[i] = a.v[i]; }"), {.push = {mesh, out}});
      const auto record = [&](VkCommandBuffer commands) { copies.dispatch(commands); };
      if (hadRun) {
        runUnseen(record);
        gpu().destroy(mesh);
        idle();
      } else {
        whilePending(recorded(record), [&] { gpu().destroy(mesh); });
      }
    }
    EXPECT_EQ(out.read(), Words(64, 5));
    texts.push_back(onlyFault()["text"]);
    restart();
  }
  EXPECT_EQ(texts[0], texts[1]);
  EXPECT_THAT(texts[0], testing::MatchesRegex(
                            "scoria: error: in-flight\n"
                            "  batch 1 of queue 0 in family 0 uses it, and the program has not seen that batch end\n"
                            "  at offset 0 of buffer \"mesh\" .256 bytes at 0x[0-9a-f]+.\n"
                            "  vkDestroyBuffer"));
}

TEST_F(InFlight, EveryShapeOfAccessIsAUse) {
  // `b` holds the addresses of the mesh and of another buffer.
  for (const char* statement :
       {"a.v[i] = 1;", "b.v[4] = a.v[n];", "atomicAdd(a.v[i * 7 % 64], 1);", "Uints(uint64_t(a) + i * 4).v[0] = 1;",
        "Uints(uvec2(b.v[i % 2 * 2], b.v[i % 2 * 2 + 1])).v[i] = 1;",
        "uint sum = 0; for (uint k = 0; k < n + 8; ++k) sum += a.v[i * 16 + k]; b.v[4 + i] = sum;",
        "Uints(uint64_t(a) - 64).v[16 + i] = 1;", "words[i] = 1;"}) {
    SCOPED_TRACE(statement);
    const Buffer mesh = buffer("mesh", 8192);
    std::vector<VkDeviceAddress> addresses(64, buffer("other", 256).address);
    addresses[0] = mesh.address;
    EXPECT_EQ(destroyedAfterShader(
                  std::string("layout(binding = 0) buffer W { uint words[]; }; void main() {") + statement + "}",
                  {.push = {mesh, buffer("table", addresses), 0U}, .bindings = {mesh}}, mesh),
              kMesh);
    restart();
  }
}

TEST_F(InFlight, WhatAShaderDoesNotReachIsNoUse) {
  // The mesh lies just below `b`, so a base that is biased downwards is in the mesh's granule.
  for (const char* statement :
       {"for (uint k = 0; k < 4 + n; ++k) if (b.v[k] != 0) a.v[i] = k;", "Uints(uint64_t(b) - 64).v[16 + i] = 1;",
        "Uints p = i < 64 + n ? b : a; p.v[i] = 1;", "tables[n].words[i] = 1;",
        "Uints p = i % 2 == 0 ? b : a; if (b.v[i] + i % 2 == 0) p.v[i] = 1;"}) {
    SCOPED_TRACE(statement);
    const Buffer mesh = buffer("mesh", 256);
    const Buffer out = buffer("out", 256);
    const Binding both(kStorageBuffer, {{out.handle, 0, VK_WHOLE_SIZE}, {mesh.handle, 0, VK_WHOLE_SIZE}});
    EXPECT_EQ(
        destroyedAfterShader(
            std::string("layout(binding = 0) buffer W { uint words[]; } tables[2]; void main() {") + statement + "}",
            {.push = {mesh, out, 0U}, .bindings = {both}}, mesh),
        Records{});
  }
}

TEST_F(InFlight, TransfersAndIndirectCommandsUseTheirBuffers) {
  const Buffer mesh = buffer("mesh", 16);
  EXPECT_EQ(destroyedAfter(fills(mesh), mesh), kMesh);
  restart();
  const Buffer counts = buffer("mesh", 16);
  const Kernel idles(gpu(), glsl("void main() {}"), {});
  const auto record = [&](VkCommandBuffer commands) {
    idles.bind(commands);
    vkCmdDispatchIndirect(commands, counts.handle, 0);
  };
  EXPECT_EQ(destroyedAfter(record, counts), kMesh);
}

TEST_F(InFlight, DrawsUseTheirVerticesIndicesAndAttachments) {
  for (const std::string doomed : {"vertices", "indices", "target"}) {
    const Buffer vertices = buffer("vertices", std::vector<float>{-1, -1, 0, 1, 3, -1, 0, 1, -1, 3, 0, 1});
    const Buffer indices = buffer("indices", Words{0, 1, 2});
    const Pass pass{.colors = {attachment(gpu(), {.extent = {4, 4, 1}})}};
    gpu().setName(VK_OBJECT_TYPE_IMAGE, pass.first().handle, "target");
    const auto draws = [&](VkCommandBuffer commands) {
      const VkDeviceSize offset = 0;
      vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &offset);
      vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
      vkCmdDrawIndexed(commands, 3, 1, 0, 0, 0);
    };
    {
      const Painter painter(gpu(), pass, {.commands = draws});
      whilePending(
          recorded([&](VkCommandBuffer commands) { pass.record(commands, [&] { painter.record(commands); }); }), [&] {
            doomed == "target" ? gpu().destroy(pass.first()) : gpu().destroy(doomed == "indices" ? indices : vertices);
          });
    }
    EXPECT_EQ(records(),
              Records{(doomed == "target" ? "in-flight vkDestroyImage " : "in-flight vkDestroyBuffer ") + doomed});
    restart();
  }
}

TEST_F(InFlight, MemoryIsInUseThroughWhatIsBoundToIt) {
  VkBuffer mesh = make(vkCreateBuffer, vkDestroyBuffer,
                       {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 16, VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  gpu().setName(VK_OBJECT_TYPE_BUFFER, mesh, "mesh");
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 16};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  check(vkAllocateMemory(device(), &info, nullptr, &memory));
  check(vkBindBufferMemory(device(), mesh, memory, 0));
  whilePending(recorded(fills({.handle = mesh})), [&] { vkFreeMemory(device(), memory, nullptr); });
  EXPECT_EQ(records(), Records{"in-flight vkFreeMemory mesh"});
}

TEST_F(InFlight, EachWayOfSeeingTheEndCounts) {
  const VkPipelineStageFlagBits last = VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT;
  VkFence done = fence();
  VkSemaphore progress = timeline();
  VkSemaphore binary = make(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  VkEvent event = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  VkQueryPool pool = make(vkCreateQueryPool, vkDestroyQueryPool,
                          {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP, 1});
  const std::vector<std::function<void()>> ways{
      [&] { check(vkQueueWaitIdle(queue(0))); },
      [&] { idle(); },
      [&] {
        send({.fence = done});
        while (vkGetFenceStatus(device(), done) == VK_NOT_READY) std::this_thread::yield();
      },
      [&] {
        send({.signal = {progress, 1}});
        await({progress, 1});
      },
      [&] {
        send({.signal = {progress, 2}});
        for (uint64_t value = 0; value != 2;) check(vkGetSemaphoreCounterValue(device(), progress, &value));
      },
      [&] {
        send({.signal = {binary}});
        send({.wait = {binary}, .queue = 1});
        check(vkQueueWaitIdle(queue(1)));
      },
      [&] {
        send({recorded([&](VkCommandBuffer commands) { vkCmdSetEvent(commands, event, last); })});
        while (vkGetEventStatus(device(), event) == VK_EVENT_RESET) std::this_thread::yield();
      },
      [&] {
        send({.signal = {binary}});
        send({.commands = recorded([&](VkCommandBuffer commands) { vkCmdWriteTimestamp(commands, last, pool, 0); }),
              .wait = {binary},
              .queue = 1});
        uint64_t timeNs = 0;
        check(vkGetQueryPoolResults(device(), pool, 0, 1, 8, &timeNs, 8,
                                    VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
      }};
  for (size_t way = 0; way < ways.size(); ++way) {
    const Buffer mesh = buffer("mesh", 16);
    send({recorded(fills(mesh))});
    ways[way]();
    gpu().destroy(mesh);
    idle();
    EXPECT_EQ(records(), Records{}) << "way " << way;
  }
}

TEST_F(InFlight, WaitingForAnEarlierFrameIsNotEnough) {
  const Buffer older = buffer("older", 16);
  const Buffer mesh = buffer("mesh", 16);
  VkSemaphore frames = timeline();
  runUnseen(fills(older), {.signal = {frames, 1}});
  runUnseen(fills(mesh), {.signal = {frames, 2}});
  runUnseen([](VkCommandBuffer) {});
  await({frames, 1});
  gpu().destroy(older);
  gpu().destroy(mesh);
  idle();
  EXPECT_EQ(records(), kMesh);
}

TEST_F(InFlight, NorIsWaitingForAnotherQueue) {
  const Buffer mesh = buffer("mesh", 16);
  runUnseen(fills(mesh), {.queue = 1});
  check(vkQueueWaitIdle(queue(0)));
  gpu().destroy(mesh);
  idle();
  EXPECT_EQ(records(), kMesh);
}

TEST_F(InFlight, AnEventCoversOnlyTheCommandsBeforeIt) {
  const Buffer older = buffer("older", 16);
  const Buffer mesh = buffer("mesh", 16);
  VkEvent event = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
  runUnseen([&](VkCommandBuffer commands) {
    fills(older)(commands);
    vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_TRANSFER_BIT);
    fills(mesh)(commands);
  });
  EXPECT_EQ(vkGetEventStatus(device(), event), VK_EVENT_SET);
  gpu().destroy(older);
  gpu().destroy(mesh);
  idle();
  EXPECT_EQ(records(), kMesh);
}

TEST_F(InFlight, WorkThatIsSubmittedAfterTheEndStillHasAUseAfterFree) {
  for (const uint32_t index : {0, 1}) {
    const Buffer mesh = buffer("mesh", 16);
    VkCommandBuffer late = recorded(fills(mesh));
    whilePending(recorded(fills(buffer("other", 16))), [&] {
      gpu().destroy(mesh);
      send({.commands = late, .queue = index});
      if (index == 1) check(vkQueueWaitIdle(queue(1)));
    });
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind + " " + fault.buffer, "use-after-free mesh");
    restart();
  }
}

TEST_F(InFlight, NothingIsInFlightOnALostDevice) {
  options.settings["SCORIA_ON_FAULT"] = "lose-device";
  const Buffer mesh = buffer("mesh", 16);
  const auto overruns = [&](VkCommandBuffer commands) {
    fills(mesh)(commands);
    vkCmdFillBuffer(commands, mesh.handle, 16, 4, 0);
  };
  EXPECT_EQ(gpu().submit(overruns), VK_ERROR_DEVICE_LOST);
  gpu().destroy(mesh);
  EXPECT_EQ(records(), Records{"out-of-bounds vkCmdFillBuffer mesh"});
}

TEST_F(InFlight, ItIsOffByDefault) {
  options.settings.clear();
  const Buffer mesh = buffer("mesh", 16);
  EXPECT_EQ(destroyedAfter(fills(mesh), mesh), Records{});
}

// Two textures of the same image, which differ only in whose view and sampler they are.
class StaleDescriptors : public InFlight {
 protected:
  void SetUp() override {
    texture =
        gpu().image({.format = VK_FORMAT_R32_UINT, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
    gpu().setName(VK_OBJECT_TYPE_IMAGE, texture.handle, "atlas");
    gpu().upload(texture, buffer("texel", Words{42}), texture.wholeLevel(0));
    out = buffer("out", 256);
    const VkImageViewCreateInfo viewInfo{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                         nullptr,
                                         0,
                                         texture.handle,
                                         texture.type,
                                         texture.format,
                                         {},
                                         texture.all()};
    check(vkCreateImageView(device(), &viewInfo, nullptr, &view));
    const VkSamplerCreateInfo samplerInfo{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .maxLod = VK_LOD_CLAMP_NONE};
    check(vkCreateSampler(device(), &samplerInfo, nullptr, &sampler));
  }

  void TearDown() override {
    destroyView();
    destroySampler();
    InFlight::TearDown();
  }

  void destroyView() { vkDestroyImageView(device(), std::exchange(view, {}), nullptr); }
  void destroySampler() { vkDestroySampler(device(), std::exchange(sampler, {}), nullptr); }

  // Element 1 of `textures` and of `images` has the fixture's view. The statement is on line 3.
  Kernel kernel(const std::string& statement, uint32_t element) {
    const std::vector<VkDescriptorImageInfo> both{{gpu().sampler(), gpu().view(texture), VK_IMAGE_LAYOUT_GENERAL},
                                                  {sampler, view, VK_IMAGE_LAYOUT_GENERAL}};
    return {gpu(),
            glsl(kArguments +
                 "\nlayout(binding = 0) uniform usampler2D textures[2]; layout(binding = 1, r32ui) uniform uimage2D "
                 "images[2];\nvoid main() {" +
                 statement + "}"),
            {.push = {out, out, element},
             .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, both),
                          Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, both)}}};
  }

  const std::string kSamples = "a.v[i] = textureLod(textures[n], vec2(0.5), 0).r;";
  Image texture;
  Buffer out;
  VkImageView view = VK_NULL_HANDLE;
  VkSampler sampler = VK_NULL_HANDLE;
};

TEST_F(StaleDescriptors, AViewThatIsGoneIsReportedWhereItIsUsed) {
  const Kernel samples = kernel(kSamples, 1);
  const Kernel stores = kernel("imageStore(images[n], ivec2(0), uvec4(9));", 1);
  destroyView();
  samples.run();
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.access + " " + fault["image/name"], "use-after-free load atlas");
  EXPECT_EQ(fault["detail"], "the descriptor's view has been destroyed");
  EXPECT_EQ(fault.line, 3U);
  EXPECT_EQ(out.read(), Words(64, 42));
  stores.run();
  EXPECT_EQ(onlyFault().access, "store");
  EXPECT_EQ(gpu().download(texture, 4).read(), Words{9});
}

TEST_F(StaleDescriptors, SoIsASamplerButOnlyIfItIsUsed) {
  const Kernel samples = kernel(kSamples, 1);
  const Kernel fetches = kernel("a.v[i] = texelFetch(textures[n], ivec2(0), 0).r;", 1);
  destroySampler();
  fetches.run();
  EXPECT_EQ(records(), Records{});
  samples.run();
  EXPECT_EQ(onlyFault()["detail"], "the descriptor's sampler has been destroyed");
}

TEST_F(StaleDescriptors, AnEntryThatNoShaderUsesMayBeStale) {
  const Kernel samples = kernel(
      kSamples + "a.v[i] += imageLoad(images[n], ivec2(0)).r; if (n != 0) imageStore(images[1], ivec2(0), uvec4(0));",
      0);
  whilePending(recorded([&](VkCommandBuffer commands) { samples.dispatch(commands); }), [&] {
    destroyView();
    destroySampler();
  });
  samples.run();
  EXPECT_EQ(out.read(), Words(64, 84));
  EXPECT_EQ(records(), Records{});
}

TEST_F(StaleDescriptors, ATextureThatPendingWorkUsesIsInFlight) {
  const Kernel samples = kernel(kSamples, 1);
  whilePending(recorded([&](VkCommandBuffer commands) { samples.dispatch(commands); }), [&] {
    destroySampler();
    destroyView();
    gpu().destroy(texture);
  });
  EXPECT_EQ(out.read(), Words(64, 42));
  EXPECT_EQ(records(), (Records{"in-flight vkDestroySampler ", "in-flight vkDestroyImageView atlas",
                                "in-flight vkDestroyImage atlas"}));
}

TEST_F(StaleDescriptors, ATexelBuffersViewMayBeGoneToo) {
  const VkBufferViewCreateInfo info{
      VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, out.handle, VK_FORMAT_R32_UINT, 0, VK_WHOLE_SIZE};
  VkBufferView texels = VK_NULL_HANDLE;
  check(vkCreateBufferView(device(), &info, nullptr, &texels));
  const Kernel stores(
      gpu(), glsl("layout(binding = 0, r32ui) uniform uimageBuffer t; void main() { imageStore(t, 0, uvec4(1)); }"),
      {.bindings = {Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {texels})}});
  stores.run();
  vkDestroyBufferView(device(), texels, nullptr);
  EXPECT_EQ(records(), Records{});
  stores.run();
  EXPECT_EQ(records(), Records{"use-after-free dispatch out"});
}

}  // namespace
}  // namespace scoria::tests
