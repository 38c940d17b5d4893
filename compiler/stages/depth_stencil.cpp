#include "compiler/stages/depth_stencil.hpp"

#include "compiler/image/texels/convert.hpp"

namespace scoria::compiler::stages {
namespace {

using ir::Type;

constexpr uint32_t kStencilFormat = 127;  // VK_FORMAT_S8_UINT

Expr passes(Expr comparison, Expr a, Expr b) {
  const auto accepts = [&](uint32_t bit) { return ne(comparison & bit, 0); };
  return select(a < b, accepts(1), select(eq(a, b), accepts(2), accepts(4)));
}

class DepthSample {
 public:
  DepthSample(const Fragments& fragments, uint32_t format, uint32_t sample, Expr depth)
      : fragments_(fragments),
        texel_(fragments.texel(kDepthAttachment, *scoria::image::findFormat(format), sample)),
        stored_(texel_.load()) {
    const auto end = [&](size_t index) {
      return fragments.uniform(Type::F32, offsetof(FragmentUniforms, depthRange) + index * sizeof(float));
    };
    incoming_ = image::encodeWords(texel_.format, {clamp(depth, end(0), end(1))});
  }

  Expr isInBounds() const {
    const auto bound = [&](size_t index) {
      return fragments_.uniform(Type::F32, offsetof(FragmentUniforms, depthBounds) + index * sizeof(float));
    };
    const Expr stored = image::decodeWords(texel_.format, stored_)[0];
    return ~isSet(offsetof(FragmentUniforms, testsDepthBounds)) | ((stored >= bound(0)) & (stored <= bound(1)));
  }

  Expr passesTest() const {
    return passes(fragments_.uniform(Type::I32, offsetof(FragmentUniforms, depthComparison)), comparable(incoming_[0]),
                  comparable(stored_[0]));
  }

  void write(Expr lanes) const { texel_.store(incoming_, lanes & isSet(offsetof(FragmentUniforms, writesDepth))); }

 private:
  Expr isSet(size_t offsetBytes) const { return ne(fragments_.uniform(Type::I32, offsetBytes), 0); }

  Expr comparable(Expr word) const {
    const uint32_t bits = texel_.format.channels[0].bits;
    return bits == 32 ? word.asFloat() : image::lowBits(word.zext(Type::I32), bits);
  }

  const Fragments& fragments_;
  TileTexel texel_;
  image::Values stored_;
  image::Values incoming_;
};

// Gives the lanes that pass the stencil test.
Expr applyStencil(const Fragments& fragments, uint32_t sample, Expr covered, Expr passesDepth) {
  const Expr face =
      fragments.uniforms() +
      fragments.ofEveryPrimitive(Type::I32, offsetof(Primitive, isBack)).zext(Type::I64) * sizeof(StencilFace);
  const auto field = [&](size_t offsetBytes) {
    return peek(face, Type::I32, offsetof(FragmentUniforms, stencil) + offsetBytes);
  };
  const TileTexel texel = fragments.texel(kStencilAttachment, *scoria::image::findFormat(kStencilFormat), sample);
  const Expr old = texel.load()[0].zext(Type::I32);
  const auto after = [&](size_t action) {
    return clamp(old * field(action + offsetof(StencilAction, scale)) + field(action + offsetof(StencilAction, addend)),
                 field(action + offsetof(StencilAction, least)), field(action + offsetof(StencilAction, most)));
  };

  const Expr compareMask = field(offsetof(StencilFace, compareMask));
  const Expr passed = passes(field(offsetof(StencilFace, comparison)),
                             field(offsetof(StencilFace, reference)) & compareMask, old & compareMask);
  const Expr updated = select(
      passed, select(passesDepth, after(offsetof(StencilFace, onPass)), after(offsetof(StencilFace, onDepthFailure))),
      after(offsetof(StencilFace, onFailure)));
  texel.store({(old ^ ((old ^ updated) & field(offsetof(StencilFace, writeMask)))).zext(Type::I8)}, covered);
  return covered & passed;
}

}  // namespace

Expr testDepthAndStencil(const Fragments& fragments, const FragmentState& state, uint32_t sample, Expr depth,
                         Expr covered) {
  if (state.depthFormat == 0) {
    return state.testsStencil ? applyStencil(fragments, sample, covered, covered) : covered;
  }
  const DepthSample stored(fragments, state.depthFormat, sample, depth);
  if (state.testsDepthBounds) covered = covered & stored.isInBounds();
  if (state.testsStencil) covered = applyStencil(fragments, sample, covered, stored.passesTest());
  covered = covered & stored.passesTest();
  stored.write(covered);
  return covered;
}

Expr previewDepthTest(const Fragments& fragments, const FragmentState& state, uint32_t sample, Expr depth,
                      Expr covered) {
  return state.depthFormat == 0 ? covered
                                : covered & DepthSample(fragments, state.depthFormat, sample, depth).passesTest();
}

}  // namespace scoria::compiler::stages
