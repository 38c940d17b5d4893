// Connects a vertex shader's variables to the work around it.
#include <algorithm>
#include <optional>

#include "compiler/spirv/stage/graphics_shader.hpp"
#include "compiler/spirv/stage/survey.hpp"
#include "compiler/stages/vertex_stage.hpp"

namespace scoria::compiler::spirv {
namespace {

class VertexShader final : public GraphicsShader {
 public:
  explicit VertexShader(Translator& translator) : GraphicsShader(translator) {
    linkage_.varyings = translator.options().vertex.varyings;
    // Which products fuse depends on the rest of the shader.
    if (hasInvariantOutput(translator.module())) translator.keepArithmeticExact();

    // Compilers declare all of gl_PerVertex, but ask for the capabilities only of the members that are used.
    const bool clips = hasCapability(translator.module(), spv::Capability::ClipDistance);
    const bool culls = hasCapability(translator.module(), spv::Capability::CullDistance);
    for (const InterfaceVariable& output : outputs_) {
      for (const InterfaceScalar& scalar : output.scalars) {
        if (translator.options().vertex.keepsAllOutputs != 0 && !scalar.builtin &&
            linkage_.varyings.count < graphics::kSlotCount) {
          linkage_.varyings.slots[linkage_.varyings.count++] = scalar.slot;
        }
        if (scalar.builtin == spv::BuiltIn::Layer) linkage_.writesLayer = true;
        if (clips && scalar.builtin == spv::BuiltIn::ClipDistance) linkage_.clipDistances = scalar.slot + 1;
        if (culls && scalar.builtin == spv::BuiltIn::CullDistance) linkage_.cullDistances = scalar.slot + 1;
      }
    }
  }

  void begin(ir::Node* end) override {
    stage_ = std::make_unique<stages::VertexStage>(translator_.builder(), translator_.options().vertex, linkage_, end);
    for (const InterfaceVariable& input : inputs_) {
      translator_.locate(firstUseOf(*input.definition), LocationId::None);
      fill(input,
           [&](const InterfaceScalar& scalar) { return scalar.builtin ? builtin(input, scalar) : attribute(scalar); });
    }
    initializeOutputs();
  }

  void finish() override {
    const Expr zero = translator_.u32(0).asFloat();
    stages::VertexOutputs outputs{.position = {zero, zero, zero, zero}, .pointSize = zero};
    forEachOutput([&](const InterfaceScalar& scalar, Expr value) {
      const std::vector<Expr> words = toSlots(value);
      if (const std::optional<uint32_t> slot = varyingSlot(scalar)) {
        for (size_t i = 0; i < words.size() && *slot + i < outputs.slots.size(); ++i)
          outputs.slots[*slot + i] = words[i];
      }
      if (scalar.builtin == spv::BuiltIn::Position) outputs.position[scalar.slot % 4] = words[0].asFloat();
      if (scalar.builtin == spv::BuiltIn::PointSize) outputs.pointSize = words[0].asFloat();
      if (scalar.builtin == spv::BuiltIn::Layer) outputs.layer = words[0];
    });
    stage_->write(outputs);
  }

 private:
  // A fault while fetching is reported there, since a declaration has no source line.
  const Instruction& firstUseOf(const Instruction& variable) const {
    const auto code = translator_.module().instructions().subspan(translator_.module().globals().size());
    const auto use = std::ranges::find_if(code, [&](const Instruction& instruction) {
      return (instruction.op() == spv::Op::OpLoad || instruction.op() == spv::Op::OpAccessChain) &&
             instruction.id(0) == variable.result();
    });
    return use != code.end() ? *use : variable;
  }

  Expr attribute(const InterfaceScalar& scalar) {
    const auto word = [&](uint32_t slot) {
      std::optional<image::Texel>& texel = attributes_[slot / 4];
      if (!texel) texel = stage_->fetch(slot / 4);
      return (*texel)[slot % 4].bits();
    };
    return fromSlots(scalar.type, word(scalar.slot), word(scalar.slot + scalar.slotCount() - 1));
  }

  Expr builtin(const InterfaceVariable& input, const InterfaceScalar& scalar) {
    using graphics::VertexUniforms;
    switch (scalar.builtin.value_or(spv::BuiltIn::Max)) {
      case spv::BuiltIn::VertexIndex: return stage_->index();
      case spv::BuiltIn::InstanceIndex: return stage_->instance();
      case spv::BuiltIn::BaseVertex: return stage_->uniform(ir::Type::I32, offsetof(VertexUniforms, baseVertex));
      case spv::BuiltIn::BaseInstance: return stage_->uniform(ir::Type::I32, offsetof(VertexUniforms, baseInstance));
      case spv::BuiltIn::DrawIndex: return stage_->uniform(ir::Type::I32, offsetof(VertexUniforms, drawIndex));
      default: return commonBuiltin(input, scalar);
    }
  }

  std::unique_ptr<stages::VertexStage> stage_;
  std::array<std::optional<image::Texel>, graphics::kMaxLocations> attributes_;
};

}  // namespace

std::unique_ptr<GraphicsShader> makeVertexShader(Translator& translator) {
  return std::make_unique<VertexShader>(translator);
}

}  // namespace scoria::compiler::spirv
