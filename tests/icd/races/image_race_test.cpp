// Races on images: through shaders, transfers, changes of layout, attachments and subpasses.
#include "tests/icd/races/race_test.hpp"

namespace scoria::tests {
namespace {

constexpr Masks kColorWrite{VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT, VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};
constexpr Masks kInputRead{VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT, VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT};
constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;

class ImageRace : public RaceTest {
 protected:
  Image texture(uint32_t levels = 1) {
    return gpu().image(
        {.extent = {8, 8, 1}, .levels = levels, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT});
  }

  static VkImageSubresourceRange level(uint32_t number) { return {VK_IMAGE_ASPECT_COLOR_BIT, number, 1, 0, 1}; }

  Step clearing(const Image& image, uint32_t number = 0) {
    return [image, range = level(number), color = VkClearColorValue{{++value_}}](VkCommandBuffer commands) {
      vkCmdClearColorImage(commands, image.handle, kGeneral, &color, 1, &range);
    };
  }

  Binding sampled(const std::vector<Image>& images) {
    VkSampler sampler = gpu().sampler(
        {.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR, .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR});
    std::vector<VkDescriptorImageInfo> infos;
    for (const Image& image : images) infos.push_back({sampler, gpu().view(image), kGeneral});
    return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, infos);
  }

  // `t` is an array of the images, `texel` the invocation's own, and `centre` the middle of that.
  Step sampling(const std::vector<Image>& images, const std::string& expression) {
    return computing(
        "layout(binding = 0) uniform sampler2D t[" + std::to_string(images.size()) +
            "]; layout(push_constant) uniform Push { Floats results; uint n; };",
        "ivec2 texel = ivec2(i % 8, i / 8); vec2 centre = (texel + 0.5) / 8; results.v[i] = " + expression + ".r;",
        {.push = {buffer("results", 256), 1U}, .bindings = {sampled(images)}});
  }

  Step storing(const Image& image, const std::string& qualifiers, const std::string& statements) {
    return computing("layout(binding = 0" + qualifiers + " uniform image2D t;",
                     "ivec2 texel = ivec2(i % 8, i / 8); " + statements,
                     {.bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                                     {{VK_NULL_HANDLE, gpu().view(image), kGeneral}})}});
  }

  Step drawing(const Pass& pass, const Draw& draw) {
    const Painter& painter = painters.emplace_back(gpu(), pass, draw);
    return [&painter](VkCommandBuffer commands) { painter.record(commands); };
  }

  static Step inPass(const Pass& pass, const std::vector<Step>& steps) {
    return [=](VkCommandBuffer commands) {
      pass.record(commands, [&] {
        for (const Step& step : steps) step(commands);
      });
    };
  }

 private:
  float value_ = 0;
};

TEST_F(ImageRace, SamplingCountsForItsOwnImageAndLevel) {
  const std::vector images{texture(2), texture(2)};
  EXPECT_EQ(racesOf({clearing(images[0]), clearing(images[1], 1), sampling(images, "textureLod(t[n], centre, 0)")}),
            "");
  EXPECT_THAT(racesOf({clearing(images[1], 1), sampling(images, "textureLod(t[n], centre, 1)")}),
              testing::EndsWith("dstAccessMask SHADER_SAMPLED_READ"));
  EXPECT_THAT(racesOf({sampling(images, "texelFetch(t[n], texel, 0)"), clearing(images[1])}),
              testing::StartsWith("vkCmdClearColorImage: they lack a barrier"));
}

TEST_F(ImageRace, StoresCountForTheirOwnTexels) {
  const Image image = texture();
  for (const char* qualifiers : {", r32f)", ") writeonly"}) {
    const std::string left = "if (texel.x < 4) imageStore(t, texel, vec4(1 + i));";
    EXPECT_EQ(
        racesOf({storing(image, qualifiers, left), sampling({image}, "textureLod(t[0], vec2(0.5625, centre.y), 0)")}),
        "");
    EXPECT_NE(
        racesOf({storing(image, qualifiers, left), sampling({image}, "textureLod(t[0], vec2(0.4375, centre.y), 0)")}),
        "");
    EXPECT_EQ(racesOf({storing(image, qualifiers, "imageStore(t, ivec2(i % 8, 0), vec4(i % 8));")}), "");
    EXPECT_NE(racesOf({storing(image, qualifiers, "imageStore(t, ivec2(i % 8, 0), vec4(i));")}), "");
  }
}

TEST_F(ImageRace, AChangeOfLayoutIsAWriteBetweenTheTwoScopes) {
  const Image image = texture(2);
  const auto reading = [&] { return sampling({image}, "textureLod(t[0], centre, 0)"); };
  EXPECT_EQ(racesOf({clearing(image), barrier(kClearWrite, kShaderRead, image, level(0), true), reading(),
                     barrier({}, {}, image, level(1), true),
                     barrier({kShaderRead.stages}, kClearWrite, image, level(0), true), clearing(image)}),
            "");
  EXPECT_EQ(racesOf({reading(), barrier({}, kClearWrite, image, level(0), true)}),
            "vkCmdPipelineBarrier2: the barrier that changes the layout lacks COMPUTE_SHADER in its srcStageMask");
  EXPECT_EQ(racesOf({barrier({}, {kClearWrite.stages}, image, level(0), true), clearing(image)}),
            "vkCmdClearColorImage: the barrier that changed the layout lacks TRANSFER_WRITE in its dstAccessMask, for "
            "the stage CLEAR");
}

