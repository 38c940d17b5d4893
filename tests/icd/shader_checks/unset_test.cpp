// The `uninit` check of images, attachments and push constants.
#include "tests/icd/faults/fault_test.hpp"
#include "tests/image/driver/image_test.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

constexpr VkSamplerCreateInfo kBilinear{.magFilter = VK_FILTER_LINEAR,
                                        .minFilter = VK_FILTER_LINEAR,
                                        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};

class UnsetImage : public ImageTest {
 protected:
  UnsetImage() { options.settings["SCORIA_CHECKS"] = "default,uninit"; }

  Image blank(VkFormat format, VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT) {
    const Image image = make({.format = format, .extent = {32, 4, 1}, .usage = usage});
    gpu().setName(VK_OBJECT_TYPE_IMAGE, image.handle, "half");
    return image;
  }

  // Its left half is zeros.
  Image halfSet(VkFormat format, VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT) {
    const Image image = blank(format, usage);
    VkBufferImageCopy left = image.wholeLevel(0);
    left.imageExtent.width = 16;
    upload(image, buffer("zeros", 1024), left);
    return image;
  }

  bool isReported(const std::string& declaration, const Binding& binding, const std::string& expression) {
    evaluate(declaration + "/*" + std::to_string(++shaders_) + "*/", binding, expression);
    const std::vector<Fault> faults = takeFaults();
    for (const Fault& fault : faults) EXPECT_EQ(fault.kind + " " + fault["image/name"], "uninitialized-read half");
    return !faults.empty();
  }

  void expectHalfSet(const Image& image) {
    EXPECT_FALSE(isReported("uniform sampler2D t", sampled(image), "texelFetch(t, ivec2(15, 1), 0)")) << image.format;
    EXPECT_TRUE(isReported("uniform sampler2D t", sampled(image), "texelFetch(t, ivec2(24, 1), 0)")) << image.format;
  }

 private:
  uint32_t shaders_ = 0;  // a shader's line is reported only once
};

TEST_F(UnsetImage, IsSeenInEverySizeOfTexel) {
  for (const VkFormat format : {VK_FORMAT_R8_UNORM, VK_FORMAT_R16_SFLOAT, VK_FORMAT_R8G8B8A8_SRGB,
                                VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_BC1_RGB_UNORM_BLOCK})
    expectHalfSet(halfSet(format));
}

TEST_F(UnsetImage, ASmallTexelMayEqualTheMarkersByte) {
  for (const uint8_t value : {0xE3, 0x7C, 0xB5, 0x7F}) {
    const Image image = blank(VK_FORMAT_R8_UNORM);
    upload(image, buffer("texels", std::vector<uint8_t>(128, value)), image.wholeLevel(0));
    evaluate("uniform sampler2D t", sampled(image), "texelFetch(t, ivec2(p), 0)", {{4, 1}, {5, 1}, {6, 1}, {7, 1}});
  }
  EXPECT_THAT(takeFaults(), IsEmpty());
}

TEST_F(UnsetImage, AFilterCountsTheTexelsThatHaveWeight) {
  const Binding floats = sampled(halfSet(VK_FORMAT_R16G16B16A16_SFLOAT), kBilinear);
  EXPECT_EQ(evaluate("uniform sampler2D t", floats, "texture(t, vec2(15.5 / 32, 0.5))"), Floats{0});
  EXPECT_THAT(takeFaults(), IsEmpty());
  EXPECT_TRUE(isReported("uniform sampler2D t", floats, "texture(t, vec2(15.75 / 32, 0.5))"));
  EXPECT_FALSE(isReported("uniform sampler2D t", floats, "textureGather(t, vec2(0.5)).x"));
  EXPECT_TRUE(isReported("uniform sampler2D t", floats, "textureGather(t, vec2(0.5)).y"));
}

TEST_F(UnsetImage, WhatIsThrownAwayIsNoFault) {
  const Binding bytes = sampled(blank(VK_FORMAT_R8G8_UNORM));
  EXPECT_FALSE(isReported("uniform sampler2D t", bytes, "mix(texture(t, p.xy + 0.5), p, bvec4(p.x == 0))"));
  EXPECT_FALSE(isReported("uniform sampler2D t", bytes, "mix(p, texture(t, p.xy + 0.5), p.x)"));
  EXPECT_FALSE(isReported("uniform sampler2D t", bytes, "texture(t, p.xy + 0.5).a"));
  EXPECT_TRUE(
      isReported("uniform sampler2D t", sampled(blank(VK_FORMAT_R16G16_SFLOAT)), "mix(p, texture(t, p.xy), p.x)"));
}

