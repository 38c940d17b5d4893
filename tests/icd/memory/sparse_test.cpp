// Sparse buffers and images: every way to reach their pages, and the pages that have no memory.
#include <array>
#include <numeric>

#include "tests/icd/memory/memory_test.hpp"

namespace scoria::tests {
namespace {

constexpr uint64_t kBlock = 65536;
constexpr uint32_t kBlockWords = kBlock / 4;
constexpr VkBufferCreateFlags kBinding = VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
constexpr VkBufferCreateFlags kResidency = kBinding | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
constexpr VkBufferCreateFlags kAliased = kResidency | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;

VkSparseMemoryBind page(uint64_t block, const Buffer& memory, uint64_t memoryBlock = 0) {
  return {block * kBlock, kBlock, memory.memory, memoryBlock * kBlock};
}

class Sparse : public MemoryTest {
 protected:
  Buffer filled(uint32_t word, uint64_t blocks = 1) {
    const Buffer memory = allocate(blocks * kBlock);
    std::fill_n(memory.data(), blocks * kBlockWords, word);
    return memory;
  }

  void bindAndWait(const VkBindSparseInfo& info) {
    check(vkQueueBindSparse(gpu().queue(), 1, &info, VK_NULL_HANDLE));
    check(vkQueueWaitIdle(gpu().queue()));
  }

  void bindPages(const Buffer& sparse, const std::vector<VkSparseMemoryBind>& pages) {
    const VkSparseBufferMemoryBindInfo binds{sparse.handle, static_cast<uint32_t>(pages.size()), pages.data()};
    bindAndWait({.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1, .pBufferBinds = &binds});
  }

  // Pages of ones and twos, a hole, and a page of threes.
  Buffer patchwork(VkBufferCreateFlags flags = kResidency) {
    const Buffer sparse = create("sparse", 4 * kBlock, flags);
    twos = filled(2);
    ones = filled(1);
    threes = filled(3);
    bindPages(sparse, {page(0, ones), page(1, twos), page(3, threes)});
    return sparse;
  }

  Words wordsAt(const Buffer& sparse, uint32_t first) {
    const Buffer out = buffer("out", Words(64, 9));
    run(kCopyAll, {.push = {sparse, out, first}});
    return out.read();
  }

  Buffer ones;
  Buffer twos;
  Buffer threes;
};

TEST_F(Sparse, PointersReadZerosFromHolesAndLoseTheirStores) {
  for (const Settings& settings : {Settings{}, Settings{{"SCORIA_CHECKS", "all"}}, Settings{{"SCORIA_CHECKS", "off"}},
                                   Settings{{"SCORIA_DEBUG", "1"}}}) {
    options.settings = settings;
    const Buffer sparse = patchwork();
    EXPECT_EQ(wordsAt(sparse, kBlockWords - 40), repeated({{40, 1}, {24, 2}}));
    run(kStoreAll, {.push = {sparse.address + 2 * kBlock - 40}});
    EXPECT_EQ(wordsAt(sparse, 2 * kBlockWords - 20), repeated({{10, 2}, {10, 7}, {44, 0}}));
    run(withArguments("void main() { a.v[n + gl_GlobalInvocationID.x] = 8; }"),
        {.push = {sparse, sparse, 3 * kBlockWords - 32}});
    EXPECT_EQ(wordsAt(sparse, 3 * kBlockWords - 31), repeated({{31, 0}, {32, 8}, {1, 3}}));
    closeGpu();
  }
}

TEST_F(Sparse, DescriptorsAtomicsAndVectorsCrossPages) {
  const Buffer sparse = patchwork();
  const Buffer out = buffer("out", 40);
  run(R"(layout(binding = 0, scalar) buffer Vectors { uint pad[2]; uvec4 v[]; };
         layout(binding = 1) buffer Counters { uint c[]; };
         layout(binding = 2, scalar) buffer Out { uvec4 across[2]; uint old[2]; };
         void main() {
           across[0] = v[4095]; across[1] = v[8191];
           v[4095] = uvec4(4, 5, 6, 7);
           old[0] = atomicAdd(c[2 * 16384 + 9], 5) + atomicAdd(c[2 * 16384 + 9], 5);
           old[1] = atomicAdd(c[3 * 16384], 5);
         })",
      {.bindings = {sparse, sparse, out}});
  EXPECT_EQ(out.read(), (Words{1, 1, 2, 2, 2, 2, 0, 0, 0, 3}));
  EXPECT_EQ((Words{ones.data()[kBlockWords - 1], twos.data()[0], threes.data()[0]}), (Words{5, 6, 8}));
}

TEST_F(Sparse, TexelBuffersCrossPages) {
  const Buffer sparse = patchwork();
  const Buffer out = buffer("out", 512);
  const VkBufferView view = gpu().view(sparse, VK_FORMAT_R32_UINT);
  run(R"(layout(local_size_x = 64) in;
         layout(binding = 0) uniform usamplerBuffer texels;
         layout(binding = 1) writeonly uniform uimageBuffer plain;
         layout(binding = 2, r32ui) uniform uimageBuffer counters;
         layout(binding = 3) buffer Out { uint fetched[64]; uint old[64]; };
         void main() {
           int i = int(gl_LocalInvocationIndex);
           fetched[i] = texelFetch(texels, 2 * 16384 - 10 + i).x;
           imageStore(plain, 16384 - 2 + i, uvec4(100 + i));
           old[i] = imageAtomicAdd(counters, 3 * 16384 - 60 + i, 1);
         })",
      {.bindings = {Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, {view}),
                    Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {view}),
                    Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {view}), out}});
  EXPECT_EQ(out.read(), repeated({{10, 2}, {54 + 60, 0}, {4, 3}}));
  EXPECT_EQ((Words{ones.data()[kBlockWords - 1], twos.data()[0], threes.data()[3], threes.data()[4]}),
            (Words{101, 102, 4, 3}));
}

