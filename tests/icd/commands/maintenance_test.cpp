// The small additions of VK_KHR_maintenance5 and VK_KHR_maintenance6, and the host's copies of images.
#include "tests/icd/commands/command_test.hpp"

namespace scoria::tests {
namespace {

using Maintenance = NewCommandTest;

class InlineModule : public NewCommandTest {
 protected:
  VkResult create(const Spirv& module, VkPipelineLayout layout, VkPipelineCreateFlags older,
                  VkPipelineCreateFlags2 newer) {
    const VkDebugUtilsObjectNameInfoEXT name{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                             .pObjectName = "inline"};
    const VkShaderModuleCreateInfo code{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, &name, 0,
                                        module.size() * sizeof(uint32_t), module.data()};
    const VkPipelineCreateFlags2CreateInfo flags{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr, newer};
    const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                           .pNext = &flags,
                                           .flags = older,
                                           .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                     .pNext = &code,
                                                     .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                     .pName = "main"},
                                           .layout = layout};
    const VkResult result = vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline);
    gpu().onClose([owner = device(), made = pipeline] { vkDestroyPipeline(owner, made, nullptr); });
    return result;
  }

  VkPipeline pipeline = VK_NULL_HANDLE;
};

TEST_F(InlineModule, RunsAndTakesTheNewerFlags) {
  const Buffer data = buffer("data", 4);
  const Arguments arguments(gpu(), VK_PIPELINE_BIND_POINT_COMPUTE, {uint32_t{0}}, {data});
  const Spirv module = glsl(
      "layout(binding = 0) buffer Data { uint v; }; layout(push_constant) uniform Push { uint n; };\nvoid main() { v = "
      "n; }");
  constexpr uint32_t kNoCompile = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
  EXPECT_EQ(create(module, arguments.layout(), 0, kNoCompile), VK_PIPELINE_COMPILE_REQUIRED);
  ASSERT_EQ(create(module, arguments.layout(), kNoCompile, 0), VK_SUCCESS);
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    arguments.bind(commands);
    const uint32_t value = 42;
    const VkPushConstantsInfo push{VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO,
                                   nullptr,
                                   arguments.layout(),
                                   VK_SHADER_STAGE_COMPUTE_BIT,
                                   0,
                                   sizeof(value),
                                   &value};
    SCORIA_COMMAND(vkCmdPushConstants2KHR)(commands, &push);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(data.read(), Words{42});
}

TEST_F(InlineModule, IsRefusedByItsName) {
  const Arguments arguments(gpu(), VK_PIPELINE_BIND_POINT_COMPUTE, {}, {});
  EXPECT_THAT(refusal([&] { check(create({1, 2, 3}, arguments.layout(), 0, 0)); }),
              testing::HasSubstr("cannot compile shader \"inline\""));
}

TEST_F(Maintenance, AlphaAloneIsDrawnAndSampledWithNoColour) {
  const Image alpha = target(1, 1, VK_FORMAT_A8_UNORM);
  render({.colors = {alpha}}, {{.fragment = writes("1, 1, 1, 0.2")}});
  EXPECT_EQ(texels<uint8_t>(alpha), std::vector<uint8_t>{51});

  VkSampler sampler = gpu().sampler(
      {.addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE});
  const Buffer read = buffer("read", 32);
  run(R"(layout(binding = 0) uniform sampler2D t; layout(push_constant) uniform Push { Vec4s read; };
         void main() { for (int i = 0; i < 2; ++i) read.v[i] = textureLod(t, vec2(i + 0.5, 0.5), 0); })",
      {.push = {read},
       .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                      {{sampler, alpha.view, VK_IMAGE_LAYOUT_GENERAL}})}});
  EXPECT_EQ(read.read<float>(), (Floats{0, 0, 0, 0.2F, 0, 0, 0, 1}));
}

