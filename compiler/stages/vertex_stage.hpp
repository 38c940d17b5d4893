// The fixed-function work around a vertex shader: fetching attributes before it, and projecting its position after it.
#pragma once

#include <array>

#include "abi/batch.hpp"
#include "compiler/image/operation.hpp"
#include "compiler/stages/host_memory.hpp"

namespace scoria::compiler::stages {

// All are F32 but the layer and the slots, which are I32. One of those that the shader does not write has no value.
struct VertexOutputs {
  image::Texel position;
  Expr pointSize;
  Expr layer;
  std::array<Expr, kSlotCount> slots;
};

class VertexStage {
 public:
  // Lanes that have no vertex jump to `end`.
  VertexStage(ir::Builder& builder, const VertexState& state, const Linkage& linkage, ir::Node* end);

  Expr index() const { return index_; }
  Expr instance() const { return instance_; }
  Expr uniform(ir::Type type, size_t offsetBytes) const { return peek(uniforms_, type, offsetBytes); }

  // The components are F32 or I32, as the format has it, and one of 64 bits takes two. The access is checked, at the
  // builder's location.
  image::Texel fetch(uint32_t location) const;

  void write(const VertexOutputs& outputs) const;

 private:
  Expr elementOf(const VertexAttribute& attribute) const;
  Expr outcodeOf(const VertexOutputs& outputs, Expr isInGuardBand) const;

  ir::Builder& builder_;
  const VertexState& state_;
  const Linkage& linkage_;
  Expr uniforms_;
  Expr first_;  // lane zero's vertex, among those of the batch
  Expr index_;
  Expr instance_;
};

}  // namespace scoria::compiler::stages
