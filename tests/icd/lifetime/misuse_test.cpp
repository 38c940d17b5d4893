// The mistakes that the validation layer reports about pending and recorded work. The work still does what was
// recorded, and no call waits for it.
#include <cstring>
#include <map>
#include <thread>

#include "tests/icd/lifetime/pending_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

// Spoils what is freed and keeps it until the end, so that a later use shows. Only its own thread may call it.
class SpoilingAllocator {
 public:
  ~SpoilingAllocator() {
    EXPECT_EQ(live_.size(), 0U);
    for (void* block : spoilt_) std::free(block);
  }

  const VkAllocationCallbacks callbacks{this, allocate, nullptr, release};

 private:
  static SpoilingAllocator& of(void* self) {
    auto& allocator = *static_cast<SpoilingAllocator*>(self);
    EXPECT_EQ(std::this_thread::get_id(), allocator.thread_);
    return allocator;
  }

  static void* allocate(void* self, size_t size, size_t alignment, VkSystemAllocationScope /*scope*/) {
    void* block = std::aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    of(self).live_[block] = size;
    return block;
  }

  static void release(void* self, void* block) {
    const auto entry = of(self).live_.extract(block);
    ASSERT_EQ(entry.empty(), block == nullptr);
    if (entry.empty()) return;
    std::memset(block, 0xdd, entry.mapped());
    of(self).spoilt_.push_back(block);
  }

  std::thread::id thread_ = std::this_thread::get_id();
  std::map<void*, size_t> live_;
  std::vector<void*> spoilt_;
};

// The parameter says whether objects take their memory from the program.
class Misuse : public PendingTest, public testing::WithParamInterface<bool> {
 protected:
  const VkAllocationCallbacks* callbacks() const { return GetParam() ? &allocator_.callbacks : nullptr; }

  // The test destroys it.
  template <class Info, class Handle>
  Handle doomed(VkResult (*create)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                const std::type_identity_t<Info>& info) {
    Handle handle{};
    check(create(device(), &info, callbacks(), &handle));
    return handle;
  }

  VkCommandPool doomedPool() {
    return doomed(vkCreateCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                        VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
  }

  VkEvent doomedEvent() { return doomed(vkCreateEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}); }

  VkSemaphore doomedTimeline() {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                         VK_SEMAPHORE_TYPE_TIMELINE};
    return doomed(vkCreateSemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
  }

  static void begin(VkCommandBuffer commands) {
    const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, 0, &inheritance};
    check(vkBeginCommandBuffer(commands, &info));
  }

  VkCommandBuffer begun(VkCommandPool pool, VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY) {
    const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, level, 1};
    VkCommandBuffer commands = VK_NULL_HANDLE;
    check(vkAllocateCommandBuffers(device(), &info, &commands));
    begin(commands);
    return commands;
  }

  // Its words lie in the command buffer.
  static void update(VkCommandBuffer commands, const Buffer& target, uint32_t word) {
    vkCmdUpdateBuffer(commands, target.handle, 0, target.sizeBytes, Words(target.sizeBytes / 4, word).data());
  }

  // Each of the ways to take a command buffer's commands from it.
  using Spoiler = std::function<void(VkCommandPool& pool, VkCommandBuffer commands)>;
  std::vector<Spoiler> spoilers(const Buffer& target) {
    return {
        [](VkCommandPool&, VkCommandBuffer commands) { vkResetCommandBuffer(commands, 0); },
        [](VkCommandPool&, VkCommandBuffer commands) {
          vkResetCommandBuffer(commands, VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT);
        },
        [this](VkCommandPool& pool, VkCommandBuffer) { vkResetCommandPool(device(), pool, 0); },
        [this](VkCommandPool& pool, VkCommandBuffer commands) { vkFreeCommandBuffers(device(), pool, 1, &commands); },
        [this](VkCommandPool& pool, VkCommandBuffer) {
          vkDestroyCommandPool(device(), std::exchange(pool, {}), callbacks());
        },
        [target](VkCommandPool&, VkCommandBuffer commands) { update(commands, target, 99); },
        [target](VkCommandPool&, VkCommandBuffer commands) {
          begin(commands);
          update(commands, target, 99);
        }};
  }

 private:
  SpoilingAllocator allocator_;
};

