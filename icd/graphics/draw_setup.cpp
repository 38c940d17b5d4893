#include "icd/graphics/draw_setup.hpp"

#include "icd/graphics/pass.hpp"
#include "icd/pipeline/pipeline_state.hpp"

namespace scoria::icd {
namespace {

using namespace graphics;

StencilAction stencilActionOf(VkStencilOp op, uint32_t reference) {
  switch (op) {
    case VK_STENCIL_OP_ZERO: return {.scale = 0};
    case VK_STENCIL_OP_REPLACE: return {.scale = 0, .addend = static_cast<int32_t>(reference)};
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP: return {.addend = 1, .most = 255};
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP: return {.addend = -1, .least = 0};
    case VK_STENCIL_OP_INVERT: return {.scale = -1, .addend = 255};
    case VK_STENCIL_OP_INCREMENT_AND_WRAP: return {.addend = 1};
    case VK_STENCIL_OP_DECREMENT_AND_WRAP: return {.addend = -1};
    default: return {};
  }
}

void useAttachment(raster::Draw& draw, uint32_t attachment, bool writes) {
  draw.usedAttachments |= 1U << attachment;
  if (writes) draw.writtenAttachments |= 1U << attachment;
}

// A test that is off, or has no attachment, keeps the uniforms that pass everything and write nothing.
void applyDepth(const DynamicState& state, const image::Format& format, raster::Draw& draw) {
  const auto [constant, clamp, slope] = state.depthBias;
  if (state.hasDepthBias != VK_FALSE && (constant != 0 || slope != 0))
    draw.state.bias = {constant, clamp, slope, format.channels[0].bits};
  draw.fragment.testsDepthBounds = state.testsDepthBounds;
  draw.fragment.depthBounds = state.depthBounds;
  if (state.testsDepth != VK_FALSE) {
    draw.fragment.depthComparison = state.depthComparison;
    draw.fragment.writesDepth = state.writesDepth;
  }
  if (state.testsDepth != VK_FALSE || state.testsDepthBounds != VK_FALSE)
    useAttachment(draw, kDepthAttachment, draw.fragment.writesDepth != 0);
}

void applyStencil(const DynamicState& state, raster::Draw& draw) {
  for (size_t face = 0; face < 2; ++face) {
    const StencilOps& ops = state.stencilOps[face];
    const uint32_t reference = state.stencilReferences[face] & 0xFF;
    draw.fragment.stencil[face] = {stencilActionOf(ops.onFailure, reference),
                                   stencilActionOf(ops.onDepthFailure, reference),
                                   stencilActionOf(ops.onPass, reference),
                                   ops.comparison,
                                   state.stencilCompareMasks[face] & 0xFF,
                                   state.stencilWriteMasks[face] & 0xFF,
                                   reference};
    const bool changes = (ops.onFailure | ops.onDepthFailure | ops.onPass) != VK_STENCIL_OP_KEEP;
    useAttachment(draw, kStencilAttachment, changes && draw.fragment.stencil[face].writeMask != 0);
  }
}

}  // namespace

void applyDrawState(const DrawState& state, const raster::Target& target, raster::Draw& draw) {
  const bool hasDynamicStrides = state.pipeline->isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
  std::ranges::transform(state.vertexBuffers, state.pipeline->stridesBytes, draw.vertex.bindings.begin(),
                         [&](const VertexBuffer& bound, uint32_t strideBytes) {
                           return VertexBinding{{bound.range.address(), bound.range.sizeBytes},
                                                hasDynamicStrides ? bound.strideBytes : strideBytes};
                         });
  if (draw.fragmentProgram == nullptr) return;

  const DynamicState& dynamic = state.dynamic;
  draw.state = state.pipeline->raster;
  draw.state.cullsFront = (dynamic.cullMode & VK_CULL_MODE_FRONT_BIT) != 0;
  draw.state.cullsBack = (dynamic.cullMode & VK_CULL_MODE_BACK_BIT) != 0;
  draw.state.frontIsClockwise = dynamic.frontFace == VK_FRONT_FACE_CLOCKWISE;
  draw.state.lineWidth = dynamic.lineWidth;
  draw.state.scissor = rectOf(dynamic.scissor);
  const VkViewport& viewport = dynamic.viewport;
  draw.setViewport(
      {{viewport.x, viewport.y}, {viewport.width, viewport.height}, {viewport.minDepth, viewport.maxDepth}});

  draw.fragment.blendConstants = dynamic.blendConstants;
  draw.usedAttachments = draw.writtenAttachments = draw.fragmentProgram->linkage().writtenColors;
  if (const image::Format* depth = target.attachments[kDepthAttachment].format) applyDepth(dynamic, *depth, draw);
  if (target.attachments[kStencilAttachment].format != nullptr && dynamic.testsStencil != VK_FALSE)
    applyStencil(dynamic, draw);
}

}  // namespace scoria::icd
