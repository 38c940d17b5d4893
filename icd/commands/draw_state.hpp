// What a command buffer has bound for its next draw, apart from descriptors and push constants.
#pragma once

#include <array>
#include <span>
#include "abi/graphics_state.hpp"
#include "icd/pipeline/pipeline_state.hpp"
#include "icd/resources/buffer_range.hpp"

namespace scoria::icd {

struct VertexBuffer {
  BufferRange range;
  uint64_t strideBytes = 0;
};

struct IndexBuffer {
  BufferRange range;
  uint32_t indexBytes = sizeof(uint32_t);
};

class CommandBuffer;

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
  std::array<VertexBuffer, graphics::kMaxVertexBindings> vertexBuffers_{};
  uint32_t vertexBufferCount_ = 0;
  const DrawState* snapshot_ = nullptr;
};

}  // namespace scoria::icd