TEST_F(ImageRace, ATargetNeedsABarrierBeforeItIsSampled) {
  const Pass pass{.colors = {target(8, 8)}};
  const Step draws = inPass(pass, {drawing(pass, {}), drawing(pass, {.fragment = writes("2")})});
  EXPECT_EQ(racesOf({draws, barrier(kColorWrite, kShaderRead), sampling(pass.colors, "texelFetch(t[0], texel, 0)")}),
            "");
  EXPECT_EQ(racesOf({draws, barrier({kInputRead.stages, kShaderWrite.accesses}, kShaderRead),
                     sampling(pass.colors, "texelFetch(t[0], texel, 0)")}),
            "dispatch: the barrier between them lacks COLOR_ATTACHMENT_OUTPUT in its srcStageMask");
}

TEST_F(ImageRace, DepthIsStoredLateAndClearedEarly) {
  const Pass pass{.depth = target(8, 8, VK_FORMAT_D32_SFLOAT)};
  const Step frame = inPass(pass, {drawing(pass, {.fragment = ""})});
  const Masks early{VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT, VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT};
  EXPECT_EQ(racesOf({frame, barrier({VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT, early.accesses}, early), frame}), "");
  EXPECT_EQ(racesOf({frame, barrier(early, early), frame}),
            "vkCmdBeginRendering: the barrier between them lacks LATE_FRAGMENT_TESTS in its srcStageMask");
}

TEST_F(ImageRace, ASuspendedPassNeedsNoBarrier) {
  Pass first{.colors = {target(8, 8)}, .edit = [](VkRenderingInfo& info) { info.flags = VK_RENDERING_SUSPENDING_BIT; }};
  Pass second = first;
  second.edit = [](VkRenderingInfo& info) { info.flags = VK_RENDERING_RESUMING_BIT; };
  const Step one = drawing(first, {});
  const Step two = drawing(first, {.fragment = writes("2")});
  EXPECT_EQ(racesOf({inPass(first, {one}), inPass(second, {two})}), "");
  first.edit = second.edit = nullptr;
  second.load = VK_ATTACHMENT_LOAD_OP_LOAD;
  EXPECT_THAT(racesOf({inPass(first, {one}), inPass(second, {})}),
              testing::StartsWith("vkCmdBeginRendering: they lack a barrier"));
}

TEST_F(ImageRace, ADrawMaySampleThePixelsThatNoOtherHasChanged) {
  const Pass pass{.colors = {target(8, 8)}, .load = VK_ATTACHMENT_LOAD_OP_LOAD};
  const auto copying = [&](const std::string& from) {
    return drawing(pass, {.corners = rectangle(4, 0, 8, 8),
                          .fragment = writes("texelFetch(t, ivec2(" + from + ", 0), 0)",
                                             "layout(binding = 0) uniform sampler2D t;"),
                          .bindings = {sampled(pass.colors)}});
  };
  const auto leftEdge = [&](const std::string& color) {
    return drawing(pass, {.corners = rectangle(0, 0, 2, 8), .fragment = writes(color)});
  };
  EXPECT_EQ(racesOf({inPass(pass, {leftEdge("1"), copying("2")})}), "");
  EXPECT_EQ(racesOf({inPass(
                pass, {leftEdge("2"), barrier(kColorWrite, {kInputRead.stages, kShaderRead.accesses}), copying("1")})}),
            "");
  EXPECT_THAT(racesOf({inPass(pass, {leftEdge("3"), copying("1")})}),
              testing::StartsWith("draw: they lack a barrier, with srcStageMask COLOR_ATTACHMENT_OUTPUT"));
}

// Subpass 0 draws to the first attachment, subpass 1 does nothing, and subpass 2 reads the first and draws to the
// second.
class SubpassRace : public ImageRace {
 protected:
  static VkSubpassDependency between(uint32_t source, Masks from, uint32_t destination, Masks to) {
    return {source,
            destination,
            static_cast<VkFlags>(from.stages),
            static_cast<VkFlags>(to.stages),
            static_cast<VkFlags>(from.accesses),
            static_cast<VkFlags>(to.accesses)};
  }

