// Descriptors in sets, pushed, and in descriptor buffers.
#include <atomic>
#include <thread>

#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {
namespace {

using testing::ElementsAre;
using testing::Field;
using Infos = std::vector<VkDescriptorBufferInfo>;

const std::string kPrelude = "layout(push_constant) uniform Push { Uints result; };\n";

// Copies the first word of each of an array of buffers.
const std::string kGatherArray = kPrelude + R"(
  layout(binding = 0) buffer In { uint value; } items[];
  void main() { result.v[gl_WorkGroupID.x] = items[gl_WorkGroupID.x].value; })";

class Descriptors : public ApiTest {
 protected:
  // A descriptor of a buffer whose first word is `value`, which is below 64.
  VkDescriptorBufferInfo holding(uint32_t value) {
    if (numbers.handle == VK_NULL_HANDLE) {
      numbers = buffer("numbers", 1024);
      for (size_t index = 0; index < 64; ++index) numbers.data()[4 * index] = index;
    }
    return {numbers.handle, VkDeviceSize{16} * value, 16};
  }

  VkDescriptorPool pool(uint32_t maxSets, VkDescriptorPoolCreateFlags flags = 0) {
    const std::vector<VkDescriptorPoolSize> sizes{{kStorageBuffer, 64},
                                                  {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, 8},
                                                  {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, 8},
                                                  {VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 256}};
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks{
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 4};
    return make(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks, flags, maxSets, 4, sizes.data()});
  }

  VkDescriptorSet allocate(VkDescriptorSetLayout layout, const void* next = nullptr) {
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, next,
                                           pool(1, VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT), 1, &layout};
    VkDescriptorSet set = VK_NULL_HANDLE;
    check(vkAllocateDescriptorSets(device(), &info, &set));
    return set;
  }

  static VkWriteDescriptorSet writeOf(VkDescriptorSet set, uint32_t binding, uint32_t element, const Infos& infos,
                                      VkDescriptorType type = kStorageBuffer) {
    return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set,     binding,     element,
            static_cast<uint32_t>(infos.size()),    type,    nullptr, infos.data()};
  }

  void write(VkDescriptorSet set, uint32_t binding, uint32_t element, const Infos& infos,
             VkDescriptorType type = kStorageBuffer) {
    const VkWriteDescriptorSet update = writeOf(set, binding, element, infos, type);
    vkUpdateDescriptorSets(device(), 1, &update, 0, nullptr);
  }

  // Runs `count` workgroups once `bind` has bound the descriptors, and gives a word for each.
  Words results(VkPipeline shader, VkPipelineLayout layout, uint32_t count,
                const std::function<void(VkCommandBuffer)>& bind) {
    const Buffer out = buffer("out", Words(count, 99));
    gpu().submit([&](VkCommandBuffer commands) {
      vkCmdBindPipeline(commands, kCompute, shader);
      vkCmdPushConstants(commands, layout, kComputeStage, 0, 8, &out.address);
      bind(commands);
      vkCmdDispatch(commands, count, 1, 1);
    });
    return out.read();
  }

  Words results(const std::string& source, VkDescriptorSetLayout setLayout, VkDescriptorSet set, uint32_t count) {
    VkPipelineLayout layout = pipelineLayout({setLayout});
    return results(pipeline(source, layout), layout, count, [&](VkCommandBuffer commands) {
      vkCmdBindDescriptorSets(commands, kCompute, layout, 0, 1, &set, 0, nullptr);
    });
  }

  Buffer numbers;
};

TEST_F(Descriptors, WritesAndCopiesRunOnIntoTheNextBinding) {
  VkDescriptorSetLayout layout = setLayout({{2, kStorageBuffer, 2, kComputeStage},
                                            {0, kStorageBuffer, 2, kComputeStage},
                                            {1, kStorageBuffer, 0, kComputeStage}});
  VkDescriptorSet source = allocate(layout);
  VkDescriptorSet target = allocate(layout);
  write(source, 0, 0, {holding(1), holding(2), holding(3), holding(4)});
  write(target, 0, 0, {holding(9)});
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 0, 0, target, 0, 1, 3};
  vkUpdateDescriptorSets(device(), 0, nullptr, 1, &copy);
  EXPECT_EQ(results(kPrelude + R"(
    layout(binding = 0) buffer A { uint value; } a[2];
    layout(binding = 2) buffer B { uint value; } b[2];
    void main() { uint i = gl_WorkGroupID.x; result.v[i] = i < 2 ? a[i].value : b[i - 2].value; })",
                    layout, target, 4),
            (Words{9, 1, 2, 3}));
}

