#include "icd/commands/draw_state.hpp"

#include <algorithm>
#include "icd/commands/command_buffer.hpp"

namespace scoria::icd {

VertexBuffer& BoundDrawState::vertexBuffer(uint32_t binding) {
  state().vertexBuffers = {};
  vertexBufferCount_ = std::max(vertexBufferCount_, binding + 1);
  return vertexBuffers_[binding];
}

const DrawState& BoundDrawState::snapshot(CommandBuffer& commands) {
  if (state_.vertexBuffers.empty()) state_.vertexBuffers = commands.keep(vertexBuffers_.data(), vertexBufferCount_);
  if (snapshot_ == nullptr) snapshot_ = commands.keep(&state_, 1).data();
  return *snapshot_;
}

}  // namespace scoria::icd
