#include "tests/support/painter.hpp"

#include <algorithm>

namespace scoria::tests {
namespace {

State initialState(const Pass& pass) {
  const VkExtent2D size = pass.area().extent;
  const auto hasDepth = static_cast<VkBool32>(pass.has(VK_IMAGE_ASPECT_DEPTH_BIT));
  return {.assembly = {.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                       .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
          .viewport = {0, 0, static_cast<float>(size.width), static_cast<float>(size.height), 0, 1},
          .scissor = pass.area(),
          .raster = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                     .frontFace = VK_FRONT_FACE_CLOCKWISE,
                     .lineWidth = 1},
          .samples = {.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                      .rasterizationSamples = pass.first().samples},
          .depth = {.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
                    .depthTestEnable = hasDepth,
                    .depthWriteEnable = hasDepth,
                    .depthCompareOp = VK_COMPARE_OP_LESS},
          .blends = std::vector(pass.colors.size(), VkPipelineColorBlendAttachmentState{.colorWriteMask = 0xF}),
          .blending = {.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO}};
}

Corners inClipSpace(Corners corners, const VkViewport& viewport) {
  for (Corner& corner : corners) {
    const auto [x, y, z, w] = corner;
    corner = {(2 * x / viewport.width - 1) * w, (2 * y / viewport.height - 1) * w, z * w, w};
  }
  return corners;
}

VkPipelineShaderStageCreateInfo compileStage(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source,
                                             DebugInfo debug) {
  const Spirv module = glsl(source, {debug, stage == VK_SHADER_STAGE_VERTEX_BIT ? "shader.vert" : "shader.frag"});
  const VkShaderModuleCreateInfo code{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                      .codeSize = module.size() * sizeof(uint32_t),
                                      .pCode = module.data()};
  VkShaderModule made = VK_NULL_HANDLE;
  check(vkCreateShaderModule(gpu.device(), &code, nullptr, &made), "vkCreateShaderModule");
  gpu.onClose([&gpu, made] { vkDestroyShaderModule(gpu.device(), made, nullptr); });
  return {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = stage, .module = made, .pName = "main"};
}

uint32_t countOf(const auto& items) { return static_cast<uint32_t>(items.size()); }

}  // namespace

Corners rectangle(float left, float top, float right, float bottom, float z) {
  return {{left, top, z}, {right, top, z}, {left, bottom, z}, {right, top, z}, {right, bottom, z}, {left, bottom, z}};
}

void State::blend(VkBlendFactor sourceFactor, VkBlendFactor destinationFactor, size_t index) {
  blends[index] = {VK_TRUE,      sourceFactor,      destinationFactor, VK_BLEND_OP_ADD,
                   sourceFactor, destinationFactor, VK_BLEND_OP_ADD,   blends[index].colorWriteMask};
}

Painter::Painter(Gpu& gpu, const Pass& pass, const Draw& draw)
    : gpu_(gpu), arguments_(gpu, VK_PIPELINE_BIND_POINT_GRAPHICS, draw.push, draw.bindings), commands_(draw.commands) {
  State state = initialState(pass);
  const VkViewport whole = state.viewport;
  const Corners corners = draw.corners.value_or(Corners{{0, 0}, {2 * whole.width, 0}, {0, 2 * whole.height}});
  if (!corners.empty()) {
    positions_ = gpu.buffer("corners", inClipSpace(corners, whole));
    state.bindings = {{0, sizeof(Corner), VK_VERTEX_INPUT_RATE_VERTEX}};
    state.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}};
  }
  if (!commands_) commands_ = [count = countOf(corners)](VkCommandBuffer into) { vkCmdDraw(into, count, 1, 0, 0); };
  if (draw.state) draw.state(state);
  createPipeline(pass, draw, state);
}

Painter::~Painter() { vkDestroyPipeline(gpu_.device(), pipeline_, nullptr); }

void Painter::createPipeline(const Pass& pass, const Draw& draw, State state) {
  std::vector stages{compileStage(gpu_, VK_SHADER_STAGE_VERTEX_BIT, draw.vertex, draw.debug)};
  if (!draw.fragment.empty()) {
    stages.push_back(compileStage(gpu_, VK_SHADER_STAGE_FRAGMENT_BIT, draw.fragment, draw.debug));
  }
  std::vector<VkFormat> formats;
  formats.reserve(pass.colors.size());
  for (const Image& color : pass.colors) formats.push_back(color.format);
  const VkPipelineRenderingCreateInfo rendering{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .viewMask = pass.viewMask,
      .colorAttachmentCount = countOf(formats),
      .pColorAttachmentFormats = formats.data(),
      .depthAttachmentFormat = pass.has(VK_IMAGE_ASPECT_DEPTH_BIT) ? pass.depth.format : VK_FORMAT_UNDEFINED,
      .stencilAttachmentFormat = pass.has(VK_IMAGE_ASPECT_STENCIL_BIT) ? pass.depth.format : VK_FORMAT_UNDEFINED};
  const VkPipelineVertexInputStateCreateInfo input{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                   .pNext = state.inputChain,
                                                   .vertexBindingDescriptionCount = countOf(state.bindings),
                                                   .pVertexBindingDescriptions = state.bindings.data(),
                                                   .vertexAttributeDescriptionCount = countOf(state.attributes),
                                                   .pVertexAttributeDescriptions = state.attributes.data()};
  const VkPipelineViewportStateCreateInfo viewport{.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                                   .viewportCount = 1,
                                                   .pViewports = &state.viewport,
                                                   .scissorCount = 1,
                                                   .pScissors = &state.scissor};
  state.blending.attachmentCount = countOf(state.blends);
  state.blending.pAttachments = state.blends.data();
  const VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                 .dynamicStateCount = countOf(state.dynamic),
                                                 .pDynamicStates = state.dynamic.data()};
  // A pipeline that never rasterises may not have a fragment shader (VUID-VkGraphicsPipelineCreateInfo-pStages-06894).
  const bool discards = state.raster.rasterizerDiscardEnable == VK_TRUE &&
                        std::ranges::count(state.dynamic, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE) == 0;
  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .pNext = state.renderPass == VK_NULL_HANDLE ? &rendering : nullptr,
                                          .stageCount = discards ? 1 : countOf(stages),
                                          .pStages = stages.data(),
                                          .pVertexInputState = &input,
                                          .pInputAssemblyState = &state.assembly,
                                          .pViewportState = &viewport,
                                          .pRasterizationState = &state.raster,
                                          .pMultisampleState = &state.samples,
                                          .pDepthStencilState = &state.depth,
                                          .pColorBlendState = &state.blending,
                                          .pDynamicState = &dynamic,
                                          .layout = arguments_.layout(),
                                          .renderPass = state.renderPass,
                                          .subpass = state.subpass};
  check(vkCreateGraphicsPipelines(gpu_.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline_),
        "vkCreateGraphicsPipelines");
}

void Painter::record(VkCommandBuffer commands) const {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
  arguments_.bind(commands);
  const VkDeviceSize start = 0;
  if (positions_.handle != VK_NULL_HANDLE) vkCmdBindVertexBuffers(commands, 0, 1, &positions_.handle, &start);
  commands_(commands);
}

}  // namespace scoria::tests
