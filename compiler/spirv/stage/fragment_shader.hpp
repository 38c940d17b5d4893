// Connects a fragment shader's variables to the work around it, and serves the instructions that only it has.
#pragma once

#include <memory>
#include <optional>

#include "compiler/spirv/stage/graphics_shader.hpp"
#include "compiler/stages/fragment_stage.hpp"

namespace scoria::compiler::spirv {

class FragmentShader final : public GraphicsShader {
 public:
  explicit FragmentShader(Translator& translator);

  // Throws CompileError, about `user`, in another stage.
  static FragmentShader& of(Translator& translator, const Instruction& user);

  void begin(ir::Node* end) override;
  void finish() override;

  const stages::Fragments& fragments() const { return stage_->fragments(); }
  Expr isHelper() const { return stage_->isHelper(); }
  void demote();

  // What `pointer`, which points into an input variable, would hold at another point of the pixel.
  Object interpolateAt(const Pointer& pointer, const stages::Point& point);

 private:
  void link();
  void addVaryings(bool areFlat);
  Expr varying(const InterfaceScalar& scalar, const stages::Point& point) const;
  Expr builtin(const InterfaceVariable& input, const InterfaceScalar& scalar);
  void fillInput(const InterfaceVariable& input);

  stages::FragmentTraits traits_;
  std::array<std::optional<uint32_t>, graphics::kSlotCount> varyings_{};  // each slot's place in the linkage
  std::unique_ptr<stages::FragmentStage> stage_;
};

// Whether the invocation is a helper, whose stores must have no effect. It is a constant where there can be none.
Expr isHelperInvocation(Translator& translator);

}  // namespace scoria::compiler::spirv
