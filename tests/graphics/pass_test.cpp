// Passes of both kinds: loads and clears, subpasses, views, secondary command buffers, dynamic state and queries.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

class Passes : public GraphicsTest {
 protected:
  VkRenderPass renderPass(const std::vector<Image>& images, const std::vector<VkSubpassDescription>& subpasses) {
    std::vector<VkAttachmentDescription> attachments;
    attachments.reserve(images.size());
    for (const Image& image : images) {
      attachments.push_back({.format = image.format,
                             .samples = image.samples,
                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                             .finalLayout = VK_IMAGE_LAYOUT_GENERAL});
    }
    const VkSubpassDependency order{0,
                                    1,
                                    VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                    VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT,
                                    VK_ACCESS_MEMORY_WRITE_BIT,
                                    VK_ACCESS_MEMORY_READ_BIT};
    const VkRenderPassCreateInfo info{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                      .attachmentCount = static_cast<uint32_t>(attachments.size()),
                                      .pAttachments = attachments.data(),
                                      .subpassCount = static_cast<uint32_t>(subpasses.size()),
                                      .pSubpasses = subpasses.data(),
                                      .dependencyCount = subpasses.size() > 1 ? 1U : 0U,
                                      .pDependencies = &order};
    VkRenderPass made = VK_NULL_HANDLE;
    check(vkCreateRenderPass(device(), &info, nullptr, &made), "vkCreateRenderPass");
    gpu().onClose([owner = device(), made] { vkDestroyRenderPass(owner, made, nullptr); });
    return made;
  }

  // Clears each image to one, and runs a subpass for each painter.
  void runSubpasses(VkRenderPass pass, const std::vector<Image>& images, const std::vector<const Painter*>& painters) {
    std::vector<VkImageView> views;
    std::ranges::transform(images, std::back_inserter(views), &Image::view);
    const VkFramebufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                       .renderPass = pass,
                                       .attachmentCount = static_cast<uint32_t>(views.size()),
                                       .pAttachments = views.data(),
                                       .width = images[0].extent.width,
                                       .height = images[0].extent.height,
                                       .layers = 1};
    VkFramebuffer framebuffer = VK_NULL_HANDLE;
    check(vkCreateFramebuffer(device(), &info, nullptr, &framebuffer), "vkCreateFramebuffer");
    const std::vector ones(images.size(), VkClearValue{.color = {{1}}});
    const VkRenderPassBeginInfo begin{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                      .renderPass = pass,
                                      .framebuffer = framebuffer,
                                      .renderArea = {{}, {info.width, info.height}},
                                      .clearValueCount = info.attachmentCount,
                                      .pClearValues = ones.data()};
    gpu().submit([&](VkCommandBuffer commands) {
      vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
      for (const Painter* painter : painters) {
        if (painter != painters.front()) vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        painter->record(commands);
      }
      vkCmdEndRenderPass(commands);
    });
    vkDestroyFramebuffer(device(), framebuffer, nullptr);
  }

  static auto in(VkRenderPass pass, uint32_t subpass) {
    return [=](State& state) {
      state.renderPass = pass;
      state.subpass = subpass;
    };
  }

  static constexpr VkAttachmentReference kFirst{0, VK_IMAGE_LAYOUT_GENERAL};
  static constexpr VkAttachmentReference kSecond{1, VK_IMAGE_LAYOUT_GENERAL};
};

TEST_F(Passes, ASubpassReadsWhatTheLastOneDrew) {
  const Image early = attachment(gpu(), {.extent = {3, 2, 1}, .usage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  const Image late = target(3, 2);
  VkRenderPass pass = renderPass({early, late}, {{.colorAttachmentCount = 1, .pColorAttachments = &kFirst},
                                                 {.inputAttachmentCount = 1,
                                                  .pInputAttachments = &kFirst,
                                                  .colorAttachmentCount = 1,
                                                  .pColorAttachments = &kSecond}});
  const Painter first(gpu(), {.colors = {early}},
                      {.corners = rectangle(1, 1, 2, 2), .fragment = writes("3"), .state = in(pass, 0)});
  const VkDescriptorImageInfo input{VK_NULL_HANDLE, early.view, VK_IMAGE_LAYOUT_GENERAL};
  const Painter second(
      gpu(), {.colors = {late}},
      {.corners = rectangle(0, 0, 2, 2),
       .fragment = writes("2 * subpassLoad(early)",
                          "layout(input_attachment_index = 0, binding = 0) uniform subpassInput early;"),
       .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, {input})},
       .state = in(pass, 1)});
  runSubpasses(pass, {early, late}, {&first, &second});
  EXPECT_EQ(picture(late), (Picture{"221", "261"}));
}

TEST_F(Passes, ASubpassResolvesWhenItEnds) {
  const Image samples = target(2, 1, VK_FORMAT_R32_SFLOAT, VK_SAMPLE_COUNT_4_BIT);
  const Image average = target(2, 1);
  VkRenderPass pass = renderPass(
      {samples, average}, {{.colorAttachmentCount = 1, .pColorAttachments = &kFirst, .pResolveAttachments = &kSecond}});
  const Painter painter(gpu(), {.colors = {samples}},
                        {.corners = rectangle(0, 0, 1.5, 1), .fragment = writes("5"), .state = in(pass, 0)});
  runSubpasses(pass, {samples, average}, {&painter});
  EXPECT_EQ(picture(average), (Picture{"53"}));
}

