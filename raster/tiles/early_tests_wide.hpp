// The depth bounds, stencil and depth tests of a vector of samples, for one CPU level. A shader that has to be tested
// after it has run has the same tests compiled into it.
//
// A lane is negative if its sample is out: not covered, or failed.

namespace scoria::raster::SCORIA_LEVEL {
namespace {

using namespace host::SCORIA_LEVEL;

class Comparison {
 public:
  // The bits of a VkCompareOp accept less, equal and greater.
  explicit Comparison(uint32_t bits)
      : whenLess_(outUnless(bits & 1)), whenEqual_(outUnless(bits & 2)), whenGreater_(outUnless(bits & 4)) {}

  template <class Vector>
  Ints failures(Vector a, Vector b) const {
    return a < b ? whenLess_ : a == b ? whenEqual_ : whenGreater_;
  }

 private:
  static Ints outUnless(uint32_t accepts) { return splat<Ints>(accepts != 0 ? 0 : -1); }

  Ints whenLess_;
  Ints whenEqual_;
  Ints whenGreater_;
};

inline Ints afterAction(const graphics::StencilAction& action, Ints stencil) {
  return lesser(greater(stencil * action.scale + action.addend, splat<Ints>(action.least)), splat<Ints>(action.most));
}

inline Ints applyStencil(const graphics::StencilFace& face, std::byte* at, Ints out, Ints failsDepth) {
  const Ints old = loadWidened<uint8_t>(at);
  const auto compareMask = static_cast<int32_t>(face.compareMask);
  const Ints fails = Comparison(face.comparison)
                         .failures(splat<Ints>(static_cast<int32_t>(face.reference) & compareMask), old & compareMask);
  const Ints updated = fails < 0        ? afterAction(face.onFailure, old)
                       : failsDepth < 0 ? afterAction(face.onDepthFailure, old)
                                        : afterAction(face.onPass, old);
  storeNarrowed<uint8_t>(at, out < 0 ? old : old ^ ((old ^ updated) & static_cast<int32_t>(face.writeMask)));
  return out | fails;
}

// If `kOnlyDepth`, neither bounds nor stencil are tested.
template <uint32_t kDepthBits, bool kOnlyDepth>
class EarlyTests {
 public:
  explicit EarlyTests(const Scan& scan)
      : comparison_(scan.draw.fragment.depthComparison),
        nearest_(splat<Floats>(inFormat(scan.draw.fragment.depthRange[0]))),
        farthest_(splat<Floats>(inFormat(scan.draw.fragment.depthRange[1]))),
        uniforms_(scan.draw.fragment),
        tile_(scan.tile),
        testsStencil_(scan.testsStencil),
        testsBounds_(uniforms_.testsDepthBounds != 0 && scan.linkage.testsEarly),
        writesDepth_(uniforms_.writesDepth != 0 && scan.linkage.testsEarly) {}

  // `place` is that of the first lane's quad.
  [[gnu::always_inline]] Ints apply(Ints out, Floats depth, size_t place, const graphics::Primitive& primitive) const {
    if constexpr (kDepthBits == 0) {
      return !kOnlyDepth && testsStencil_ ? testStencil(out, Ints{}, place, primitive) : out;
    } else {
      std::byte* at =
          tile_ + graphics::planeOffset(graphics::kDepthAttachment, 0) + place * graphics::kQuadLanes * sizeof(Word);
      const Ints stored = loadWidened<Word>(at);
      const Floats clamped = lesser(greater(depth, nearest_), farthest_);
      const Ints incoming = kIsFloat ? reinterpret_cast<Ints>(clamped) : rounded(clamped * float{kGreatest});
      const Ints fails = kIsFloat ? comparison_.failures(clamped, reinterpret_cast<Floats>(stored))
                                  : comparison_.failures(incoming, stored & kGreatest);
      if (!kOnlyDepth && testsBounds_) out = testBounds(out, stored);
      if (!kOnlyDepth && testsStencil_) out = testStencil(out, fails, place, primitive);
      out |= fails;
      if (writesDepth_) storeNarrowed<Word>(at, out < 0 ? stored : incoming);
      return out;
    }
  }

 private:
  using Word = std::conditional_t<kDepthBits == 16, uint16_t, int32_t>;
  static constexpr bool kIsFloat = kDepthBits == 32;
  static constexpr int32_t kGreatest = (1 << kDepthBits % 32) - 1;

  static float inFormat(float depth) { return kIsFloat ? depth : std::clamp(depth, 0.0F, 1.0F); }

  [[gnu::always_inline]] Ints testBounds(Ints out, Ints stored) const {
    const Floats depth = kIsFloat ? reinterpret_cast<Floats>(stored) : toFloats(stored & kGreatest) / float{kGreatest};
    return out | ~((depth >= uniforms_.depthBounds[0]) & (depth <= uniforms_.depthBounds[1]));
  }

  [[gnu::always_inline]] Ints testStencil(Ints out, Ints failsDepth, size_t place,
                                          const graphics::Primitive& primitive) const {
    std::byte* at = tile_ + graphics::planeOffset(graphics::kStencilAttachment, 0) + place * graphics::kQuadLanes;
    return applyStencil(uniforms_.stencil[primitive.isBack], at, out, failsDepth);
  }

  Comparison comparison_;
  Floats nearest_;
  Floats farthest_;
  const graphics::FragmentUniforms& uniforms_;
  std::byte* tile_;
  bool testsStencil_;
  bool testsBounds_;
  bool writesDepth_;
};

}  // namespace
}  // namespace scoria::raster::SCORIA_LEVEL