TEST_F(Descriptors, AnUpdateBeyondTheSetIsCutShort) {
  options.validate = false;
  VkDescriptorSetLayout layout = setLayout({{0, kStorageBuffer, 2, kComputeStage}});
  VkDescriptorSet set = allocate(layout);
  write(set, 0, 0, Infos(100000, holding(5)));
  write(set, 7, 0, {holding(6)});
  write(set, 0, UINT32_MAX, {holding(7), holding(7)});
  EXPECT_EQ(results(kGatherArray, layout, set, 2), (Words{5, 5}));
}

TEST_F(Descriptors, DynamicOffsetsGoInOrderOfSetThenBinding) {
  constexpr VkDescriptorType kUniform = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
  constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  VkDescriptorSetLayout both = setLayout({{5, kUniform, 1, kComputeStage}, {1, kStorage, 1, kComputeStage}});
  VkPipelineLayout layout = pipelineLayout({both, both});
  const std::vector sets(2, allocate(both));
  write(sets[0], 1, 0, {holding(10)}, kStorage);
  write(sets[0], 5, 0, {holding(20)}, kUniform);
  VkPipeline shader = pipeline(kPrelude + R"(
    layout(set = 0, binding = 1) buffer A { uint a; };
    layout(set = 0, binding = 5) uniform B { uint b; };
    layout(set = 1, binding = 1) buffer C { uint c; };
    layout(set = 1, binding = 5) uniform D { uint d; };
    void main() { result.v[gl_WorkGroupID.x] = uvec4(a, b, c, d)[gl_WorkGroupID.x]; })",
                               layout);
  EXPECT_EQ(results(shader, layout, 4,
                    [&](VkCommandBuffer commands) {
                      vkCmdBindDescriptorSets(commands, kCompute, layout, 0, 2, sets.data(), 4,
                                              Words{16, 32, 0, 0}.data());
                      vkCmdBindDescriptorSets(commands, kCompute, layout, 1, 1, sets.data(), 2, Words{48, 64}.data());
                    }),
            (Words{11, 22, 13, 24}));
}

TEST_F(Descriptors, AVariableCountIsUpdatedAfterBindAndChecked) {
  const VkDescriptorBindingFlags flags = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT |
                                         VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT |
                                         VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo bindingFlags{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 1, &flags};
  VkDescriptorSetLayout array = setLayout({{0, kStorageBuffer, 50, kComputeStage}},
                                          VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT, &bindingFlags);
  const uint32_t count = 2;
  const VkDescriptorSetVariableDescriptorCountAllocateInfo variable{
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1, &count};
  VkDescriptorSet set = allocate(array, &variable);
  VkPipelineLayout layout = pipelineLayout({array});
  const auto bindThenWrite = [&](VkCommandBuffer commands) {
    vkCmdBindDescriptorSets(commands, kCompute, layout, 0, 1, &set, 0, nullptr);
    write(set, 0, 0, {holding(7), holding(8)});
  };
  EXPECT_EQ(results(pipeline(kGatherArray, layout), layout, 3, bindThenWrite), (Words{7, 8, 0}));
  EXPECT_THAT(takeFaults(), ElementsAre(Field(&Fault::kind, "out-of-bounds")));
}

