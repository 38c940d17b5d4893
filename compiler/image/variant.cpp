#include "compiler/image/variant.hpp"

#include <algorithm>
#include <cstring>

#include "abi/image_binding.hpp"
#include "compiler/image/sampling/sample.hpp"
#include "compiler/image/texels/direct.hpp"

namespace scoria::compiler::image {
namespace {

using scoria::image::CompareOp;
using scoria::image::findFormat;
using scoria::image::Reduction;

bool isWellFormed(const ViewState& view) {
  return findFormat(view.format) != nullptr && view.shape <= Shape::Volume && view.mipmapped <= 1 &&
         view.layering <= scoria::image::Layering::CubeArray && view.multisampled <= 1 &&
         std::ranges::max(view.swizzle) <= Swizzle::One;
}

bool isWellFormed(const SamplerState& sampler) {
  return sampler.written == 1 &&
         std::max({sampler.magFilter, sampler.minFilter, sampler.mipFilter}) <= Filter::Linear &&
         std::ranges::max(sampler.addressModes) <= AddressMode::MirrorClampToEdge &&
         sampler.compareOp <= CompareOp::Always && sampler.reduction <= Reduction::Max &&
         std::max({sampler.unnormalized, sampler.seamless, sampler.anisotropic}) <= 1;
}

Values directAccess(const Operation& operation, const Operands& operands, const View& view) {
  // The shader's own ordering is not part of the variant, so every atomic is as strong as any can be.
  const ir::Access strongest{.scope = ir::Scope::Device, .acquire = true, .release = true};
  const ir::Access access = operation.kind == Operation::Kind::Atomic ? strongest : ir::Access{};
  const Expr inside = isInside(operation, operands, view);
  inside.builder().effect(ir::Op::Output, ir::Type::Void, std::array{(~inside).value()}, kMissedResult);
  const auto hit = [&] { return accessTexel(operation, operands, view, access); };
  const auto miss = [&] { return missTexel(operation, view); };
  if (operation.kind != Operation::Kind::Read) return branch(inside, hit, miss);
  // A routine's load stays inside the view's memory whatever its coordinates.
  Values results = hit();
  const Values missed = miss();
  for (size_t i = 0; i < results.size(); ++i) results[i] = select(inside, results[i], missed[i]);
  if (view.checksUnset()) {
    const Expr isUnset = inside & view.isUnset(namedSpot(operation, operands, view));
    results.push_back(select(isUnset, operands.position[0].like(view.storedComponents()), 0));
  }
  return results;
}

}  // namespace

const char* objection(const Variant& variant) {
  const Operation& operation = variant.operation;
  if (!isWellFormed(variant.view)) return "the descriptor's bytes are not those of an image view or a texel buffer";
  if (variant.view.shape != operation.shape) return "the view does not have the dimensions that the shader declares";
  if (!suits(operation, *findFormat(variant.view.format))) return "the view's format does not allow this operation";
  if (!operation.usesSampler() || isWellFormed(variant.sampler)) return nullptr;
  return variant.sampler.written == 0 ? "the sampler's descriptor was never written"
                                      : "the descriptor's bytes are not those of a sampler";
}

bool gainsFromHint(const ir::HostCall& call, const ViewState& view) {
  const Operation operation = Operation::of(call);
  // The larger decoders of compressed formats gain too little for their size.
  if (!operation.namesTexel() || objection({operation, view}) != nullptr || findFormat(view.format)->isCompressed())
    return false;
  const ViewState declared = Declaration::of(call).plainState();
  return std::memcmp(&view, &declared, sizeof view) != 0;
}

Variant simplified(Variant variant) {
  const Operation& operation = variant.operation;
  SamplerState& sampler = variant.sampler;
  const bool isSample = operation.kind == Operation::Kind::Sample;
  variant.view.layering = {};
  variant.view.multisampled = 0;
  if (!isSample && operation.lod == Operation::Lod::Zero) variant.view.mipmapped = 0;
  if (operation.lod != Operation::Lod::Gradients || operation.shape != Shape::Plane ||
      findFormat(variant.view.format)->isInteger())
    sampler.anisotropic = 0;
  if (operation.kind != Operation::Kind::QueryLod && (!isSample || findFormat(variant.view.format)->isInteger())) {
    sampler.magFilter = sampler.minFilter = sampler.mipFilter = Filter::Nearest;
    sampler.reduction = Reduction::WeightedAverage;
  }
  if (variant.view.mipmapped == 0) sampler.mipFilter = Filter::Nearest;
  if (!operation.usesSampler()) sampler = {};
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
  const Operation& operation = variant.operation;
  Operands operands;
  uint32_t argument = 0;
  forEachOperand(operation, operands,
                 [&](Expr& operand, ir::Type type) { operand = input(ir::Op::Argument, type, argument++); });

  const FieldReader readBinding = fieldsAt(0);
  Expr start = readBinding(ir::Type::I64, offsetof(ImageBinding, texels));
  Texels texels{.lastBlock = readBinding(ir::Type::I32, offsetof(ImageBinding, lastBlock)),
                .lastPair = readBinding(ir::Type::I32, offsetof(ImageBinding, lastPair)),
                .checksUnset = variant.checksUnset != 0};
  Expr readableBytes = readBinding(ir::Type::I64, offsetof(ImageBinding, view.sizeBytes));
  if (operation.shape == Shape::Buffer) {
    readableBytes = start.like(0);  // the window begins before the texels do

    texels.skewBytes = start & 3;
    start = start - texels.skewBytes;
  }
  texels.window = start.like(builder.window(ir::Op::HostWindow, {start, readableBytes}, variant.isHuge));
  // The word after the levels' starts is the binding's too.
  const auto levelStart = [&](Expr level) {
    return level.like(
        builder.pure(ir::Op::ParameterItem, ir::Type::I32, {level}, offsetof(ImageBinding, view.levelStartBlocks)));
  };
  const View view(variant.view, fieldsAt(offsetof(ImageBinding, view)), texels, levelStart);

  const Values results = operation.usesSampler() ? sample(operation, operands, view, variant.sampler,
                                                          fieldsAt(offsetof(ImageBinding, sampler)))
                                                 : directAccess(operation, operands, view);
  for (size_t i = 0; i < results.size(); ++i) {
    builder.effect(ir::Op::Output, ir::Type::Void, std::array{results[i].value()},
                   i < operation.resultCount() ? i : kUnsetResult);
  }
  if (variant.namesBlock != 0) {
    const Expr block =
        operation.usesSampler()
            ? nearestBlock(operation, operands, view, variant.sampler, fieldsAt(offsetof(ImageBinding, sampler)))
            : select(isInside(operation, operands, view), namedSpot(operation, operands, view).block + 1, 0);
    builder.effect(ir::Op::Output, ir::Type::Void, std::array{block.value()}, kBlockResult);
  }
  return function;
}

}  // namespace scoria::compiler::image