TEST_F(Maintenance, AlphaCanLeadBlueGreenAndRed) {
  const Image image = target(1, 1, VK_FORMAT_A1B5G5R5_UNORM_PACK16);
  render({.colors = {image}}, {{.fragment = writes("1, 0, 1 / 31.0, 1")}});
  EXPECT_EQ(texels<uint16_t>(image), std::vector<uint16_t>{0b1'00001'00000'11111});
}

TEST_F(Maintenance, GivesTheLayoutOfAnImageThatIsNotMade) {
  const VkImageCreateInfo image{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                .imageType = VK_IMAGE_TYPE_2D,
                                .format = VK_FORMAT_R32_UINT,
                                .extent = {4, 4, 1},
                                .mipLevels = 2,
                                .arrayLayers = 2,
                                .samples = VK_SAMPLE_COUNT_1_BIT};
  const VkImageSubresource2 subresource{
      VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1}};
  const VkDeviceImageSubresourceInfo info{VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, nullptr, &image,
                                          &subresource};
  VkSubresourceHostMemcpySize copied{VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE};
  VkSubresourceLayout2 layout{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2, &copied};
  SCORIA_COMMAND(vkGetDeviceImageSubresourceLayoutKHR)(device(), &info, &layout);
  EXPECT_EQ(layout.subresourceLayout.offset, (16 + 4 + 16) * 4);
  EXPECT_EQ(layout.subresourceLayout.rowPitch, 8);
  EXPECT_EQ(copied.size, 16);
}

TEST_F(Maintenance, EachBindingHasItsOwnResult) {
  const Buffer whole = buffer("whole", 64);
  std::array<VkResult, 2> results{VK_NOT_READY, VK_NOT_READY};
  std::array<VkBindMemoryStatus, 2> statuses{};
  std::array<VkBindBufferMemoryInfo, 2> binds{};
  for (size_t i = 0; i < binds.size(); ++i) {
    statuses[i] = {VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, nullptr, &results[i]};
    binds[i] = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, &statuses[i], VK_NULL_HANDLE, whole.memory};
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = i == 0 ? 1U << 20 : 64U,
                                  .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    check(vkCreateBuffer(device(), &info, nullptr, &binds[i].buffer));
  }
  const VkResult outcome = vkBindBufferMemory2(device(), 2, binds.data());
  EXPECT_LT(outcome, VK_SUCCESS);
  EXPECT_EQ(results, (std::array{outcome, VK_SUCCESS}));
  for (const VkBindBufferMemoryInfo& bind : binds) vkDestroyBuffer(device(), bind.buffer, nullptr);
}

TEST_F(Maintenance, MapsThroughTheNewerForm) {
  const Buffer data = buffer("data", Words{1, 2});
  const VkMemoryUnmapInfo unmap{.sType = VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO, .memory = data.memory};
  check(SCORIA_COMMAND(vkUnmapMemory2KHR)(device(), &unmap));
  const VkMemoryMapInfo map{.sType = VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, .memory = data.memory, .offset = 4, .size = 4};
  void* second = nullptr;
  check(SCORIA_COMMAND(vkMapMemory2KHR)(device(), &map, &second));
  EXPECT_EQ(*static_cast<uint32_t*>(second), 2);
}

TEST_F(Maintenance, ListsLayoutsIntoTheCallersOwnArrays) {
  VkImageLayout first = VK_IMAGE_LAYOUT_UNDEFINED;
  VkPhysicalDeviceHostImageCopyProperties copies{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES,
                                                 .copySrcLayoutCount = 1,
                                                 .pCopySrcLayouts = &first};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &copies};
  vkGetPhysicalDeviceProperties2(gpu().physicalDevice(), &properties);
  EXPECT_EQ(first, VK_IMAGE_LAYOUT_GENERAL);
  EXPECT_EQ(copies.copySrcLayoutCount, 1);
  EXPECT_GT(copies.copyDstLayoutCount, 1);
  EXPECT_EQ(copies.pCopyDstLayouts, nullptr);
}