TEST_F(Sparse, TransfersCrossPages) {
  const Buffer sparse = patchwork();
  const Words update(4, 6);
  const Image image = gpu().image({.format = VK_FORMAT_R32_UINT, .extent = {2, 2, 1}});
  VkBufferImageCopy region = image.wholeLevel(0);
  region.bufferOffset = 2 * kBlock - 12;
  gpu().upload(image, sparse, region);
  EXPECT_EQ(gpu().download(image, 16).read(), (Words{2, 2, 2, 0}));

  region.bufferOffset = kBlock - 12;
  region.bufferRowLength = 4;
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, sparse.handle, 1, &region);
    vkCmdUpdateBuffer(commands, sparse.handle, 3 * kBlock - 8, 16, update.data());
  });
  const Buffer out = buffer("out", Words(12, 9));
  copy(sparse, out, {kBlock - 16, 0, 32});
  copy(sparse, out, {3 * kBlock - 4, 32, 16});
  EXPECT_EQ(out.read(), (Words{1, 2, 2, 1, 2, 2, 0, 2, 0, 6, 6, 3}));
}

TEST_F(Sparse, DrawsTakeVerticesIndicesAndCountsAcrossPages) {
  const Buffer sparse = create("sparse", 5 * kBlock, kResidency);
  const Buffer memory = filled(0, 4);
  bindPages(sparse, {page(0, memory, 3), page(1, memory, 2), page(2, memory, 1), page(3, memory, 0)});
  const auto put = [&](uint64_t offsetBytes, const auto& values) {
    const Buffer staged = buffer("staged", values);
    copy(staged, sparse, {0, offsetBytes, staged.sizeBytes});
  };
  put(kBlock - 24, std::vector<float>{-1, -1, 0, 1, 3, -1, 0, 1, -1, 3, 0, 1});
  put(2 * kBlock - 4, Words{2, 1, 0});
  put(4 * kBlock - 8, Words{3, 1});  // the rest of the draw's parameters are in the hole
  const Draw draw{.commands = [&](VkCommandBuffer commands) {
    const VkDeviceSize offset = kBlock - 24;
    vkCmdBindVertexBuffers(commands, 0, 1, &sparse.handle, &offset);
    vkCmdBindIndexBuffer(commands, sparse.handle, 2 * kBlock - 4, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexedIndirect(commands, sparse.handle, 4 * kBlock - 8, 1, 0);
  }};
  EXPECT_EQ(picture(paint(2, 2, {draw})), (Picture{"11", "11"}));
}

TEST_F(Sparse, HugeBufferIsFilledOnlyWhereItIsResident) {
  constexpr uint64_t kBlocks = (uint64_t{64} << 30) / kBlock;
  const Buffer sparse = create("sparse", kBlocks * kBlock, kResidency);
  const Buffer memory = filled(0, 2);
  bindPages(sparse, {page(5, memory, 1), page(kBlocks - 1, memory)});
  gpu().submit([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, sparse.handle, 0, VK_WHOLE_SIZE, 4); });
  run(kStoreAll, {.push = {sparse.address + sparse.sizeBytes - 256}});
  EXPECT_EQ(memory.read(), repeated({{kBlockWords - 64, 4}, {64, 7}, {kBlockWords, 4}}));

  run(kStoreAll, {.push = {sparse.address + sparse.sizeBytes - 252}});
  EXPECT_EQ(onlyFault().kind, "out-of-bounds");
}

