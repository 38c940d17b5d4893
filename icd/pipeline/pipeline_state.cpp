// Vulkan lets a pointer to state that cannot matter be wild, so each is read only once it is known to be needed.
#include "icd/pipeline/pipeline_state.hpp"

#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/instance/formats.hpp"
#include "icd/pipeline/render_pass.hpp"

namespace scoria::icd {
namespace {

using namespace graphics;

// What is compiled for blending that is off does not depend on the factors, and nor should its cache key.
ColorTarget colorTargetOf(VkFormat format, const VkPipelineColorBlendAttachmentState& blend) {
  ColorTarget target{.format = format,
                     .writeMask = static_cast<uint8_t>(blend.colorWriteMask & 0xF),
                     .blends = blend.blendEnable != VK_FALSE};
  if (!target.blends) return target;
  const auto factor = [](VkBlendFactor given) {
    return static_cast<BlendFactor>(std::min(given, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA));
  };
  target.color = {factor(blend.srcColorBlendFactor), factor(blend.dstColorBlendFactor),
                  static_cast<BlendOp>(blend.colorBlendOp)};
  target.alpha = {factor(blend.srcAlphaBlendFactor), factor(blend.dstAlphaBlendFactor),
                  static_cast<BlendOp>(blend.alphaBlendOp)};
  return target;
}

uint32_t divisorOf(const VkPipelineVertexInputStateCreateInfo& input, uint32_t binding) {
  const auto* given = findIn<VkPipelineVertexInputDivisorStateCreateInfo>(
      input.pNext, VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO);
  if (given == nullptr) return 1;
  const std::span divisors(given->pVertexBindingDivisors, given->vertexBindingDivisorCount);
  const auto found = std::ranges::find(divisors, binding, &VkVertexInputBindingDivisorDescription::binding);
  return found != divisors.end() ? found->divisor : 1;
}

class PipelineStateReader {
 public:
  PipelineStateReader(const Device& device, const VkGraphicsPipelineCreateInfo& info) : device_(device), info_(info) {}

  PipelineState read() && {
    readDynamicStates();
    readVertexInput(required(info_.pVertexInputState, "pVertexInputState"));
    const auto& assembly = required(info_.pInputAssemblyState, "pInputAssemblyState");
    fixed_.topology = assembly.topology;
    fixed_.restartsPrimitives = assembly.primitiveRestartEnable;
    readRasterization(required(info_.pRasterizationState, "pRasterizationState"));
    state_.rasterizes = fixed_.discardsPrimitives == VK_FALSE || isDynamic(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE);
    if (state_.rasterizes) {
      readFormats();
      readViewport();
      if (info_.pMultisampleState != nullptr) readMultisampling(*info_.pMultisampleState);
      readDepthAndStencil();
      readBlending();
    }
    return std::move(state_);
  }

 private:
  [[noreturn]] void refuse(const std::string& problem) const {
    throw Error(VK_ERROR_UNKNOWN, device_, "a graphics pipeline " + problem);
  }
  bool isDynamic(VkDynamicState which) const { return state_.pipeline.isDynamic(which); }

  template <class State>
  const State& required(const State* state, const char* name) const {
    if (state == nullptr) refuse(std::string("has no ") + name);
    return *state;
  }

  void readDynamicStates() {
    if (info_.pDynamicState == nullptr) return;
    for (const VkDynamicState which :
         std::span(info_.pDynamicState->pDynamicStates, info_.pDynamicState->dynamicStateCount)) {
      state_.pipeline.dynamicStates.push_back(which == VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT  ? VK_DYNAMIC_STATE_VIEWPORT
                                              : which == VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT ? VK_DYNAMIC_STATE_SCISSOR
                                                                                             : which);
    }
  }

