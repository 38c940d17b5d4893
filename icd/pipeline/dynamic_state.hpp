// The state of a draw that either its pipeline or a command can set.
#pragma once

#include <array>
#include <span>

#include "icd/base/vulkan.hpp"

namespace scoria::icd {

struct StencilOps {
  VkStencilOp onFailure = VK_STENCIL_OP_KEEP;
  VkStencilOp onPass = VK_STENCIL_OP_KEEP;
  VkStencilOp onDepthFailure = VK_STENCIL_OP_KEEP;
  VkCompareOp comparison = VK_COMPARE_OP_ALWAYS;
};

// Each member is one VkDynamicState. Pairs for stencil are front and back.
struct DynamicState {
  // Takes the members of `fixed` that are not in `dynamic`, which names viewports and scissors without their counts.
  void bind(const DynamicState& fixed, std::span<const VkDynamicState> dynamic);

  VkViewport viewport{};
  VkRect2D scissor{};
  float lineWidth = 1;
  std::array<float, 3> depthBias{};  // constant, clamp and slope
  std::array<float, 4> blendConstants{};
  std::array<float, 2> depthBounds{0, 1};
  std::array<uint32_t, 2> stencilCompareMasks{};
  std::array<uint32_t, 2> stencilWriteMasks{};
  std::array<uint32_t, 2> stencilReferences{};
  std::array<StencilOps, 2> stencilOps{};
  VkCullModeFlags cullMode = VK_CULL_MODE_NONE;
  VkFrontFace frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  VkCompareOp depthComparison = VK_COMPARE_OP_ALWAYS;
  VkBool32 testsDepth = VK_FALSE;
  VkBool32 writesDepth = VK_FALSE;
  VkBool32 testsDepthBounds = VK_FALSE;
  VkBool32 testsStencil = VK_FALSE;
  VkBool32 discardsPrimitives = VK_FALSE;
  VkBool32 hasDepthBias = VK_FALSE;
  VkBool32 restartsPrimitives = VK_FALSE;
};

}  // namespace scoria::icd