TEST_F(Passes, AClearKeepsToTheRenderAreaAndALoadKeepsTheRest) {
  const Image image = paint(4, 2, {{}});
  render({.colors = {image},
          .clearColor = {{2}},
          .edit = [](VkRenderingInfo& info) { info.renderArea = {{1, 1}, {2, 1}}; }},
         {});
  render({.colors = {image}, .load = VK_ATTACHMENT_LOAD_OP_LOAD},
         {{.corners = rectangle(2, 0, 3, 2), .fragment = writes("3")}});
  EXPECT_EQ(picture(image), (Picture{"1131", "1231"}));
}

TEST_F(Passes, ARenderAreaIsCutToTheAttachments) {
  if (!testingThisBuild()) GTEST_SKIP() << "the areas are invalid";
  options.validate = false;
  const auto drawn = [&](const VkRect2D& area) {
    const Pass pass{.colors = {target(130, 2, VK_FORMAT_R32_SFLOAT, VK_SAMPLE_COUNT_4_BIT)},
                    .resolves = {paint(130, 2, {})},
                    .edit = [&](VkRenderingInfo& info) {
                      info.renderArea = area;
                      info.layerCount = UINT32_MAX;
                    }};
    render(pass, {{}});
    return std::ranges::count(texels(pass.resolves[0]), 1);
  };
  EXPECT_EQ(drawn({{127, 1}, {UINT32_MAX, UINT32_MAX}}), 3);
  EXPECT_EQ(drawn({{-5, -5}, {7, 6}}), 2);
  EXPECT_EQ(drawn({{64, 0}, {0, 2}}), 0);
  EXPECT_EQ(drawn({{INT32_MAX, 0}, {9, 9}}), 0);
}

TEST_F(Passes, AttachmentsAreClearedInOrderBetweenDraws) {
  const Pass pass{.colors = {target(4, 1)}, .depth = target(4, 1, VK_FORMAT_D16_UNORM)};
  const auto clears = [](VkCommandBuffer commands) {
    vkCmdDraw(commands, 3, 1, 0, 0);
    const VkClearAttachment color{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{7}}}};
    const VkClearAttachment depth{VK_IMAGE_ASPECT_DEPTH_BIT, 0, {.depthStencil = {1}}};
    const VkClearRect middle{{{1, 0}, {2, 1}}, 0, 1};
    const VkClearRect right{{{2, 0}, {2, 1}}, 0, 1};
    vkCmdClearAttachments(commands, 1, &color, 1, &middle);
    vkCmdClearAttachments(commands, 1, &depth, 1, &right);
  };
  render(pass, {{.commands = clears}, {.fragment = writes("2")}});
  EXPECT_EQ(picture(pass.first()), (Picture{"1722"}));
}

TEST_F(Passes, ALevelAndALayerOfALargerImageCanBeDrawnInto) {
  const Image whole = attachment(gpu(), {.extent = {4, 2, 1}, .levels = 2, .layers = 2});
  gpu().upload(whole, buffer("texels", Floats(4, 9)), whole.wholeLevel(1));
  Image part{.extent = {2, 1, 1}};
  part.view = gpu().view(
      whole, [](VkImageViewCreateInfo& info) { info.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 1, 1}; });
  render({.colors = {part}}, {{.corners = rectangle(1, 0, 2, 1)}});
  EXPECT_EQ(gpu().download(whole, 16, 1).read<float>(), (Floats{9, 9, 0, 1}));
}

TEST_F(Passes, EachViewOfTheMaskHasItsOwnLayer) {
  const Image layers = attachment(gpu(), {.extent = {4, 1, 1}, .layers = 3});
  gpu().upload(layers, buffer("texels", Floats(12, 9)), layers.wholeLevel(0));
  render({.colors = {layers}, .viewMask = 0b101}, {{.corners = rectangle(0, 0, 1, 1),
                                                    .vertex = passesOn("gl_Position.x += gl_ViewIndex / 2.0;"),
                                                    .fragment = writes("gl_ViewIndex + 1")}});
  EXPECT_EQ(picture(layers), (Picture{"1...", "9999", "..3."}));
}

TEST_F(Passes, ASuspendedPassResumesWithoutClearing) {
  Pass pass{.colors = {target(3, 1)}};
  const Painter left(gpu(), pass, {.corners = rectangle(0, 0, 1, 1)});
  const Painter right(gpu(), pass, {.corners = rectangle(2, 0, 3, 1)});
  gpu().submit([&](VkCommandBuffer commands) {
    pass.edit = [](VkRenderingInfo& info) { info.flags = VK_RENDERING_SUSPENDING_BIT; };
    pass.record(commands, [&] { left.record(commands); });
    pass.edit = [](VkRenderingInfo& info) { info.flags = VK_RENDERING_RESUMING_BIT; };
    pass.record(commands, [&] { right.record(commands); });
  });
  EXPECT_EQ(picture(pass.first()), (Picture{"1.1"}));
}