INSTANTIATE_TEST_SUITE_P(Memory, Misuse, testing::Bool(),
                         [](const auto& run) { return run.param ? "OfTheProgram" : "OfTheDriver"; });

TEST_P(Misuse, APendingCommandBufferKeepsItsCommands) {
  const Buffer data = buffer("data", 4096);
  uint32_t word = 0;
  for (const Spoiler& spoil : spoilers(data)) {
    VkCommandPool pool = doomedPool();
    VkCommandBuffer commands = begun(pool);
    update(commands, data, ++word);
    check(vkEndCommandBuffer(commands));
    whilePending(commands, [&] { spoil(pool, commands); });
    EXPECT_EQ(data.read(), Words(1024, word));
    vkDestroyCommandPool(device(), pool, callbacks());
  }
}

TEST_P(Misuse, ARunningCommandBufferKeepsItsCommands) {
  const Buffer data = buffer("data", 4096);
  uint32_t word = 0;
  for (const Spoiler& spoil : spoilers(data)) {
    VkEvent reached = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
    VkEvent gate = make(vkCreateEvent, vkDestroyEvent, {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO});
    VkCommandPool pool = doomedPool();
    VkCommandBuffer commands = begun(pool);
    vkCmdSetEvent(commands, reached, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    awaitEvent(commands, gate);
    update(commands, data, ++word);
    check(vkEndCommandBuffer(commands));
    send({commands});
    while (vkGetEventStatus(device(), reached) == VK_EVENT_RESET) std::this_thread::yield();
    spoil(pool, commands);
    check(vkSetEvent(device(), gate));
    idle();
    EXPECT_EQ(data.read(), Words(1024, word));
    vkDestroyCommandPool(device(), pool, callbacks());
  }
}

TEST_P(Misuse, APrimaryKeepsTheCommandsOfItsSecondaries) {
  const Buffer data = buffer("data", 4096);
  uint32_t word = 0;
  for (const Spoiler& spoil : spoilers(data)) {
    VkCommandPool pool = doomedPool();
    VkCommandBuffer secondary = begun(pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    update(secondary, data, ++word);
    check(vkEndCommandBuffer(secondary));
    VkCommandBuffer primary =
        recorded([&](VkCommandBuffer commands) { vkCmdExecuteCommands(commands, 1, &secondary); });
    spoil(pool, secondary);
    send({primary});
    idle();
    EXPECT_EQ(data.read(), Words(1024, word));
    vkDestroyCommandPool(device(), pool, callbacks());
  }
}

TEST_P(Misuse, EachSubmissionOfAPendingCommandBufferRunsWhatItThenHeld) {
  const Buffer data = buffer("data", 4);
  const Kernel adds(gpu(),
                    glsl("layout(push_constant) uniform Push { Uints a; }; void main() { atomicAdd(a.v[0], 1); }"),
                    {.push = {data}});
  VkCommandPool pool = doomedPool();
  VkCommandBuffer commands = begun(pool);
  adds.dispatch(commands);
  whilePending(commands, [&] {
    adds.dispatch(commands);
    check(vkEndCommandBuffer(commands));
    send({commands});
    send({.commands = commands, .queue = 1});
    vkDestroyCommandPool(device(), pool, callbacks());
  });
  EXPECT_EQ(data.read(), Words{5});
}

TEST_P(Misuse, FencesAndSemaphoresStillOrderTheWork) {
  const Buffer data = buffer("data", 4);
  VkSemaphore gate = timeline();
  VkFence done = doomed(vkCreateFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
  VkSemaphore binary = doomed(vkCreateSemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO});
  VkSemaphore counting = doomedTimeline();
  const auto writes = [&](uint32_t word) {
    return recorded([&](VkCommandBuffer commands) { update(commands, data, word); });
  };
  send({writes(1), {gate}, {binary}, done, 0});
  send({writes(2), {binary}, {counting, 5}, done, 1});
  send({writes(3), {counting, 5}, {}, VK_NULL_HANDLE, 0});
  check(vkResetFences(device(), 1, &done));
  vkDestroyFence(device(), done, callbacks());
  for (VkSemaphore semaphore : {binary, counting}) vkDestroySemaphore(device(), semaphore, callbacks());
  EXPECT_EQ(data.read(), Words{0});
  open(gate);
  idle();
  EXPECT_EQ(data.read(), Words{3});
}

TEST_P(Misuse, WorkDoesNotWaitForWhatTheHostCanNoLongerSignal) {
  const Buffer data = buffer("data", 4);
  VkSemaphore gate = doomedTimeline();
  VkEvent event = doomedEvent();
  VkCommandBuffer waits = recorded([&](VkCommandBuffer commands) {
    awaitEvent(commands, event);
    vkCmdResetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdSetEvent(commands, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    update(commands, data, 7);
  });
  send({waits, {gate}});
  vkDestroyEvent(device(), event, callbacks());
  vkDestroySemaphore(device(), gate, callbacks());
  idle();
  EXPECT_EQ(data.read(), Words{7});
}

TEST_P(Misuse, QueriesOutliveTheirPool) {
  const Buffer results = buffer("results", 8);
  const Kernel idles(gpu(), glsl("layout(local_size_x = 5) in; void main() {}"), {});
  VkQueryPool pool = doomed(vkCreateQueryPool,
                            {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_PIPELINE_STATISTICS,
                             10000, VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT});
  VkCommandBuffer counts = recorded([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 10000);
    vkCmdBeginQuery(commands, pool, 9999, 0);
    idles.dispatch(commands);
    vkCmdEndQuery(commands, pool, 9999);
    vkCmdCopyQueryPoolResults(commands, pool, 9999, 1, results.handle, 0, 8,
                              VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
  });
  whilePending(counts, [&] { vkDestroyQueryPool(device(), pool, callbacks()); });
  EXPECT_EQ(results.read(), (Words{5, 1}));
}

TEST_P(Misuse, ADispatchOutlivesAllThatWasBound) {
  const Buffer out = buffer("out", 4);
  const Image texture = gpu().image({.format = VK_FORMAT_R32_UINT});
  gpu().upload(texture, buffer("texel", Words{42}), texture.wholeLevel(0));
  VkSampler sampler = doomed(vkCreateSampler, {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO});
  VkImageView view = doomed(vkCreateImageView, {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                                nullptr,
                                                0,
                                                texture.handle,
                                                texture.type,
                                                texture.format,
                                                {},
                                                texture.all()});
  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, kComputeStage};
  VkDescriptorSetLayout members = doomed(
      vkCreateDescriptorSetLayout, {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 1, &binding});
  const VkPushConstantRange push{kComputeStage, 0, 8};
  VkPipelineLayout layout = doomed(vkCreatePipelineLayout,
                                   {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &members, 1, &push});
  const VkDescriptorPoolSize size{binding.descriptorType, 1};
  VkDescriptorPool pool =
      doomed(vkCreateDescriptorPool, {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 1, &size});
  const VkDescriptorSetAllocateInfo allocation{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                               &members};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(device(), &allocation, &set));
  const VkDescriptorImageInfo image{sampler, view, VK_IMAGE_LAYOUT_GENERAL};
  const VkWriteDescriptorSet write{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 0, 0, 1, binding.descriptorType, &image};
  vkUpdateDescriptorSets(device(), 1, &write, 0, nullptr);
  const VkComputePipelineCreateInfo info = pipelineInfo(shaderModule(glsl(R"(
      layout(binding = 0) uniform usampler2D picture; layout(push_constant) uniform Push { Uints a; };
      void main() { a.v[0] = textureLod(picture, vec2(0.5), 0).r; })")),
                                                        layout);
  VkPipeline samples = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, callbacks(), &samples));

  VkCommandBuffer work = recorded([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, kCompute, samples);
    vkCmdBindDescriptorSets(commands, kCompute, layout, 0, 1, &set, 0, nullptr);
    vkCmdPushConstants(commands, layout, kComputeStage, 0, 8, &out.address);
    vkDestroyPipeline(device(), samples, callbacks());
    vkCmdDispatch(commands, 1, 1, 1);
  });
  whilePending(work, [&] {
    check(vkResetDescriptorPool(device(), pool, 0));
    check(vkFreeDescriptorSets(device(), pool, 1, &set));
    vkDestroyDescriptorPool(device(), pool, callbacks());
    vkDestroyPipelineLayout(device(), layout, callbacks());
    vkDestroyDescriptorSetLayout(device(), members, callbacks());
    vkDestroyImageView(device(), view, callbacks());
    vkDestroySampler(device(), sampler, callbacks());
  });
  EXPECT_EQ(out.read(), Words{42});
}