  Step renderPass(const std::vector<VkSubpassDependency>& dependencies, VkImageLayout initial = kGeneral,
                  VkImageLayout final = kGeneral) {
    if (images.empty()) {
      for (int i = 0; i < 2; ++i)
        images.push_back(attachment(
            gpu(), {.extent = {8, 8, 1}, .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT}));
    }
    std::array<VkAttachmentDescription, 2> attachments{};
    attachments.fill({.format = images[0].format,
                      .samples = VK_SAMPLE_COUNT_1_BIT,
                      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                      .initialLayout = kGeneral,
                      .finalLayout = kGeneral});
    attachments[1].initialLayout = initial;
    attachments[1].finalLayout = final;
    const std::array<VkAttachmentReference, 2> references{{{0, kGeneral}, {1, kGeneral}}};
    const std::array<VkSubpassDescription, 3> subpasses{
        {{.colorAttachmentCount = 1, .pColorAttachments = &references[0]},
         {},
         {.inputAttachmentCount = 1,
          .pInputAttachments = &references[0],
          .colorAttachmentCount = 1,
          .pColorAttachments = &references[1]}}};
    const VkRenderPassCreateInfo info{VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                      nullptr,
                                      0,
                                      2,
                                      attachments.data(),
                                      3,
                                      subpasses.data(),
                                      static_cast<uint32_t>(dependencies.size()),
                                      dependencies.data()};
    VkRenderPassBeginInfo begin{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderArea = {{}, {8, 8}}};
    check(vkCreateRenderPass(device(), &info, nullptr, &begin.renderPass));
    const std::array views{images[0].view, images[1].view};
    const VkFramebufferCreateInfo frame{
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, begin.renderPass, 2, views.data(), 8, 8, 1};
    check(vkCreateFramebuffer(device(), &frame, nullptr, &begin.framebuffer));
    gpu().onClose([owner = device(), begin] {
      vkDestroyFramebuffer(owner, begin.framebuffer, nullptr);
      vkDestroyRenderPass(owner, begin.renderPass, nullptr);
    });

    const auto in = [&](uint32_t subpass) {
      return [subpass, handle = begin.renderPass](State& state) {
        state.renderPass = handle;
        state.subpass = subpass;
      };
    };
    const Step first = drawing({.colors = {images[0]}}, {.state = in(0)});
    const Step last =
        drawing({.colors = {images[1]}},
                {.fragment = writes("subpassLoad(t) + " + std::to_string(painters.size()),
                                    "layout(input_attachment_index = 0, binding = 0) uniform subpassInput t;"),
                 .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT,
                                                {{VK_NULL_HANDLE, images[0].view, kGeneral}})},
                 .state = in(2)});
    return [=](VkCommandBuffer commands) {
      const std::array<VkClearValue, 2> zeros{};
      VkRenderPassBeginInfo cleared = begin;
      cleared.clearValueCount = zeros.size();
      cleared.pClearValues = zeros.data();
      vkCmdBeginRenderPass(commands, &cleared, VK_SUBPASS_CONTENTS_INLINE);
      first(commands);
      for (int i = 0; i < 2; ++i) vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
      last(commands);
      vkCmdEndRenderPass(commands);
    };
  }

  const VkSubpassDependency direct = between(0, kColorWrite, 2, kInputRead);
  std::vector<Image> images;
};

TEST_F(SubpassRace, AnInputNeedsADependencyOnTheSubpassThatDrewIt) {
  const Masks fragments{kInputRead.stages};
  EXPECT_EQ(racesOf({renderPass({direct})}), "");
  EXPECT_EQ(racesOf({renderPass({between(0, kColorWrite, 1, fragments), between(1, fragments, 2, kInputRead)})}), "");
  EXPECT_THAT(racesOf({renderPass({between(0, kColorWrite, 1, kInputRead)})}), testing::StartsWith("draw: "));
  EXPECT_THAT(racesOf({renderPass({between(VK_SUBPASS_EXTERNAL, kColorWrite, 2, kInputRead)})}),
              testing::StartsWith("draw: "));
  EXPECT_THAT(racesOf({renderPass({between(0, kColorWrite, 2, {kInputRead.stages, kShaderRead.accesses})})}),
              testing::HasSubstr("lacks INPUT_ATTACHMENT_READ in its dstAccessMask"));
}

TEST_F(SubpassRace, TheImplicitDependenciesOrderLayoutsOnlyWithThePass) {
  const VkImageLayout undefined = VK_IMAGE_LAYOUT_UNDEFINED;
  const VkImageLayout readOnly = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
  EXPECT_EQ(racesOf({renderPass({direct}, undefined, readOnly)}), "");
  const auto reading = [&] { return sampling({images[1]}, "texelFetch(t[0], texel, 0)"); };
  const VkSubpassDependency before = between(VK_SUBPASS_EXTERNAL, {kShaderRead.stages}, 2, kColorWrite);
  const VkSubpassDependency after = between(2, kColorWrite, VK_SUBPASS_EXTERNAL, kShaderRead);
  EXPECT_EQ(racesOf({reading(), renderPass({before, direct, after}, undefined, readOnly), reading()}), "");
  EXPECT_EQ(racesOf({reading(), renderPass({direct}, undefined)}),
            "vkCmdNextSubpass: the barrier that changes the layout lacks COMPUTE_SHADER in its srcStageMask");
  EXPECT_EQ(racesOf({renderPass({direct}, kGeneral, readOnly), reading()}),
            "dispatch: the barrier that changed the layout lacks COMPUTE_SHADER in its dstStageMask");
}

}  // namespace

}  // namespace scoria::tests
