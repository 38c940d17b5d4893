// What the rasteriser hands to a vertex or fragment shader, which reads these structures by offset.
// The work comes in steps of one invocation for each lane.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "abi/graphics_state.hpp"
#include "abi/dispatch.hpp"

namespace scoria::inline abi::graphics {

// Shaded vertices lie in blocks. A block has a row for each word of a vertex, so that a step stores whole vectors.
inline constexpr uint32_t kBlockVertices = 64;
inline constexpr uint32_t kRowBytes = kBlockVertices * sizeof(uint32_t);

inline constexpr uint32_t kPositionRow = 0;  // four rows, in clip coordinates
inline constexpr uint32_t kXRow = 4;         // integers, in subpixels
inline constexpr uint32_t kYRow = 5;
inline constexpr uint32_t kDepthRow = 6;
inline constexpr uint32_t kInverseWRow = 7;
inline constexpr uint32_t kOutcodeRow = 8;
inline constexpr uint32_t kPointSizeRow = 9;
inline constexpr uint32_t kVaryingRow = 10;  // the varyings, and after them the clip distances

constexpr uint32_t blockBytes(const Linkage& vertex) {
  return (kVaryingRow + vertex.varyings.count + vertex.clipDistances) * kRowBytes;
}

// A vertex is known by the address of its word in the first row.
template <class Word = float>
Word wordOf(const std::byte* vertex, uint32_t row) {
  Word word;
  std::memcpy(&word, vertex + size_t{row} * kRowBytes, sizeof word);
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

// Fragments are shaded in a copy of one tile of the attachments. It has a plane for each word of each sample of a
// texel. A plane is rows of 8x8 blocks, and a block is in Morton order, so any number of lanes covers whole quads.
inline constexpr uint32_t kTileSide = 64;
inline constexpr uint32_t kTilePixels = kTileSide * kTileSide;
inline constexpr uint32_t kDepthAttachment = kMaxColorAttachments;
inline constexpr uint32_t kStencilAttachment = kDepthAttachment + 1;
inline constexpr uint32_t kAttachmentCount = kStencilAttachment + 1;

// Each has room for any format, and the odd extra keeps a pixel's attachments in different sets of the cache.
constexpr size_t attachmentOffset(uint32_t attachment) {
  return attachment * (size_t{kTilePixels} * kMaxSamples * 16 + 320);
}

// Vulkan's standard positions of four samples, in eighths of a pixel.
inline constexpr std::array<std::array<uint32_t, 2>, kMaxSamples> kSampleEighths{{{3, 1}, {7, 3}, {1, 5}, {5, 7}}};

// The quantities that are linear on the screen. The weights are those of the second and third vertices.
enum class Plane : uint8_t { SecondWeightOverW, ThirdWeightOverW, InverseW, Depth };
using Planes = float __attribute__((vector_size(16)));

// A piece of a primitive that needs no more clipping. The vertices are still those of the whole.
struct Primitive {
  Planes atOrigin{};
  Planes perX{};
  Planes perY{};
  std::array<float, 2> origin;
  std::array<const std::byte*, 3> vertices;  // the first is the provoking one
  uint32_t number;
  uint32_t instance;
  uint32_t isBack;
  float inversePointSize;
};

struct FragmentStep {
  const Primitive* primitive;
  std::array<float, 2> corner;                 // of lane zero's pixel, in the framebuffer
  uint32_t pixel;                              // its place in a plane of the tile
  uint32_t sample;                             // if samples are shaded one by one
  std::array<uint64_t, kMaxSamples> coverage;  // a bit for each lane; only the first if a step has one sample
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
  uint32_t counts = 0;                   // whether a query wants FragmentCounts
  std::array<StencilFace, 2> stencil{};  // front, then back
};

// Each lane adds to its own.
struct FragmentCounts {
  std::array<uint32_t, 64> invocations{};
  std::array<uint32_t, 64> passedSamples{};
};

struct VertexWork {
  const VertexUniforms* uniforms = nullptr;
  const uint32_t* indices = nullptr;  // these two can be read to the end of the last step
  const uint32_t* instances = nullptr;
  std::byte* blocks = nullptr;
  uint32_t count = 0;
};

struct FragmentWork {
  const FragmentUniforms* uniforms = nullptr;
  const FragmentStep* steps = nullptr;
  std::byte* tile = nullptr;
  FragmentCounts* counts = nullptr;
};

// Only the shader's own kind of work is filled in.
struct Batch {
  uint32_t stepCount = 0;  // not zero
  uint32_t view = 0;
  VertexWork vertices;
  FragmentWork fragments;
};

// The column of a pixel in its block, from its place in Morton order. For its row, shift the place right by one.
constexpr auto mortonColumn(auto place) { return (place & 1) | (place >> 1 & 2) | (place >> 2 & 4); }

}  // namespace scoria::abi::graphics