TEST_F(UnsetImage, AStorageImageFollowsTheSameRules) {
  for (const auto& [format, name] : {std::pair(VK_FORMAT_R32_SFLOAT, "r32f"), std::pair(VK_FORMAT_R8_UNORM, "r8")}) {
    const Binding binding = storage(halfSet(format, VK_IMAGE_USAGE_STORAGE_BIT));
    const std::string declaration = std::string("layout(") + name + ") uniform image2D t";
    EXPECT_FALSE(isReported(declaration, binding, "imageLoad(t, ivec2(15, 1))"));
    EXPECT_FALSE(isReported(declaration, binding, "mix(imageLoad(t, ivec2(24, 1)), p, bvec4(p.x == 0))"));
    EXPECT_TRUE(isReported(declaration, binding, "imageLoad(t, ivec2(24, 1))"));
  }
}

TEST_F(UnsetImage, ATransitionFromUndefinedDiscardsItsRangeAlone) {
  const Image image = make({.extent = {2, 1, 1}, .levels = 2}, {Floats{1, 2}, Floats{3}});
  gpu().setName(VK_OBJECT_TYPE_IMAGE, image.handle, "half");
  gpu().submit([&](VkCommandBuffer commands) {
    const VkImageMemoryBarrier2 barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .image = image.handle,
                                        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 0, 1}};
    const VkDependencyInfo dependency{
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
    vkCmdPipelineBarrier2(commands, &dependency);
  });
  EXPECT_FALSE(isReported("uniform sampler2D t", sampled(image), "textureLod(t, p.xy, 0)"));
  EXPECT_TRUE(isReported("uniform sampler2D t", sampled(image), "textureLod(t, p.xy, 1)"));
}

TEST_F(UnsetImage, CopiesAndBlitsPassItOn) {
  const Image source = halfSet(VK_FORMAT_R8G8B8A8_UNORM);
  const Image copied = halfSet(source.format);
  const Image converted = halfSet(VK_FORMAT_R16_SFLOAT);
  for (const Image& image : {copied, converted}) clear(image, {}, image.all());
  const VkImageSubresourceLayers layers = source.wholeLevel(0).imageSubresource;
  gpu().submit([&](VkCommandBuffer commands) {
    const VkImageCopy copy{layers, {}, layers, {}, source.extent};
    vkCmdCopyImage(commands, source.handle, VK_IMAGE_LAYOUT_GENERAL, copied.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    const VkImageBlit blit{layers, {{}, {32, 4, 1}}, layers, {{}, {32, 4, 1}}};
    vkCmdBlitImage(commands, source.handle, VK_IMAGE_LAYOUT_GENERAL, converted.handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                   &blit, VK_FILTER_LINEAR);
  });
  const Buffer texels = download(source, 512);
  EXPECT_THAT(takeFaults(), IsEmpty());
  expectHalfSet(copied);
  expectHalfSet(converted);
  evaluate("buffer B { float v[]; } t", texels, "t.v[int(p.x)]", {{15}, {16}});
  EXPECT_EQ(onlyFault()["buffer/offset"], "64");
}

class UnsetUpload : public FaultTest {
 protected:
  UnsetUpload() {
    options.settings["SCORIA_CHECKS"] = "default,uninit";
    options.validate = false;
  }
};

TEST_F(UnsetUpload, StaysUnsetInTheImage) {
  const Buffer staging = place("staging", allocate(8), 0, 8);
  staging.data()[0] = 0;
  const Image image = gpu().image({.extent = {2, 1, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  gpu().upload(image, staging, image.wholeLevel(0));
  run(R"(layout(binding = 0, r32f) uniform image2D t; layout(binding = 1) buffer B { vec4 v[]; };
         void main() { v[0] = imageLoad(t, ivec2(0));
                       v[1] = imageLoad(t, ivec2(1, 0)); })",
      {.bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                      {{VK_NULL_HANDLE, gpu().view(image), VK_IMAGE_LAYOUT_GENERAL}}),
                    buffer("out", 32)}});
  EXPECT_EQ(onlyFault().line, 3);
}

using HostOverrun = UnsetUpload;

TEST_F(HostOverrun, PastAnAllocationIsReportedWhenWorkBegins) {
  const Buffer staging = place("staging", allocate(4096), 0, 4096);
  std::memset(staging.mapping, 7, 4096);
  gpu().submit([](VkCommandBuffer) {});
  EXPECT_THAT(takeFaults(), IsEmpty());
  std::memset(staging.mapping, 7, 4160);
  gpu().submit([](VkCommandBuffer) {});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + fault.buffer, "out-of-bounds staging");
  EXPECT_EQ(fault["detail"], "the host wrote up to 64 bytes past the end of a mapping of 4096 bytes");
}