  void readVertexInput(const VkPipelineVertexInputStateCreateInfo& input) {
    const bool hasDynamicStrides = isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
    state_.vertex.hasDynamicStrides = hasDynamicStrides;
    const std::span bindings(input.pVertexBindingDescriptions, input.vertexBindingDescriptionCount);
    for (const VkVertexInputAttributeDescription& attribute :
         std::span(input.pVertexAttributeDescriptions, input.vertexAttributeDescriptionCount)) {
      const std::string which = "has a vertex attribute at location " + std::to_string(attribute.location);
      const auto binding = std::ranges::find(bindings, attribute.binding, &VkVertexInputBindingDescription::binding);
      if (attribute.location >= kMaxLocations) refuse(which + ", beyond maxVertexInputAttributes");
      if (binding == bindings.end() || attribute.binding >= kMaxVertexBindings)
        refuse(which + " whose binding does not exist");
      if (!isVertexFormat(requireFormat(device_, attribute.format)))
        refuse(which + " in a format that vertex buffers cannot have");
      state_.pipeline.stridesBytes[attribute.binding] = binding->stride;
      state_.vertex.attributes[attribute.location] = {attribute.format,
                                                      attribute.offset,
                                                      hasDynamicStrides ? 0 : binding->stride,
                                                      static_cast<uint16_t>(attribute.binding),
                                                      binding->inputRate == VK_VERTEX_INPUT_RATE_INSTANCE,
                                                      divisorOf(input, attribute.binding)};
    }
  }