TEST_F(Sparse, HoleIsAFaultOnlyWithoutResidency) {
  options.validate = false;
  const Buffer sparse = patchwork(kBinding);
  EXPECT_THAT(wordsAt(sparse, 2 * kBlockWords - 64), Each(2));
  EXPECT_THAT(takeFaults(), IsEmpty());

  EXPECT_EQ(wordsAt(sparse, 2 * kBlockWords - 63), repeated({{63, 2}, {1, 0}}));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "wild-pointer");
  EXPECT_EQ(fault["buffer/offset"], std::to_string(2 * kBlock));
  EXPECT_THAT(fault["detail"], HasSubstr("no memory is bound to this page"));

  copy(sparse, buffer("out", 16), {3 * kBlock - 8, 0, 16});
  EXPECT_EQ(onlyFault()["command"], "vkCmdCopyBuffer");
}

TEST_F(Sparse, FreedMemoryIsAFaultUntilItsPagesAreUnbound) {
  options.validate = false;
  const Buffer sparse = patchwork();
  bindPages(sparse, {page(3, {})});
  freeMemory(threes);
  freeMemory(twos);
  EXPECT_THAT(wordsAt(sparse, 3 * kBlockWords), Each(0));
  EXPECT_THAT(wordsAt(sparse, kBlockWords - 64), Each(1));
  EXPECT_THAT(takeFaults(), IsEmpty());

  EXPECT_THAT(wordsAt(sparse, kBlockWords), Each(0));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "use-after-free");
  EXPECT_EQ(fault["released/by"], "free-memory");
}

TEST_F(Sparse, AliasedPagesAreTheSameBytesToTheRaceCheck) {
  options.settings["SCORIA_CHECKS"] = "all";
  const Buffer sparse = create("sparse", 3 * kBlock, kAliased);
  const Buffer memory = filled(0);
  bindPages(sparse, {page(0, memory), page(2, memory)});
  const Buffer out = buffer("out", 256);
  const Kernel writer(gpu(), glsl(kStoreAll), {.push = {sparse}});
  const Kernel reader(gpu(), glsl(kCopyAll), {.push = {sparse, out, 2 * kBlockWords}});
  for (const bool isOrdered : {true, false}) {
    gpu().submit([&](VkCommandBuffer commands) {
      writer.dispatch(commands);
      if (isOrdered) fullBarrier(commands);
      reader.dispatch(commands);
    });
    EXPECT_THAT(out.read(), Each(7));
    EXPECT_EQ(takeFaults().size(), isOrdered ? 0U : 1U);
  }
}

