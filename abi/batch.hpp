// What the rasteriser hands to a vertex or fragment shader, which reads these structures by offset.
// The work comes in steps of one invocation for each lane.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "abi/dispatch.hpp"
#include "abi/graphics_state.hpp"

namespace scoria::inline abi::graphics {

// Shaded vertices lie in rows, one for each word of a vertex, so that a step stores whole vectors. The odd extra keeps
// a vertex's words in different sets of the cache.
inline constexpr uint32_t kBatchVertices = 1536;
inline constexpr size_t kRowBytes = kBatchVertices * sizeof(uint32_t) + 64;

inline constexpr uint32_t kPositionRow = 0;  // four rows, in clip coordinates
inline constexpr uint32_t kXRow = 4;         // integers, in subpixels
inline constexpr uint32_t kYRow = 5;
inline constexpr uint32_t kDepthRow = 6;
inline constexpr uint32_t kInverseWRow = 7;
inline constexpr uint32_t kOutcodeRow = 8;
inline constexpr uint32_t kPointSizeRow = 9;
inline constexpr uint32_t kLayerRow = 10;    // only if the shader writes it
inline constexpr uint32_t kVaryingRow = 11;  // the varyings, and after them the clip distances
inline constexpr uint32_t kMostRows = kVaryingRow + kSlotCount + kMaxDistances;

// A vertex is known by the address of its word in the first row.
template <class Word = float>
Word wordOf(const std::byte* vertex, uint32_t row) {
  Word word;
  std::memcpy(&word, vertex + row * kRowBytes, sizeof word);
  return word;
}

inline constexpr uint32_t kSubpixelBits = 8;
inline constexpr int32_t kSubpixels = 1 << kSubpixelBits;

// The bits of an outcode, each for a plane that the vertex is beyond.
inline constexpr uint32_t kBeyondSides = 0xF;  // x below -w and above w, then the same for y
inline constexpr uint32_t kBeyondNear = 1U << 4;
inline constexpr uint32_t kBeyondFar = 1U << 5;
inline constexpr uint32_t kBeyondGuardBand = 1U << 6;  // on any side, or behind the eye, or not a number
inline constexpr uint32_t kFirstClipBit = 8;
inline constexpr uint32_t kFirstCullBit = kFirstClipBit + kMaxDistances;

struct VertexBinding {
  BufferDescriptor buffer;
  uint64_t strideBytes = 0;
};

struct VertexUniforms {
  std::array<float, 3> viewportScale{};
  std::array<float, 3> viewportOffset{};
  std::array<float, 2> guardBandStart{};  // in pixels. Triangles inside it need no clipping at their sides.
  std::array<float, 2> guardBandEnd{};
  uint32_t baseVertex = 0;
  uint32_t baseInstance = 0;
  uint32_t drawIndex = 0;
  std::array<VertexBinding, kMaxVertexBindings> bindings{};
};

// Fragments are shaded in a copy of one tile of the attachments. It has a plane for each word of a texel. A plane holds
// sample after sample, each as rows of 2x2 quads, and the four pixels of a quad are adjacent, in reading order.
inline constexpr uint32_t kQuadLanes = 4;
inline constexpr uint32_t kTileSide = 64;
inline constexpr uint32_t kTilePixels = kTileSide * kTileSide;
inline constexpr uint32_t kTileQuads = kTilePixels / kQuadLanes;
inline constexpr uint32_t kDepthAttachment = kMaxColorAttachments;
inline constexpr uint32_t kStencilAttachment = kDepthAttachment + 1;
inline constexpr uint32_t kAttachmentCount = kStencilAttachment + 1;

// There is room for any format. The odd extra keeps a pixel's words in different sets of the cache.
inline constexpr size_t kPlaneBytes = size_t{kTilePixels} * kMaxSamples * sizeof(uint32_t) + 320;
constexpr size_t planeOffset(uint32_t attachment, size_t word) { return (size_t{attachment} * 4 + word) * kPlaneBytes; }

// Vulkan's standard positions of samples, in eighths of a pixel.
constexpr std::array<uint32_t, 2> sampleEighths(uint32_t samples, uint32_t sample) {
  constexpr std::array<std::array<uint32_t, 2>, kMaxSamples> kOfFour{{{3, 1}, {7, 3}, {1, 5}, {5, 7}}};
  return samples == 1 ? std::array{4U, 4U} : kOfFour[sample];
}

// The low half has four bits for each sample in turn, for the pixels in which it is still there. The high half is the
// quad's place in a plane. Where samples are shaded one by one, the place is that of the sample, whose bits are the
// first four.
using Quad = uint32_t;
inline constexpr uint32_t kQuadPlaceShift = 16;
inline constexpr uint32_t kQuadCoverage = (1U << kQuadPlaceShift) - 1;

// For a pixel of the tile, and sample zero.
constexpr uint32_t placeOfQuad(uint32_t x, uint32_t y) { return y / 2 * (kTileSide / 2) + x / 2; }

// The reverse, for numbers and for compiled code: the x or y of a lane's pixel in the tile, and its sample.
constexpr auto pixelOfLane(auto quad, auto lane, uint32_t axis) {
  return (quad >> (kQuadPlaceShift - 1 + axis * std::countr_zero(kTileSide / 2)) & (kTileSide - 2)) |
         (lane >> axis & 1);
}
constexpr auto sampleOfQuad(auto quad) { return quad >> (kQuadPlaceShift + std::countr_zero(kTileQuads)); }

// The quantities that are linear on the screen. The weights are those of the second and third vertices.
enum class Plane : uint8_t { SecondWeightOverW, ThirdWeightOverW, InverseW, Depth };
using Planes = float __attribute__((vector_size(16)));

// A piece of a primitive that needs no more clipping. The vertices are still those of the whole.
struct Primitive {
  Planes atOrigin;
  Planes perX;
  Planes perY;
  std::array<float, 2> origin;
  std::array<float, 2> vertexW;  // of the second and third
  uint32_t number;
  uint32_t instance;
  uint32_t isBack;
  float inversePointSize;
};

// The varyings follow the Primitive. A flat one is a word of the provoking vertex. Any other is three floats: its value
// there, and how much greater it is at the second and at the third vertex.
constexpr size_t varyingOffset(const Linkage& fragment, uint32_t varying) {
  const uint32_t interpolated = varying > fragment.flatVaryings ? varying - fragment.flatVaryings : 0;
  return sizeof(Primitive) + (varying + size_t{2} * interpolated) * sizeof(uint32_t);
}

// A run of quads, of one or more primitives. Those in its spare lanes can be read, but are not its own.
struct FragmentStep {
  uint32_t firstQuad;
  uint32_t usedLanes;
};

// Every stencil operation is clamp(stencil * scale + addend, least, most), taken modulo 256.
struct StencilAction {
  int32_t scale = 1;
  int32_t addend = 0;
  int32_t least = -1;
  int32_t most = 256;
};

// A comparison is a VkCompareOp: its bits accept less, equal and greater.
inline constexpr uint32_t kAlwaysPasses = 7;

struct StencilFace {
  StencilAction onFailure;
  StencilAction onDepthFailure;
  StencilAction onPass;
  uint32_t comparison = kAlwaysPasses;
  uint32_t compareMask = 0;
  uint32_t writeMask = 0;
  uint32_t reference = 0;
};

struct FragmentUniforms {
  std::array<float, 4> blendConstants{};
  std::array<float, 2> depthRange{0, 1};
  std::array<float, 2> depthBounds{};
  uint32_t testsDepthBounds = 0;
  uint32_t depthComparison = kAlwaysPasses;
  uint32_t writesDepth = 0;
  uint32_t counts = 0;                   // whether a query is active
  std::array<StencilFace, 2> stencil{};  // front, then back
};

// Of a shader that is tested late. Each lane adds to its own.
struct FragmentCounts {
  std::array<uint32_t, 64> invocations{};
  std::array<uint32_t, 64> passedSamples{};
};

struct VertexWork {
  const VertexUniforms* uniforms = nullptr;
  const uint32_t* indices = nullptr;  // these two can be read to the end of the last step
  const uint32_t* instances = nullptr;
  std::byte* rows = nullptr;
  uint32_t count = 0;
};

struct FragmentWork {
  const FragmentUniforms* uniforms = nullptr;
  const FragmentStep* steps = nullptr;
  const Quad* quads = nullptr;
  const Primitive* const* primitives = nullptr;  // one for each quad, here and in the next
  const uint32_t* coverages = nullptr;           // before any test; only where an invocation has several samples
  std::byte* tile = nullptr;
  std::array<uint32_t, 2> corner{};  // of the tile, in the framebuffer
  FragmentCounts* counts = nullptr;
  uint32_t layer = 0;  // of the attachments: that of the view, or the one that the vertex shader chose
};

// Only the shader's own kind of work is filled in.
struct Batch {
  uint32_t stepCount = 0;  // not zero
  uint32_t view = 0;
  VertexWork vertices;
  FragmentWork fragments;
};

}  // namespace scoria::inline abi::graphics