  void readRasterization(const VkPipelineRasterizationStateCreateInfo& given) {
    raster::RasterState& raster = state_.pipeline.raster;
    if (given.polygonMode > VK_POLYGON_MODE_POINT) refuse("has an unknown polygon mode");
    raster.polygonMode = static_cast<raster::PolygonMode>(given.polygonMode);
    raster.clampsDepth = given.depthClampEnable != VK_FALSE;
    const auto* clip = findIn<VkPipelineRasterizationDepthClipStateCreateInfoEXT>(
        given.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    raster.clipsDepth = clip != nullptr ? clip->depthClipEnable != VK_FALSE : !raster.clampsDepth;
    fixed_.discardsPrimitives = given.rasterizerDiscardEnable;
    fixed_.cullMode = given.cullMode;
    fixed_.frontFace = given.frontFace;
    fixed_.hasDepthBias = given.depthBiasEnable;
    fixed_.depthBias = {given.depthBiasConstantFactor, given.depthBiasClamp, given.depthBiasSlopeFactor};
    fixed_.lineWidth = given.lineWidth;
  }

  void readFormats() {
    if (const RenderPass* renderPass = RenderPass::from(info_.renderPass)) {
      if (info_.subpass >= renderPass->subpasses.size()) refuse("is for a subpass that its render pass does not have");
      std::ranges::transform(renderPass->subpasses[info_.subpass].drawn, formats_.begin(), [&](uint32_t index) {
        return index != VK_ATTACHMENT_UNUSED ? renderPass->attachments[index].format : VK_FORMAT_UNDEFINED;
      });
    } else if (const auto* rendering = findIn<VkPipelineRenderingCreateInfo>(
                   info_.pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO)) {
      if (rendering->colorAttachmentCount > kMaxColorAttachments) refuse("has more than maxColorAttachments");
      std::copy_n(rendering->pColorAttachmentFormats, rendering->colorAttachmentCount, formats_.begin());
      formats_[kDepthAttachment] = rendering->depthAttachmentFormat;
      formats_[kStencilAttachment] = rendering->stencilAttachmentFormat;
    }
  }

  // Zero if the attachment has no such plane.
  uint32_t planeFormat(uint32_t attachment, image::Aspect aspect) const {
    if (formats_[attachment] == VK_FORMAT_UNDEFINED) return 0;
    const image::Format& format = requireFormat(device_, formats_[attachment]);
    if (!isAttachable(format))
      refuse("draws to format " + std::string(format.name) + ", which attachments cannot have");
    for (const uint32_t plane : std::span(format.planes).first(format.planeCount())) {
      if (image::findFormat(plane)->aspect == aspect) return plane;
    }
    return 0;
  }

  void readViewport() {
    const auto given = [&] { return required(info_.pViewportState, "pViewportState"); };
    if (!isDynamic(VK_DYNAMIC_STATE_VIEWPORT) && given().viewportCount != 0)
      fixed_.viewport = required(given().pViewports, "pViewports");
    if (!isDynamic(VK_DYNAMIC_STATE_SCISSOR) && given().scissorCount != 0)
      fixed_.scissor = required(given().pScissors, "pScissors");
  }

  void readMultisampling(const VkPipelineMultisampleStateCreateInfo& given) {
    const uint32_t samples = given.rasterizationSamples;
    if (samples != 1 && samples != kMaxSamples)
      refuse("has " + std::to_string(samples) + " samples, but the counts are 1 and 4");
    state_.pipeline.raster.samples = state_.fragment.samples = samples;
    if (given.pSampleMask != nullptr) state_.pipeline.raster.sampleMask = given.pSampleMask[0];
    state_.fragment.shadesSamples =
        given.sampleShadingEnable != VK_FALSE && given.minSampleShading * static_cast<float>(samples) > 1;
    state_.fragment.alphaToCoverage = given.alphaToCoverageEnable != VK_FALSE;
    state_.fragment.alphaToOne = given.alphaToOneEnable != VK_FALSE;
  }

  void readDepthAndStencil() {
    const uint32_t depthFormat = planeFormat(kDepthAttachment, image::Aspect::Depth);
    const bool hasStencil = planeFormat(kStencilAttachment, image::Aspect::Stencil) != 0;
    if (depthFormat == 0 && !hasStencil) return;
    if (const VkPipelineDepthStencilStateCreateInfo* given = info_.pDepthStencilState) {
      fixed_.testsDepth = given->depthTestEnable;
      fixed_.writesDepth = given->depthWriteEnable;
      fixed_.depthComparison = given->depthCompareOp;
      fixed_.testsDepthBounds = given->depthBoundsTestEnable;
      fixed_.depthBounds = {given->minDepthBounds, given->maxDepthBounds};
      fixed_.testsStencil = given->stencilTestEnable;
      for (size_t face = 0; face < 2; ++face) {
        const VkStencilOpState& stencil = face == 0 ? given->front : given->back;
        fixed_.stencilOps[face] = {stencil.failOp, stencil.passOp, stencil.depthFailOp, stencil.compareOp};
        fixed_.stencilCompareMasks[face] = stencil.compareMask;
        fixed_.stencilWriteMasks[face] = stencil.writeMask;
        fixed_.stencilReferences[face] = stencil.reference;
      }
    }
    const auto mayBeOn = [&](VkBool32 on, VkDynamicState which) { return on != VK_FALSE || isDynamic(which); };
    FragmentState& fragment = state_.fragment;
    fragment.testsStencil = hasStencil && mayBeOn(fixed_.testsStencil, VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE);
    fragment.testsDepthBounds = mayBeOn(fixed_.testsDepthBounds, VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE);
    if (fragment.testsDepthBounds || mayBeOn(fixed_.testsDepth, VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE))
      fragment.depthFormat = depthFormat;
  }

  void readBlending() {
    for (uint32_t i = 0; i < kMaxColorAttachments; ++i) {
      if (planeFormat(i, image::Aspect::Color) == 0) continue;
      const VkPipelineColorBlendStateCreateInfo& blend = required(info_.pColorBlendState, "pColorBlendState");
      if (i < blend.attachmentCount) state_.fragment.colors[i] = colorTargetOf(formats_[i], blend.pAttachments[i]);
      state_.fragment.hasLogicOp = blend.logicOpEnable != VK_FALSE;
      state_.fragment.logicOp = state_.fragment.hasLogicOp ? blend.logicOp : 0;
      fixed_.blendConstants = std::to_array(blend.blendConstants);
    }
  }

  const Device& device_;
  const VkGraphicsPipelineCreateInfo& info_;
  PipelineState state_;
  DynamicState& fixed_ = state_.pipeline.fixed;
  std::array<VkFormat, kAttachmentCount> formats_{};
};

}  // namespace

PipelineState readPipelineState(const Device& device, const VkGraphicsPipelineCreateInfo& info) {
  return PipelineStateReader(device, info).read();
}

}  // namespace scoria::icd