TEST_F(Descriptors, TemplatesWriteBuffersAndInlineBlocks) {
  constexpr VkDescriptorType kInline = VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  VkDescriptorSetLayout layout = setLayout({{0, kInline, 12, kComputeStage}, {1, kStorageBuffer, 2, kComputeStage}});
  struct Item {
    uint32_t word;
    VkDescriptorBufferInfo info;
  };
  const std::array<Item, 2> data{{{40, holding(1)}, {0, holding(2)}}};
  const std::array<VkDescriptorUpdateTemplateEntry, 2> entries{
      {{0, 8, 4, kInline, offsetof(Item, word), 0}, {1, 0, 2, kStorageBuffer, offsetof(Item, info), sizeof(Item)}}};
  VkDescriptorSet set = allocate(layout);
  vkUpdateDescriptorSetWithTemplate(device(), set,
                                    make(vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                                         {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 2,
                                          entries.data(), VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, layout}),
                                    data.data());
  const uint32_t word = 30;
  const VkWriteDescriptorSetInlineUniformBlock block{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                     nullptr, 4, &word};
  const VkWriteDescriptorSet update{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &block, set, 0, 4, 4, kInline};
  vkUpdateDescriptorSets(device(), 1, &update, 0, nullptr);
  EXPECT_EQ(results(kPrelude + R"(
    layout(binding = 0) uniform Block { uvec3 words; };
    layout(binding = 1) buffer In { uint value; } items[2];
    void main() { uint i = gl_WorkGroupID.x; result.v[i] = words[i + 1] + items[i].value; })",
                    layout, set, 2),
            (Words{31, 42}));
}

TEST_F(Descriptors, APushChangesOnlyItsOwnElementsAndOnlyLaterDispatches) {
  options.extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME};
  VkPipelineLayout layout = pipelineLayout(
      {setLayout({{0, kStorageBuffer, 2, kComputeStage}}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR)});
  VkPipeline digits = pipeline(kPrelude + R"(
    layout(binding = 0) buffer In { uint value; } items[2];
    void main() { result.v[0] = result.v[0] * 100 + items[0].value * 10 + items[1].value; })",
                               layout);
  const auto pushTwice = [&](VkCommandBuffer commands) {
    const auto push = [&](uint32_t element, const Infos& infos) {
      const VkWriteDescriptorSet update = writeOf(VK_NULL_HANDLE, 0, element, infos);
      EXTENSION(vkCmdPushDescriptorSetKHR)(commands, kCompute, layout, 0, 1, &update);
    };
    push(0, {holding(1), holding(2)});
    vkCmdDispatch(commands, 1, 1, 1);
    fullBarrier(commands);
    push(1, {holding(3)});
  };
  EXPECT_EQ(results(digits, layout, 1, pushTwice), Words{99'12'13});
}

TEST_F(Descriptors, ANullDescriptorReadsZeroAndIsNoFaultWithItsFeature) {
  VkPhysicalDeviceRobustness2FeaturesEXT features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                                  .nullDescriptor = VK_TRUE};
  options.extensions = {VK_EXT_ROBUSTNESS_2_EXTENSION_NAME};
  options.extensionFeatures = &features;
  VkDescriptorSetLayout layout = setLayout({{0, kStorageBuffer, 2, kComputeStage}});
  VkDescriptorSet set = allocate(layout);
  write(set, 0, 0, {holding(4), holding(5)});
  write(set, 0, 1, {{VK_NULL_HANDLE, 0, VK_WHOLE_SIZE}});
  EXPECT_EQ(results(kGatherArray, layout, set, 2), (Words{4, 0}));
  EXPECT_EQ(takeFaults().size(), 0U);

  // The feature does not cover a set that was never bound.
  restart();
  options.validate = false;
  VkPipelineLayout unbound = pipelineLayout({setLayout(
      {{0, kStorageBuffer, 1, kComputeStage}, {1, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, kComputeStage}})});
  VkPipeline reader = pipeline(kPrelude + R"(
    layout(binding = 0) buffer In { uint value; };
    layout(binding = 1) uniform usamplerBuffer texels;
    void main() {
      result.v[0] = value;
      result.v[0] += texelFetch(texels, 0).x;
    })",
                               unbound);
  EXPECT_EQ(results(reader, unbound, 1, [](VkCommandBuffer /*commands*/) {}), Words{0});
  const auto saysUnbound = Field(&Fault::json, testing::HasSubstr("set is not bound"));
  EXPECT_THAT(takeFaults(), ElementsAre(saysUnbound, saysUnbound));
}

