// The state of a draw that either its pipeline or a command can set, and the buffers that it reads.
#pragma once

#include <array>
#include <span>

#include "compiler/graphics/state.hpp"
#include "icd/base/vulkan.hpp"
#include "icd/resources/buffer_range.hpp"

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

struct VertexBuffer {
  BufferRange range;
  uint64_t strideBytes = 0;
};

struct IndexBuffer {
  BufferRange range;
  uint32_t indexBytes = sizeof(uint32_t);
};

class CommandBuffer;
struct GraphicsPipeline;

// All that is bound for a draw, apart from its shaders' resources. It lasts as long as the recording.
struct DrawState {
  const GraphicsPipeline* pipeline = nullptr;
  DynamicState dynamic;
  IndexBuffer indexBuffer;
  std::span<const VertexBuffer> vertexBuffers;
};

class BoundDrawState {
 public:
  // For changing.
  DrawState& state() {
    snapshot_ = nullptr;
    return state_;
  }
  VertexBuffer& vertexBuffer(uint32_t binding);  // below kMaxVertexBindings

  // Shares the last snapshot if nothing has changed since.
  const DrawState& snapshot(CommandBuffer& commands);

 private:
  DrawState state_;
  std::array<VertexBuffer, compiler::graphics::kMaxVertexBindings> vertexBuffers_{};
  uint32_t vertexBufferCount_ = 0;
  const DrawState* snapshot_ = nullptr;
};

}  // namespace scoria::icd