TEST_F(HostOverrun, PastAPartIsToldFromWhatTheDeviceWrites) {
  const Buffer whole = place("whole", allocate(512), 0, 512);
  const auto withHalfMapped = [&](const std::function<void(void*)>& use) {
    void* half = nullptr;
    check(vkMapMemory(device(), whole.memory, 0, 256, 0, &half));
    use(half);
    vkUnmapMemory(device(), whole.memory);
  };
  vkUnmapMemory(device(), whole.memory);

  withHalfMapped([&](void*) { run(withArguments("void main() { a.v[64] = 1; }"), {.push = {whole}}); });
  EXPECT_THAT(takeFaults(), IsEmpty());
  withHalfMapped([](void* half) { std::memset(half, 7, 260); });
  EXPECT_EQ(onlyFault().kind, "out-of-bounds");
}

class UnsetAttachment : public GraphicsTest {
 protected:
  UnsetAttachment() { options.settings["SCORIA_CHECKS"] = "default,uninit"; }

  // The first pixel whose texel a shader finds unset, as "x,y".
  std::string firstUnset(const Image& image) {
    paint(4, 4,
          {{.fragment = writes("texelFetch(t, ivec2(gl_FragCoord), 0).r + " + std::to_string(++shaders_),
                               "layout(binding = 0) uniform sampler2D t;"),
            .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                           {{gpu().sampler(), image.view, VK_IMAGE_LAYOUT_GENERAL}})}}});
    const std::vector<Fault> faults = takeFaults();
    return faults.empty() ? "" : faults[0]["invocation/pixel/0"] + "," + faults[0]["invocation/pixel/1"];
  }

  // One subpass that draws nothing, in the lower half of the image.
  void passOver(const Image& image, VkImageLayout initial, VkAttachmentLoadOp load, VkAttachmentStoreOp store) {
    const VkAttachmentDescription description{0,
                                              image.format,
                                              image.samples,
                                              load,
                                              store,
                                              VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                              VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                              initial,
                                              VK_IMAGE_LAYOUT_GENERAL};
    const VkAttachmentReference reference{0, VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};
    const VkRenderPassCreateInfo passInfo{
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &description, 1, &subpass};
    VkRenderPassBeginInfo begin{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderArea = {{0, 2}, {4, 2}}};
    check(vkCreateRenderPass(device(), &passInfo, nullptr, &begin.renderPass));
    const VkFramebufferCreateInfo frameInfo{
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, begin.renderPass, 1, &image.view, 4, 4, 1};
    check(vkCreateFramebuffer(device(), &frameInfo, nullptr, &begin.framebuffer));
    const VkClearValue zero{};
    begin.clearValueCount = 1;
    begin.pClearValues = &zero;
    gpu().submit([&](VkCommandBuffer commands) {
      vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
      vkCmdEndRenderPass(commands);
    });
    vkDestroyFramebuffer(device(), begin.framebuffer, nullptr);
    vkDestroyRenderPass(device(), begin.renderPass, nullptr);
  }

 private:
  uint32_t shaders_ = 0;  // a shader's line is reported only once
};

TEST_F(UnsetAttachment, ADontCareLoadKeepsOnlyWhatIsDrawn) {
  const Image image = paint(4, 4, {{}});
  render({.colors = {image}, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}, {{}});
  EXPECT_EQ(firstUnset(image), "");
  render({.colors = {image}, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}, {{.corners = rectangle(0, 0, 3, 4)}});
  EXPECT_EQ(firstUnset(image), "3,0");
}

TEST_F(UnsetAttachment, ARenderPassDiscardsWhatItsDescriptionSays) {
  const auto after = [&](VkImageLayout initial, VkAttachmentLoadOp load, VkAttachmentStoreOp store) {
    const Image image = paint(4, 4, {{}});
    passOver(image, initial, load, store);
    return firstUnset(image);
  };
  EXPECT_EQ(after(VK_IMAGE_LAYOUT_GENERAL, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_STORE), "");
  EXPECT_EQ(after(VK_IMAGE_LAYOUT_GENERAL, VK_ATTACHMENT_LOAD_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_STORE), "0,2");
  EXPECT_EQ(after(VK_IMAGE_LAYOUT_GENERAL, VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_DONT_CARE), "0,2");
  EXPECT_EQ(after(VK_IMAGE_LAYOUT_UNDEFINED, VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_STORE), "0,0");
}