TEST_F(Descriptors, APoolRunsOutOfSetsUntilOneIsFreed) {
  options.validate = false;
  VkDescriptorSetLayout layout = setLayout({{0, kStorageBuffer, 1, kComputeStage}});
  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr,
                                         pool(1, VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT), 1, &layout};
  std::array<VkDescriptorSet, 2> sets{};
  check(vkAllocateDescriptorSets(device(), &info, sets.data()));
  EXPECT_EQ(vkAllocateDescriptorSets(device(), &info, &sets[1]), VK_ERROR_OUT_OF_POOL_MEMORY);
  check(vkFreeDescriptorSets(device(), info.descriptorPool, 2, sets.data()));
  EXPECT_EQ(vkAllocateDescriptorSets(device(), &info, sets.data()), VK_SUCCESS);
  check(vkResetDescriptorPool(device(), info.descriptorPool, 0));
  EXPECT_EQ(vkAllocateDescriptorSets(device(), &info, sets.data()), VK_SUCCESS);
}

class DescriptorBuffers : public Descriptors {
 protected:
  static constexpr VkBufferUsageFlags kUsage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
  static constexpr size_t kDescriptorBytes = 16;

  DescriptorBuffers() {
    options.extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME};
    options.extensionFeatures = &features_;
  }

  // A descriptor buffer with a descriptor for each address.
  Buffer describe(const std::vector<VkDeviceAddress>& addresses) {
    const Buffer table = gpu().buffer("table", addresses.size() * kDescriptorBytes, kUsage);
    for (size_t index = 0; index < addresses.size(); ++index) {
      const VkDescriptorAddressInfoEXT range{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr, addresses[index],
                                             16};
      const VkDescriptorGetInfoEXT info{
          VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, kStorageBuffer, {.pStorageBuffer = &range}};
      EXTENSION(vkGetDescriptorEXT)(device(), &info, kDescriptorBytes, table.data<char>() + index * kDescriptorBytes);
    }
    return table;
  }

  VkDeviceAddress addressOf(uint32_t value) {
    const VkDeviceSize offset = holding(value).offset;
    return numbers.address + offset;
  }

  Words gather(const Buffer& table, VkDeviceSize offset, uint32_t count) {
    VkPipelineLayout layout = pipelineLayout({setLayout({{0, kStorageBuffer, count, kComputeStage}},
                                                        VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT)});
    VkPipeline shader = pipeline(kGatherArray, layout, VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT);
    return results(shader, layout, count, [&](VkCommandBuffer commands) {
      const VkDescriptorBufferBindingInfoEXT binding{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                                     table.address, kUsage};
      const uint32_t index = 0;
      EXTENSION(vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
      EXTENSION(vkCmdSetDescriptorBufferOffsetsEXT)(commands, kCompute, layout, 0, 1, &index, &offset);
    });
  }

 private:
  VkPhysicalDeviceDescriptorBufferFeaturesEXT features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, nullptr, VK_TRUE, VK_TRUE};
};

TEST_F(DescriptorBuffers, HoldSetsAtAnyOffset) {
  EXPECT_EQ(gather(describe({addressOf(1), addressOf(2), addressOf(3)}), kDescriptorBytes, 2), (Words{2, 3}));
}

TEST_F(DescriptorBuffers, BeyondTheLimitAreRefusedByName) {
  options.validate = false;
  const std::vector<VkDescriptorBufferBindingInfoEXT> bindings(33);
  const auto bind = [&](VkCommandBuffer commands) {
    EXTENSION(vkCmdBindDescriptorBuffersEXT)(commands, bindings.size(), bindings.data());
  };
  EXPECT_EQ(refusal([&] { gpu().submit(bind); }), "descriptor buffer 32 is beyond maxDescriptorBufferBindings");
}

TEST_F(DescriptorBuffers, AreCheckedAtTheirEndAndAfterTheirDeath) {
  options.validate = false;
  const Buffer table = describe({addressOf(1), addressOf(2)});
  EXPECT_EQ(gather(table, kDescriptorBytes, 2), (Words{2, 0}));
  gpu().destroy(table);
  EXPECT_EQ(gather(table, 0, 1), Words{0});
  const std::vector<Fault> faults = takeFaults();
  ASSERT_THAT(faults, ElementsAre(Field(&Fault::kind, "out-of-bounds"), Field(&Fault::kind, "use-after-free")));
  EXPECT_THAT(faults, testing::Each(Field(&Fault::buffer, "table")));
  EXPECT_EQ(faults[0]["buffer/offset"], "32");
}