TEST_P(Misuse, ADrawOutlivesItsPassFramebufferViewAndPipeline) {
  const Image target = attachment(gpu(), {.extent = {2, 1, 1}});
  VkImageView view = doomed(vkCreateImageView, {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                                nullptr,
                                                0,
                                                target.handle,
                                                target.type,
                                                target.format,
                                                {},
                                                target.all()});
  const VkAttachmentDescription color{.format = target.format,
                                      .samples = VK_SAMPLE_COUNT_1_BIT,
                                      .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                      .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
  const VkAttachmentReference reference{0, VK_IMAGE_LAYOUT_GENERAL};
  const std::vector subpasses(2, VkSubpassDescription{.colorAttachmentCount = 1, .pColorAttachments = &reference});
  VkRenderPass pass = doomed(vkCreateRenderPass,
                             {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &color, 2, subpasses.data()});
  VkFramebuffer framebuffer =
      doomed(vkCreateFramebuffer, {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, 1, &view, 2, 1, 1});
  const auto inSecondSubpass = [&](State& state) {
    state.renderPass = pass;
    state.subpass = 1;
  };
  auto painter = std::make_unique<Painter>(gpu(), Pass{.colors = {target}},
                                           Draw{.fragment = writes("3"), .state = inSecondSubpass});
  VkCommandBuffer work = recorded([&](VkCommandBuffer commands) {
    const VkRenderPassBeginInfo info{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, {{}, {2, 1}}};
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    vkDestroyRenderPass(device(), pass, callbacks());
    vkDestroyFramebuffer(device(), framebuffer, callbacks());
    vkDestroyImageView(device(), view, callbacks());
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    painter->record(commands);
    vkCmdEndRenderPass(commands);
  });
  whilePending(work, [&] { painter.reset(); });
  EXPECT_EQ(gpu().download(target, 8).read<float>(), (std::vector<float>{3, 3}));
}

TEST_P(Misuse, DestroyingTheDeviceDropsItsWork) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queues{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queues};
  VkDevice other = VK_NULL_HANDLE;
  check(vkCreateDevice(gpu().physicalDevice(), &info, callbacks(), &other));
  const VkCommandPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandPool pool = VK_NULL_HANDLE;
  check(vkCreateCommandPool(other, &poolInfo, nullptr, &pool));
  const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                               VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(other, &allocation, &commands));
  const VkQueryPoolCreateInfo queryInfo{VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, VK_QUERY_TYPE_TIMESTAMP,
                                        1};
  const VkBufferCreateInfo bufferInfo{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, 4,
                                      VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  VkQueryPool never = VK_NULL_HANDLE;
  VkBuffer results = VK_NULL_HANDLE;
  check(vkCreateQueryPool(other, &queryInfo, nullptr, &never));
  check(vkCreateBuffer(other, &bufferInfo, nullptr, &results));
  begin(commands);
  vkCmdCopyQueryPoolResults(commands, never, 0, 1, results, 0, 4, VK_QUERY_RESULT_WAIT_BIT);
  check(vkEndCommandBuffer(commands));
  VkQueue only = VK_NULL_HANDLE;
  vkGetDeviceQueue(other, 0, 0, &only);
  const std::vector submits(
      2, VkSubmitInfo{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands});
  check(vkQueueSubmit(only, 2, submits.data(), VK_NULL_HANDLE));
  vkDestroyQueryPool(other, never, nullptr);
  vkDestroyBuffer(other, results, nullptr);
  vkDestroyCommandPool(other, pool, nullptr);
  vkDestroyDevice(other, callbacks());

  const Buffer data = buffer("data", 4);
  gpu().submit([&](VkCommandBuffer next) { update(next, data, 1); });
  EXPECT_EQ(data.read(), Words{1});
}

}  // namespace
}  // namespace scoria::tests
