#include "raster/tiles/unset_tests.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>

#include "image/unset_texels.hpp"
#include "raster/tiles/scan.hpp"

namespace scoria::raster {
namespace {

bool comparesWithAttachment(uint32_t comparison) { return comparison != 0 && comparison != graphics::kAlwaysPasses; }
bool readsStencil(const graphics::StencilFace& face) {
  return comparesWithAttachment(face.comparison) && face.compareMask != 0;
}

// The samples of one attachment in a tile.
class TestedPlane {
 public:
  TestedPlane(const std::byte* tile, uint32_t attachment, const image::Format& format)
      : bytes_(tile + graphics::planeOffset(attachment, 0)), texelBytes_(format.blockBytes) {}

  // A bit for each pixel. Texels of less than a word can be told from data only as a whole quad.
  uint32_t unsetIn(uint32_t place) const {
    const std::byte* quad = bytes_ + size_t{place} * graphics::kQuadLanes * texelBytes_;
    if (texelBytes_ < sizeof image::kUnsetTexelWord) {
      const size_t rowBytes = 2 * texelBytes_;
      return image::isUnsetRun({quad, rowBytes}) && image::isUnsetRun({quad + rowBytes, rowBytes}) ? 0xF : 0;
    }
    std::array<uint32_t, graphics::kQuadLanes> words{};
    std::memcpy(words.data(), quad, sizeof words);
    uint32_t pixels = 0;
    for (uint32_t i = 0; i < words.size(); ++i) pixels |= (words[i] == image::kUnsetTexelWord ? 1U : 0U) << i;
    return pixels;
  }

  bool hasUnset(uint32_t samples) const {
    for (uint32_t place = 0; place < samples * graphics::kTileQuads; ++place) {
      if (unsetIn(place) != 0) return true;
    }
    return false;
  }

 private:
  const std::byte* bytes_;
  size_t texelBytes_;
};

// The stencil test comes first, and may keep the depth test from mattering.
std::optional<uint32_t> decidingAttachment(const Draw& draw) {
  const auto uses = [&](uint32_t attachment) { return (draw.usedAttachments >> attachment & 1) != 0; };
  if (uses(graphics::kStencilAttachment) && std::ranges::any_of(draw.fragment.stencil, readsStencil))
    return graphics::kStencilAttachment;
  const bool readsDepth = comparesWithAttachment(draw.fragment.depthComparison) || draw.fragment.testsDepthBounds != 0;
  return uses(graphics::kDepthAttachment) && readsDepth ? std::optional(graphics::kDepthAttachment) : std::nullopt;
}

void reportQuad(const UnsetTests& tests, uint32_t attachment, const TestedPlane& plane, uint32_t index) {
  const graphics::Quad quad = tests.list.quads()[index];
  const graphics::Primitive& primitive = *tests.list.primitives[index];
  const bool isStencil = attachment == graphics::kStencilAttachment;
  if (isStencil && !readsStencil(tests.draw.fragment.stencil[primitive.isBack != 0 ? 1 : 0])) return;
  const Attachment& tested = tests.target.attachments[attachment];
  uint32_t pixels = 0;
  for (uint32_t sample = 0; sample < tested.samples; ++sample) {
    const uint32_t place = (quad >> graphics::kQuadPlaceShift) + sample * graphics::kTileQuads;
    pixels |= plane.unsetIn(place) & quad >> graphics::kQuadLanes * sample;
  }
  if (pixels == 0) return;
  const auto along = [&](uint32_t axis, uint32_t edge) {
    return edge - edge % graphics::kTileSide +
           graphics::pixelOfLane(quad, static_cast<uint32_t>(std::countr_zero(pixels)), axis);
  };
  const Rect& rect = tests.tile.pixels();
  tests.draw.resources.observer->onFault(
      {.cause = ShaderFault::Cause::Uninitialized,
       .invocation = {{along(0, rect.left), along(1, rect.top), tests.layer},
                      {0, primitive.number, primitive.instance},
                      Stage::Fragment},
       .count = static_cast<uint32_t>(std::popcount(pixels)),
       .sizeBytes = tested.format->blockBytes,
       .base = tested.owner,
       .detail = isStencil ? "the stencil test reads a pixel that nothing has cleared, loaded or written"
                           : "the depth test reads a pixel that nothing has cleared, loaded or written"});
}

}  // namespace

// The tests themselves destroy the evidence, so the shapes are scanned once more, without them.
void UnsetTests::report(std::span<const Shape* const> shapes) {
  const std::optional<uint32_t> attachment = decidingAttachment(draw);
  if (!attachment || (suspects >> *attachment & 1) == 0) return;
  const Attachment& tested = target.attachments[*attachment];
  if (tested.texels == nullptr || layer >= tested.layers) return;
  tile.use(1U << *attachment, 0);
  const TestedPlane plane(tile.bytes(), *attachment, *tested.format);
  if (!plane.hasUnset(tested.samples)) {
    suspects &= ~(1U << *attachment);
    return;
  }
  graphics::Linkage linkage = draw.fragmentProgram->linkage();
  linkage.onlyTests = linkage.testsEarly = linkage.shadesSamples = false;
  Scan scan{.draw = draw,
            .linkage = linkage,
            .tile = tile.bytes(),
            .pixels = tile.pixels(),
            .depthBits = 0,
            .testsStencil = false,
            .list = list};
  while (!shapes.empty()) {
    list.count = 0;
    shapes = shapes.subspan(scan.run(cpu, shapes));
    for (uint32_t index = 0; index < list.count; ++index) reportQuad(*this, *attachment, plane, index);
  }
}

}  // namespace scoria::raster
