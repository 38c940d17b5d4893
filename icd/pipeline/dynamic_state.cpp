#include "icd/pipeline/dynamic_state.hpp"

#include <algorithm>

namespace scoria::icd {

void DynamicState::bind(const DynamicState& fixed, std::span<const VkDynamicState> dynamic) {
  const auto take = [&](VkDynamicState which, auto member) {
    if (std::ranges::find(dynamic, which) == dynamic.end()) this->*member = fixed.*member;
  };
  take(VK_DYNAMIC_STATE_VIEWPORT, &DynamicState::viewport);
  take(VK_DYNAMIC_STATE_SCISSOR, &DynamicState::scissor);
  take(VK_DYNAMIC_STATE_LINE_WIDTH, &DynamicState::lineWidth);
  take(VK_DYNAMIC_STATE_DEPTH_BIAS, &DynamicState::depthBias);
  take(VK_DYNAMIC_STATE_BLEND_CONSTANTS, &DynamicState::blendConstants);
  take(VK_DYNAMIC_STATE_DEPTH_BOUNDS, &DynamicState::depthBounds);
  take(VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, &DynamicState::stencilCompareMasks);
  take(VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, &DynamicState::stencilWriteMasks);
  take(VK_DYNAMIC_STATE_STENCIL_REFERENCE, &DynamicState::stencilReferences);
  take(VK_DYNAMIC_STATE_STENCIL_OP, &DynamicState::stencilOps);
  take(VK_DYNAMIC_STATE_CULL_MODE, &DynamicState::cullMode);
  take(VK_DYNAMIC_STATE_FRONT_FACE, &DynamicState::frontFace);
  take(VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, &DynamicState::topology);
  take(VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, &DynamicState::depthComparison);
  take(VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, &DynamicState::testsDepth);
  take(VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, &DynamicState::writesDepth);
  take(VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, &DynamicState::testsDepthBounds);
  take(VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, &DynamicState::testsStencil);
  take(VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, &DynamicState::discardsPrimitives);
  take(VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, &DynamicState::hasDepthBias);
  take(VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE, &DynamicState::restartsPrimitives);
}

}  // namespace scoria::icd
