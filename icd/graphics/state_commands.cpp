// The commands that set dynamic state, and that bind vertex and index buffers.
#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"

namespace scoria::icd {
namespace {

DynamicState& dynamicStateOf(VkCommandBuffer commands) {
  return CommandBuffer::from(commands)->bound().draw.state().dynamic;
}

template <class Value>
void setFaces(std::array<Value, 2>& pair, VkStencilFaceFlags faces, const Value& value) {
  if ((faces & VK_STENCIL_FACE_FRONT_BIT) != 0) pair[0] = value;
  if ((faces & VK_STENCIL_FACE_BACK_BIT) != 0) pair[1] = value;
}

BufferRange rangeOrNull(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) {
  return buffer != VK_NULL_HANDLE ? Buffer::from(buffer)->range(offset, size) : BufferRange{};
}

void bindIndices(VkCommandBuffer commands, const BufferRange& range, VkIndexType type) {
  const uint32_t indexBytes = type == VK_INDEX_TYPE_UINT8_EXT ? 1 : type == VK_INDEX_TYPE_UINT16 ? 2 : 4;
  CommandBuffer::from(commands)->bound().draw.state().indexBuffer = {range, indexBytes};
}

VertexBuffer& vertexBufferOf(VkCommandBuffer handle, uint64_t binding) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  if (binding >= graphics::kMaxVertexBindings)
    throw Error(VK_ERROR_UNKNOWN, commands, "a vertex buffer is bound beyond maxVertexInputBindings");
  return commands.bound().draw.vertexBuffer(binding);
}

[[noreturn]] void refuseDynamicState(VkCommandBuffer commands, const std::string& feature) {
  throw Error(VK_ERROR_FEATURE_NOT_PRESENT, *CommandBuffer::from(commands), "the device has no feature " + feature);
}

}  // namespace

void entry::vkCmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport* viewports) {
  if (first == 0 && count != 0) dynamicStateOf(commands).viewport = viewports[0];
}

void entry::vkCmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport* viewports) {
  vkCmdSetViewport(commands, 0, count, viewports);
}

void entry::vkCmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D* scissors) {
  if (first == 0 && count != 0) dynamicStateOf(commands).scissor = scissors[0];
}

void entry::vkCmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D* scissors) {
  vkCmdSetScissor(commands, 0, count, scissors);
}

void entry::vkCmdSetLineWidth(VkCommandBuffer commands, float width) { dynamicStateOf(commands).lineWidth = width; }

void entry::vkCmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope) {
  dynamicStateOf(commands).depthBias = {constant, clamp, slope};
}

void entry::vkCmdSetBlendConstants(VkCommandBuffer commands, const float constants[4]) {
  dynamicStateOf(commands).blendConstants = {constants[0], constants[1], constants[2], constants[3]};
}

void entry::vkCmdSetDepthBounds(VkCommandBuffer commands, float least, float most) {
  dynamicStateOf(commands).depthBounds = {least, most};
}

void entry::vkCmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode) {
  dynamicStateOf(commands).cullMode = mode;
}

void entry::vkCmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face) { dynamicStateOf(commands).frontFace = face; }

void entry::vkCmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology) {
  dynamicStateOf(commands).topology = topology;
}

void entry::vkCmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp op) {
  dynamicStateOf(commands).depthComparison = op;
}

void entry::vkCmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 on) { dynamicStateOf(commands).testsDepth = on; }

void entry::vkCmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 on) {
  dynamicStateOf(commands).writesDepth = on;
}

void entry::vkCmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 on) {
  dynamicStateOf(commands).testsDepthBounds = on;
}

void entry::vkCmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 on) {
  dynamicStateOf(commands).testsStencil = on;
}

void entry::vkCmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 on) {
  dynamicStateOf(commands).discardsPrimitives = on;
}

void entry::vkCmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 on) {
  dynamicStateOf(commands).hasDepthBias = on;
}

void entry::vkCmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 on) {
  dynamicStateOf(commands).restartsPrimitives = on;
}

void entry::vkCmdSetStencilCompareMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
  setFaces(dynamicStateOf(commands).stencilCompareMasks, faces, mask);
}

void entry::vkCmdSetStencilWriteMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t mask) {
  setFaces(dynamicStateOf(commands).stencilWriteMasks, faces, mask);
}

void entry::vkCmdSetStencilReference(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t reference) {
  setFaces(dynamicStateOf(commands).stencilReferences, faces, reference);
}

void entry::vkCmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp onFailure,
                              VkStencilOp onPass, VkStencilOp onDepthFailure, VkCompareOp comparison) {
  setFaces(dynamicStateOf(commands).stencilOps, faces, {onFailure, onPass, onDepthFailure, comparison});
}

// VK_EXT_extended_dynamic_state2 has these two commands even where their features are absent.
void entry::vkCmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp /*op*/) {
  refuseDynamicState(commands, "extendedDynamicState2LogicOp");
}

void entry::vkCmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t /*count*/) {
  refuseDynamicState(commands, "extendedDynamicState2PatchControlPoints");
}

void entry::vkCmdBindIndexBuffer(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkIndexType type) {
  vkCmdBindIndexBuffer2KHR(commands, buffer, offset, VK_WHOLE_SIZE, type);
}

void entry::vkCmdBindIndexBuffer2KHR(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                                     VkIndexType type) {
  bindIndices(commands, rangeOrNull(buffer, offset, size), type);
}

void entry::vkCmdBindIndexBuffer3KHR(VkCommandBuffer commands, const VkBindIndexBuffer3InfoKHR* info) {
  bindIndices(commands, rangeAt(info->addressRange), info->indexType);
}

void entry::vkCmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                                   const VkDeviceSize* offsets) {
  vkCmdBindVertexBuffers2(commands, first, count, buffers, offsets, nullptr, nullptr);
}

void entry::vkCmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                                    const VkDeviceSize* offsets, const VkDeviceSize* sizes,
                                    const VkDeviceSize* strides) {
  for (uint64_t i = 0; i < count; ++i) {
    VertexBuffer& bound = vertexBufferOf(commands, first + i);
    bound.range = rangeOrNull(buffers[i], offsets[i], sizes != nullptr ? sizes[i] : VK_WHOLE_SIZE);
    if (strides != nullptr) bound.strideBytes = strides[i];
  }
}

void entry::vkCmdBindVertexBuffers3KHR(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                       const VkBindVertexBuffer3InfoKHR* infos) {
  for (uint64_t i = 0; i < count; ++i) {
    VertexBuffer& bound = vertexBufferOf(commands, first + i);
    bound.range = rangeAt(infos[i].addressRange);
    if (infos[i].setStride != VK_FALSE) bound.strideBytes = infos[i].addressRange.stride;
  }
}

}  // namespace scoria::icd