TEST_F(UnsetAttachment, AResolveNeedsEverySample) {
  const Image resolved = target(4, 4, VK_FORMAT_R8G8B8A8_UNORM);
  render({.colors = {target(4, 4, resolved.format, VK_SAMPLE_COUNT_4_BIT)},
          .resolves = {resolved},
          .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE},
         {{.corners = rectangle(0, 0, 2.5, 4)}});
  EXPECT_EQ(firstUnset(resolved), "2,0");
}

TEST_F(UnsetAttachment, ABlendMattersIfThePixelHasWeight) {
  const auto blendOver = [&](const std::string& color) {
    render({.colors = {target(4, 4, VK_FORMAT_R8G8B8A8_UNORM)}, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE},
           {{.fragment = writes(color), .state = [](State& state) {
               state.blend(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
             }}});
  };
  blendOver("gl_FragCoord.w");
  EXPECT_THAT(takeFaults(), IsEmpty());
  blendOver("0.5");
  EXPECT_THAT(onlyFault()["detail"], HasSubstr("blended"));
}

TEST_F(UnsetAttachment, ABlendMayLeaveAChannelAsItIs) {
  render({.colors = {target(4, 4, VK_FORMAT_R8G8B8A8_UNORM)}, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE},
         {{.state = [](State& state) {
           state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ZERO);
           state.blends[0].srcAlphaBlendFactor = VK_BLEND_FACTOR_ZERO;
           state.blends[0].dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE;
         }}});
  EXPECT_THAT(takeFaults(), IsEmpty());
}

TEST_F(UnsetAttachment, ADepthTestNeedsADepth) {
  const Draw fill{.corners = rectangle(0, 0, 2, 4, 1),
                  .state = [](State& state) { state.depth.depthCompareOp = VK_COMPARE_OP_ALWAYS; }};
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D32_SFLOAT}) {
    const Pass pass{.depth = target(4, 4, format), .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE};
    gpu().setName(VK_OBJECT_TYPE_IMAGE, pass.depth.handle, "depth");
    render(pass, {fill, {.corners = rectangle(0, 0, 2, 4), .fragment = ""}});
    EXPECT_THAT(takeFaults(), IsEmpty());
    render(pass, {fill, {.fragment = ""}});
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind + " " + fault["image/name"] + " " + fault["invocation/pixel/0"], "uninitialized-read depth 2");
    closeGpu();
  }
}

TEST_F(UnsetAttachment, AStencilTestNeedsAStencil) {
  const auto test = [&](VkCompareOp comparison) {
    render({.depth = target(4, 4, VK_FORMAT_S8_UINT), .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE},
           {{.fragment = "", .state = [=](State& state) {
               state.depth.stencilTestEnable = VK_TRUE;
               state.depth.front = state.depth.back = {
                   .passOp = VK_STENCIL_OP_REPLACE, .compareOp = comparison, .compareMask = 1, .writeMask = 1};
             }}});
  };
  test(VK_COMPARE_OP_ALWAYS);
  EXPECT_THAT(takeFaults(), IsEmpty());
  test(VK_COMPARE_OP_EQUAL);
  EXPECT_THAT(onlyFault()["detail"], HasSubstr("stencil test"));
}

class UnsetPushConstant : public GraphicsTest {
 protected:
  UnsetPushConstant() {
    options.settings["SCORIA_CHECKS"] = "all";
    options.validate = false;
  }
};

TEST_F(UnsetPushConstant, IsReportedWhereItIsReadOnceItMatters) {
  const Buffer out = buffer("out", 4);
  const Spirv module = glsl(R"(layout(push_constant) uniform Push { Uints a; uint mode; uint late; uint list[2]; };
      void main() { uint x = late;
                    uint y = list[mode & 1];
                    a.v[0] = mode == 1 ? x : mode == 2 ? y : 7; })");
  run(module, {.push = {out, 0U}});
  run(module, {.push = {out, 2U, 0U, 5U}});
  EXPECT_THAT(takeFaults(), IsEmpty());
  EXPECT_EQ(out.read(), Words{5});
  run(module, {.push = {out, 1U}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + " " + std::to_string(fault.line), "uninitialized-read 2");
  run(module, {.push = {out, 2U, 0U}});
  EXPECT_EQ(onlyFault().line, 3);
}

TEST_F(UnsetPushConstant, MayNotMoveAVertex) {
  paint(4, 4,
        {{.vertex = passesOn("gl_Position.xy += shift;", "layout(push_constant) uniform Push { vec2 shift; };"),
          .push = {0.0F}}});
  EXPECT_THAT(onlyFault()["detail"], HasSubstr("vkCmdPushConstants"));
}

}  // namespace
}  // namespace scoria::tests