TEST_F(DescriptorBuffers, AForgedDescriptorCannotReachTheHost) {
  options.validate = false;
  const Words secret(4, 1234);
  EXPECT_EQ(gather(describe({reinterpret_cast<VkDeviceAddress>(secret.data())}), 0, 1), Words{0});
  EXPECT_THAT(takeFaults(), ElementsAre(Field(&Fault::kind, "wild-pointer")));
}

TEST_F(DescriptorBuffers, WorkAtOnceWhenTheyComeBackWhileAnotherQueueIsBusy) {
  options.validate = false;
  options.queueCount = 2;
  const Buffer flags = buffer("flags", 8);
  VkPipelineLayout spinLayout = pipelineLayout();
  VkPipeline spin = pipeline(R"(
    layout(push_constant) uniform Push { Uints flags; };
    void main() { atomicExchange(flags.v[0], 1); while (atomicOr(flags.v[1], 0) == 0) {} })",
                             spinLayout);
  VkCommandBuffer spinning = recorded([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, kCompute, spin);
    vkCmdPushConstants(commands, spinLayout, kComputeStage, 0, sizeof(flags.address), &flags.address);
    vkCmdDispatch(commands, 1, 1, 1);
  });

  const Buffer descriptors = describe({addressOf(7)});
  VkDeviceMemory memory =
      make(vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, kDescriptorBytes});
  void* mapping = nullptr;
  check(vkMapMemory(device(), memory, 0, VK_WHOLE_SIZE, 0, &mapping));
  std::memcpy(mapping, descriptors.data(), kDescriptorBytes);
  const auto createAt = [&](VkDeviceAddress address) {
    const VkBufferOpaqueCaptureAddressCreateInfo at{VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO,
                                                    nullptr, address};
    const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &at,
                                  VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, kDescriptorBytes, kUsage};
    Buffer table;
    check(vkCreateBuffer(device(), &info, nullptr, &table.handle));
    check(vkBindBufferMemory(device(), table.handle, memory, 0));
    const VkBufferDeviceAddressInfo query{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, table.handle};
    table.address = vkGetBufferDeviceAddress(device(), &query);
    return table;
  };
  const Buffer captured = createAt(0);

  VkQueue other = VK_NULL_HANDLE;
  vkGetDeviceQueue(device(), gpu().queueFamily(), 1, &other);
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &spinning};
  check(vkQueueSubmit(other, 1, &submit, VK_NULL_HANDLE));
  while (std::atomic_ref(flags.data()[0]) == 0) std::this_thread::yield();
  vkDestroyBuffer(device(), captured.handle, nullptr);
  const Buffer replayed = createAt(captured.address);
  own(replayed.handle, vkDestroyBuffer);
  EXPECT_EQ(gather(replayed, 0, 1), Words{7});
  std::atomic_ref(flags.data()[1]) = 1;
  check(vkQueueWaitIdle(other));
}

TEST_F(DescriptorBuffers, CaptureDataBringsABufferBackAtItsAddress) {
  options.validate = false;  // the layer wants the capture structure even when there is nothing yet to replay
  uint64_t data = 0;
  const VkOpaqueCaptureDescriptorDataCreateInfoEXT replay{
      VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT, nullptr, &data};
  const auto createAndCapture = [&](const void* next) {
    VkBuffer made = make(vkCreateBuffer, vkDestroyBuffer,
                         {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, next,
                          VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT, 64, kUsage});
    const VkBufferCaptureDescriptorDataInfoEXT info{VK_STRUCTURE_TYPE_BUFFER_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, nullptr,
                                                    made};
    check(EXTENSION(vkGetBufferOpaqueCaptureDescriptorDataEXT)(device(), &info, &data));
    const VkBufferDeviceAddressInfo address{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, made};
    return vkGetBufferDeviceAddress(device(), &address);
  };
  createAndCapture(nullptr);
  const VkDeviceAddress second = createAndCapture(nullptr);
  restart();
  EXPECT_EQ(createAndCapture(&replay), second);
}

}  // namespace
}  // namespace scoria::tests