TEST_F(Sparse, BindWaitsForItsTimelineAndSignalsIt) {
  options.queueCount = 2;
  const Buffer sparse = patchwork();
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo created{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore timeline = VK_NULL_HANDLE;
  check(vkCreateSemaphore(device(), &created, nullptr, &timeline));
  gpu().onClose([on = device(), timeline] { vkDestroySemaphore(on, timeline, nullptr); });
  VkQueue other = VK_NULL_HANDLE;
  vkGetDeviceQueue(device(), gpu().queueFamily(), 1, &other);

  const std::array<uint64_t, 2> values{1, 2};
  const VkTimelineSemaphoreSubmitInfo order{
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, values.data(), 1, &values[1]};
  const VkSparseMemoryBind bind = page(0, filled(5));
  const VkSparseBufferMemoryBindInfo binds{sparse.handle, 1, &bind};
  const VkBindSparseInfo info{
      VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, &order, 1, &timeline, 1, &binds, 0, nullptr, 0, nullptr, 1, &timeline};
  check(vkQueueBindSparse(other, 1, &info, VK_NULL_HANDLE));
  EXPECT_THAT(wordsAt(sparse, 0), Each(1));

  const VkSemaphoreSignalInfo go{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
  check(vkSignalSemaphore(device(), &go));
  const VkSemaphoreWaitInfo done{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &values[1]};
  check(vkWaitSemaphores(device(), &done, UINT64_MAX));
  EXPECT_THAT(wordsAt(sparse, 0), Each(5));
}

TEST_F(Sparse, ReplayGetsItsAddressBack) {
  constexpr VkBufferCreateFlags kFlags = kResidency | VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
  create("first", kBlock, kFlags);
  const VkDeviceAddress captured = create("sparse", uint64_t{8} << 30, kFlags).address;
  closeGpu();
  const Buffer sparse = create("sparse", uint64_t{8} << 30, kFlags, captured);
  const Buffer memory = allocate(kBlock, 0, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT);
  bindPages(sparse, {page(100000, memory)});
  run(kStoreAll, {.push = {captured + 100000 * kBlock}});
  EXPECT_EQ(memory.data()[63], 7U);
}

TEST_F(Sparse, BindingReportFollowsEachRange) {
  VkPhysicalDeviceAddressBindingReportFeaturesEXT feature{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ADDRESS_BINDING_REPORT_FEATURES_EXT, nullptr, VK_TRUE};
  options.extensions = {VK_EXT_DEVICE_ADDRESS_BINDING_REPORT_EXTENSION_NAME};
  options.extensionFeatures = &feature;
  options.validate = false;
  const Buffer sparse = create("sparse", 3 * kBlock, kResidency);
  const Buffer memory = filled(0, 3);
  std::vector<VkDeviceAddressBindingCallbackDataEXT> heard;
  const VkDebugUtilsMessengerCreateInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT,
      .pfnUserCallback = [](auto, auto, const VkDebugUtilsMessengerCallbackDataEXT* data, void* list) -> VkBool32 {
        static_cast<decltype(heard)*>(list)->push_back(
            *static_cast<const VkDeviceAddressBindingCallbackDataEXT*>(data->pNext));
        return VK_FALSE;
      },
      .pUserData = &heard};
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  check(gpu().function<PFN_vkCreateDebugUtilsMessengerEXT>("vkCreateDebugUtilsMessengerEXT")(gpu().instance(), &info,
                                                                                             nullptr, &messenger));
  bindPages(sparse, {{0, 3 * kBlock, memory.memory}, page(1, {})});
  freeMemory(memory);
  gpu().function<PFN_vkDestroyDebugUtilsMessengerEXT>("vkDestroyDebugUtilsMessengerEXT")(gpu().instance(), messenger,
                                                                                         nullptr);

  std::string story;
  for (const auto& each : heard) {
    story += (each.bindingType == VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT ? " +" : " -") +
             std::to_string((each.baseAddress - sparse.address) / kBlock) + ":" + std::to_string(each.size / kBlock);
  }
  EXPECT_EQ(story, " +0:3 -1:1 -0:1 -2:1");
}

TEST_F(Sparse, BadBindsAreRefused) {
  options.validate = false;
  const Buffer sparse = patchwork();
  EXPECT_THAT(refusal([&] { bindPages(sparse, {page(4, ones)}); }), HasSubstr("lies beyond a resource of 262144"));
  EXPECT_THAT(refusal([&] { bindPages(sparse, {page(0, ones, 1)}); }), HasSubstr("does not fit at offset 65536"));
  EXPECT_THAT(refusal([&] { bindPages(sparse, {{64, kBlock}}); }), HasSubstr("multiples of the block size"));
  EXPECT_THAT(refusal([&] { bindPages(buffer("plain", kBlock), {page(0, ones)}); }),
              HasSubstr("not created as sparse"));
  EXPECT_THAT(wordsAt(sparse, 0), Each(1));
}

TEST_F(Sparse, ImagesShareScatteredPagesAndNeedThemAll) {
  options.validate = false;
  const auto makeImage = [&](const std::vector<VkSparseMemoryBind>& pages) {
    Image image{.format = VK_FORMAT_R32_UINT, .extent = {128, 192, 1}};
    const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                 .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT,
                                 .imageType = VK_IMAGE_TYPE_2D,
                                 .format = image.format,
                                 .extent = image.extent,
                                 .mipLevels = 1,
                                 .arrayLayers = 1,
                                 .samples = VK_SAMPLE_COUNT_1_BIT,
                                 .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    check(vkCreateImage(device(), &info, nullptr, &image.handle));
    gpu().onClose([on = device(), image] { vkDestroyImage(on, image.handle, nullptr); });
    const VkSparseImageOpaqueMemoryBindInfo binds{image.handle, static_cast<uint32_t>(pages.size()), pages.data()};
    bindAndWait({.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .imageOpaqueBindCount = 1, .pImageOpaqueBinds = &binds});
    return image;
  };
  const Buffer first = filled(1);
  const Buffer second = filled(2, 2);
  const Image image = makeImage({page(0, first), page(1, second, 1)});
  const Image alias = makeImage({page(1, second, 1), page(0, first)});
  Words texels(size_t{128} * 192);
  std::iota(texels.begin(), texels.end(), 0);
  gpu().upload(image, buffer("texels", texels), image.wholeLevel(0));
  EXPECT_EQ(gpu().download(alias, texels.size() * 4).read(), texels);
  EXPECT_EQ(second.data()[0], 2U);
  EXPECT_THAT(takeFaults(), IsEmpty());

  gpu().download(makeImage({page(0, first)}), texels.size() * 4);
  EXPECT_EQ(onlyFault().kind, "wild-pointer");
  freeMemory(second);
  gpu().download(image, texels.size() * 4);
  EXPECT_EQ(onlyFault().kind, "use-after-free");
  EXPECT_THAT(allocate(2 * kBlock).read(), Each(0));
}

}  // namespace
}  // namespace scoria::tests