TEST_F(Passes, ASecondaryCommandBufferDrawsIntoItsCallersPass) {
  const Pass pass{.colors = {target(3, 1)}, .edit = [](VkRenderingInfo& info) {
                    info.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT;
                  }};
  const Painter painter(gpu(), pass, {.corners = rectangle(1, 0, 2, 1)});
  const VkCommandBufferAllocateInfo allocation{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                               gpu().commandPool(), VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
  VkCommandBuffer secondary = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(device(), &allocation, &secondary));
  const VkCommandBufferInheritanceRenderingInfo rendering{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &pass.first().format,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering};
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                       VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inheritance};
  check(vkBeginCommandBuffer(secondary, &begin));
  painter.record(secondary);
  check(vkEndCommandBuffer(secondary));
  gpu().submit(
      [&](VkCommandBuffer commands) { pass.record(commands, [&] { vkCmdExecuteCommands(commands, 1, &secondary); }); });
  EXPECT_EQ(picture(pass.first()), (Picture{".1."}));
}

TEST_F(Passes, DynamicStateAppliesToTheDrawsThatFollowIt) {
  const Pass pass{.colors = {target(7, 1)}, .depth = target(7, 1, VK_FORMAT_D32_SFLOAT_S8_UINT), .clearDepth = {0, 3}};
  const auto state = [](State& initial) {
    initial.blend(VK_BLEND_FACTOR_CONSTANT_COLOR, VK_BLEND_FACTOR_ZERO);
    initial.depth.stencilTestEnable = VK_TRUE;
    initial.depth.front = initial.depth.back = {.compareOp = VK_COMPARE_OP_EQUAL, .compareMask = 0xFF};
    initial.dynamic = {VK_DYNAMIC_STATE_VIEWPORT,          VK_DYNAMIC_STATE_CULL_MODE,
                       VK_DYNAMIC_STATE_FRONT_FACE,        VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE,
                       VK_DYNAMIC_STATE_STENCIL_REFERENCE, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE,
                       VK_DYNAMIC_STATE_BLEND_CONSTANTS};
  };
  // In each of columns 1 to 5, one setting stops the draw.
  const auto columns = [](VkCommandBuffer commands) {
    for (int column = 0; column < 7; ++column) {
      const VkViewport viewport{static_cast<float>(column), 0, 1, 1, 0, 1};
      vkCmdSetViewport(commands, 0, 1, &viewport);
      vkCmdSetCullMode(commands, column == 1 ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT);
      vkCmdSetFrontFace(commands, column == 2 ? VK_FRONT_FACE_COUNTER_CLOCKWISE : VK_FRONT_FACE_CLOCKWISE);
      vkCmdSetDepthTestEnable(commands, column == 3 ? VK_TRUE : VK_FALSE);
      vkCmdSetStencilReference(commands, VK_STENCIL_FACE_FRONT_AND_BACK, column == 4 ? 2 : 3);
      vkCmdSetRasterizerDiscardEnable(commands, column == 5 ? VK_TRUE : VK_FALSE);
      vkCmdSetBlendConstants(commands, Floats(4, column == 0 ? 0.25 : 0.5).data());
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
  };
  render(pass, {{.fragment = writes("8"), .state = state, .commands = columns}});
  EXPECT_EQ(picture(pass.first()), (Picture{"2.....4"}));
}

TEST_F(Passes, OcclusionQueriesCountTheSamplesThatPass) {
  const VkQueryPoolCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 3};
  VkQueryPool pool = VK_NULL_HANDLE;
  check(vkCreateQueryPool(device(), &info, nullptr, &pool));
  vkResetQueryPool(device(), pool, 0, 3);
  const auto counted = [&](uint32_t query, const Corners& corners) {
    return Draw{.corners = corners, .fragment = "", .commands = [=](VkCommandBuffer commands) {
                  vkCmdBeginQuery(commands, pool, query, VK_QUERY_CONTROL_PRECISE_BIT);
                  vkCmdDraw(commands, 6, 1, 0, 0);
                  vkCmdEndQuery(commands, pool, query);
                }};
  };
  render({.depth = target(200, 100, VK_FORMAT_D16_UNORM, VK_SAMPLE_COUNT_4_BIT)},
         {counted(0, rectangle(0, 0, 150, 100, 0.25)), counted(1, rectangle(0, 0, 200, 90, 0.5)),
          counted(2, rectangle(0, 0, 200, 90, 0.75))});
  Words counts(3);
  check(vkGetQueryPoolResults(device(), pool, 0, 3, 12, counts.data(), 4, VK_QUERY_RESULT_WAIT_BIT));
  EXPECT_EQ(counts, (Words{150 * 100 * 4, 50 * 90 * 4, 0}));
  vkDestroyQueryPool(device(), pool, nullptr);
}

}  // namespace
}  // namespace scoria::tests
