#include "compiler/image/variant.hpp"

#include <algorithm>

#include "compiler/image/sampling/sample.hpp"
#include "compiler/image/texels/direct.hpp"

namespace scoria::compiler::image {
namespace {

using scoria::image::CompareOp;
using scoria::image::findFormat;
using scoria::image::Reduction;

bool isWellFormed(const ViewState& view) {
  return findFormat(view.format) != nullptr && view.shape <= Shape::Volume && view.mipmapped <= 1 && view.unused == 0 &&
         std::ranges::max(view.swizzle) <= Swizzle::One;
}

bool isWellFormed(const SamplerState& sampler) {
  return sampler.written == 1 &&
         std::max({sampler.magFilter, sampler.minFilter, sampler.mipFilter}) <= Filter::Linear &&
         std::ranges::max(sampler.addressModes) <= AddressMode::MirrorClampToEdge &&
         sampler.compareOp <= CompareOp::Always && sampler.reduction <= Reduction::Max &&
         std::max({sampler.unnormalized, sampler.seamless, sampler.anisotropic}) <= 1;
}

Values directAccess(const Operation& operation, const Operands& operands, const View& view, Expr missedLanes) {
  ir::Builder& builder = missedLanes.builder();
  // The shader's own ordering is not part of the variant, so every atomic is as strong as any can be.
  const ir::Access strongest{.scope = ir::Scope::Device, .acquire = true, .release = true};
  const ir::Access access = operation.kind == Operation::Kind::Atomic ? strongest : ir::Access{};
  return branch(
      isInside(operation, operands, view), [&] { return accessTexel(operation, operands, view, access); },
      [&] {
        ir::Value lanes = builder.effect(ir::Op::Ballot, ir::Type::I64, std::array{builder.boolean(true)});
        builder.store({missedLanes, builder.u64(0)}, std::array{lanes});
        return missTexel(operation, view);
      });
}

}  // namespace

const char* objection(const Variant& variant) {
  const Operation& operation = variant.operation;
  if (!isWellFormed(variant.states.view))
    return "the descriptor's bytes are not those of an image view or a texel buffer";
  if (variant.states.view.shape != operation.shape)
    return "the view does not have the dimensions that the shader declares";
  if (!suits(operation, *findFormat(variant.states.view.format)))
    return "the view's format does not allow this operation";
  if (!operation.usesSampler() || isWellFormed(variant.states.sampler)) return nullptr;
  return variant.states.sampler.written == 0 ? "the sampler's descriptor was never written"
                                             : "the descriptor's bytes are not those of a sampler";
}

Variant simplified(Variant variant) {
  const Operation& operation = variant.operation;
  SamplerState& sampler = variant.states.sampler;
  const bool isSample = operation.kind == Operation::Kind::Sample;
  if (!isSample && operation.lod == Operation::Lod::Zero) variant.states.view.mipmapped = 0;
  if (operation.lod != Operation::Lod::Gradients || operation.shape != Shape::Plane ||
      findFormat(variant.states.view.format)->isInteger())
    sampler.anisotropic = 0;
  if (operation.kind != Operation::Kind::QueryLod &&
      (!isSample || findFormat(variant.states.view.format)->isInteger())) {
    sampler.magFilter = sampler.minFilter = sampler.mipFilter = Filter::Nearest;
    sampler.reduction = Reduction::WeightedAverage;
  }
  if (variant.states.view.mipmapped == 0) sampler.mipFilter = Filter::Nearest;
  if (!operation.compares) sampler.compareOp = CompareOp::Never;
  if (!operation.isCube) sampler.seamless = 0;
  const uint32_t wrappedAxes = sampler.seamless != 0 ? 0 : operation.dimensions();
  std::fill(sampler.addressModes.begin() + wrappedAxes, sampler.addressModes.end(), AddressMode::ClampToEdge);
  return variant;
}

ir::Function buildRoutine(const Variant& variant) {
  ir::Function function;
  ir::Builder builder(function);
  builder.setExact(true);  // so that it gives the same bits as when it is inline in a shader
  const auto input = [&](ir::Op op, ir::Type type, uint64_t imm) {
    return Expr(builder, builder.pure(op, type, {}, imm));
  };
  const auto fieldsAt = [&](size_t startBytes) -> FieldReader {
    return
        [=](ir::Type type, uint32_t offsetBytes) { return input(ir::Op::Parameter, type, startBytes + offsetBytes); };
  };
  const auto hostWindow = [&](size_t pointerOffset, ir::Value sizeBytes) {
    ir::Value pointer = input(ir::Op::Parameter, ir::Type::I64, pointerOffset);
    return Expr(builder, builder.window(ir::Op::HostWindow, {pointer, sizeBytes}));
  };

  const Operation& operation = variant.operation;
  Operands operands;
  uint32_t argument = kFirstOperandArgument;
  forEachOperand(operation, operands,
                 [&](Expr& operand, ir::Type type) { operand = input(ir::Op::Argument, type, argument++); });

  const FieldReader readView = fieldsAt(offsetof(Parameters, view));
  const Expr texels =
      hostWindow(offsetof(Parameters, texels), readView(ir::Type::I64, offsetof(ViewDescriptor, sizeBytes)));
  const Expr levelStarts =
      hostWindow(offsetof(Parameters, levelStarts), builder.u64(sizeof(ViewDescriptor::levelStartBlocks)));
  const View view(variant.states.view, readView, texels,
                  [&](Expr level) { return loadItem(levelStarts, level, ir::Type::I32)[0]; });
  const Values results =
      operation.usesSampler()
          ? sample(operation, operands, view, variant.states.sampler, fieldsAt(offsetof(Parameters, sampler)))
          : directAccess(operation, operands, view, hostWindow(offsetof(Parameters, missedLanes), builder.u64(8)));
  for (size_t i = 0; i < results.size(); ++i) {
    builder.effect(ir::Op::Output, ir::Type::Void, std::array{results[i].value()}, i);
  }
  return function;
}

}  // namespace scoria::compiler::image