TEST_F(Maintenance, AHostTransitionFromUndefinedUnsetsTexelsAndAHostCopySetsThem) {
  options.settings["SCORIA_CHECKS"] = "all";
  constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  const Image image = gpu().image({.format = VK_FORMAT_R32_UINT,
                                   .extent = {2, 1, 1},
                                   .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
  gpu().upload(image, buffer("earlier", Words{1, 2}), image.wholeLevel(0));
  const VkHostImageLayoutTransitionInfo transition{VK_STRUCTURE_TYPE_HOST_IMAGE_LAYOUT_TRANSITION_INFO,
                                                   nullptr,
                                                   image.handle,
                                                   VK_IMAGE_LAYOUT_UNDEFINED,
                                                   kGeneral,
                                                   image.all()};
  check(SCORIA_COMMAND(vkTransitionImageLayoutEXT)(device(), 1, &transition));
  const uint32_t texel = 5;
  const VkMemoryToImageCopy first{VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, nullptr, &texel,   0, 0,
                                  {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},   {},      {1, 1, 1}};
  const VkCopyMemoryToImageInfo upload{
      VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, 0, image.handle, kGeneral, 1, &first};
  check(SCORIA_COMMAND(vkCopyMemoryToImageEXT)(device(), &upload));

  const auto load = [&](int32_t x) {
    const Buffer loaded = buffer("loaded", 4);
    run(R"(layout(binding = 0, r32ui) uniform uimage2D t; layout(push_constant) uniform Push { Uints loaded; int x; };
           void main() { loaded.v[0] = imageLoad(t, ivec2(x, 0)).x; })",
        {.push = {loaded, x},
         .bindings = {
             Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {{VK_NULL_HANDLE, gpu().view(image), kGeneral}})}});
    return loaded.read()[0];
  };
  EXPECT_EQ(load(0), texel);
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  load(1);
  expectFault("uninitialized-read", "dispatch");
}

TEST_F(Maintenance, TheHostCopiesToBetweenAndFromImages) {
  constexpr VkImageSubresourceLayers kLayers{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, VK_REMAINING_ARRAY_LAYERS};
  constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  const Image square =
      gpu().image({.format = VK_FORMAT_R32_UINT, .extent = {2, 2, 1}, .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT});
  const Image line = gpu().image({.format = VK_FORMAT_R32_UINT,
                                  .extent = {2, 1, 1},
                                  .type = VK_IMAGE_VIEW_TYPE_1D,
                                  .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT});

  const Words rows{1, 2, 9, 3, 4};
  const VkMemoryToImageCopy in{
      VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, nullptr, rows.data(), 3, 0, kLayers, {}, square.extent};
  const VkCopyMemoryToImageInfo upload{
      VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, nullptr, 0, square.handle, kGeneral, 1, &in};
  check(SCORIA_COMMAND(vkCopyMemoryToImageEXT)(device(), &upload));
  EXPECT_EQ(texels<uint32_t>(square), (Words{1, 2, 3, 4}));

  const VkImageCopy2 secondRow{VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, kLayers, {0, 1, 0}, kLayers, {}, line.extent};
  const VkCopyImageToImageInfo across{VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO,
                                      nullptr,
                                      0,
                                      square.handle,
                                      kGeneral,
                                      line.handle,
                                      kGeneral,
                                      1,
                                      &secondRow};
  check(SCORIA_COMMAND(vkCopyImageToImageEXT)(device(), &across));

  Words read(2);
  VkImageToMemoryCopy out{VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY, nullptr, read.data(), 0, 0, kLayers, {}, line.extent};
  const VkCopyImageToMemoryInfo download{
      VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, nullptr, 0, line.handle, kGeneral, 1, &out};
  check(SCORIA_COMMAND(vkCopyImageToMemoryEXT)(device(), &download));
  EXPECT_EQ(read, (Words{3, 4}));

  out.imageOffset.x = 1;
  EXPECT_THAT(refusal([&] { check(SCORIA_COMMAND(vkCopyImageToMemoryEXT)(device(), &download)); }),
              testing::HasSubstr("reaches outside the image"));
}

}  // namespace
}  // namespace scoria::tests
