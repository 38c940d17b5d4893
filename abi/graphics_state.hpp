// The fixed-function state that is compiled into a vertex or fragment shader. It is hashed as bytes, so it has no
// padding. What Vulkan lets a program change between draws is not here, but in batch.hpp.
#pragma once

#include <array>
#include <cstdint>
#include <type_traits>

namespace scoria::inline abi::graphics {

inline constexpr uint32_t kMaxLocations = 32;  // of vertex attributes, and of varyings
inline constexpr uint32_t kMaxVertexBindings = 32;
inline constexpr uint32_t kMaxColorAttachments = 8;
inline constexpr uint32_t kMaxDistances = 8;  // of each kind: clip and cull
inline constexpr uint32_t kMaxSamples = 4;

// A slot is 32 bits that pass from a vertex shader to a fragment shader: four for each location, and then these.
inline constexpr uint32_t kClipSlot = 4 * kMaxLocations;
inline constexpr uint32_t kCullSlot = kClipSlot + kMaxDistances;
inline constexpr uint32_t kSlotCount = kCullSlot + kMaxDistances;

// The slots that a fragment shader reads. A shaded vertex holds these alone, in this order.
struct Varyings {
  uint32_t count = 0;
  std::array<uint8_t, kSlotCount> slots{};
};

// What the other stages have to know about a compiled shader.
struct Linkage {
  uint32_t lanes = 0;
  bool writesLayer = false;  // these three are of a vertex shader, and the rest of a fragment shader
  uint8_t clipDistances = 0;
  uint8_t cullDistances = 0;
  uint8_t writtenColors = 0;  // a bit for each attachment
  bool shadesSamples = false;
  bool testsEarly = false;   // the rasteriser then tests and counts fragments, and the shader's code does not
  bool onlyTests = false;    // nothing is left for the shader to do after that
  bool skipsHidden = false;  // it is tested late, but need not run where the depth test is going to fail

  // A step may hold quads of several primitives, if they agree in their flat varyings, and in their facing if it is
  // read. Those are then the same in all lanes, so that what they index takes no gather.
  bool mixesPrimitives = false;
  bool readsFacing = false;
  uint32_t flatVaryings = 0;  // they come first
  Varyings varyings;
};

struct VertexAttribute {
  uint32_t format = 0;  // a VkFormat, or zero if the location has no attribute
  uint32_t offsetBytes = 0;
  uint32_t strideBytes = 0;
  uint16_t binding = 0;
  uint16_t isPerInstance = 0;
  uint32_t divisor = 1;  // how many instances share an element; zero for all of them
};

struct VertexState {
  std::array<VertexAttribute, kMaxLocations> attributes{};
  uint16_t hasDynamicStrides = 0;
  uint16_t keepsAllOutputs = 0;  // in place of `varyings`, where there is no fragment shader to ask
  Varyings varyings;
};

// These two have the values of their Vulkan counterparts.
enum class BlendFactor : uint8_t {
  Zero,
  One,
  SourceColor,
  OneMinusSourceColor,
  DestinationColor,
  OneMinusDestinationColor,
  SourceAlpha,
  OneMinusSourceAlpha,
  DestinationAlpha,
  OneMinusDestinationAlpha,
  ConstantColor,
  OneMinusConstantColor,
  ConstantAlpha,
  OneMinusConstantAlpha,
  SourceAlphaSaturate,
  SecondColor,
  OneMinusSecondColor,
  SecondAlpha,
  OneMinusSecondAlpha,
};
enum class BlendOp : uint8_t { Add, Subtract, ReverseSubtract, Min, Max };

struct BlendEquation {
  BlendFactor source = BlendFactor::One;
  BlendFactor destination = BlendFactor::Zero;
  BlendOp op = BlendOp::Add;
};

struct ColorTarget {
  uint32_t format = 0;  // a VkFormat, or zero for an unused attachment
  uint8_t writeMask = 0xF;
  bool blends = false;
  BlendEquation color;
  BlendEquation alpha;
};

struct FragmentState {
  std::array<ColorTarget, kMaxColorAttachments> colors{};
  uint32_t depthFormat = 0;  // of the depth plane; zero if no draw will test depth or its bounds
  bool testsDepthBounds = false;
  bool testsStencil = false;
  uint8_t samples = 1;
  bool shadesSamples = false;
  bool alphaToCoverage = false;
  bool alphaToOne = false;
  bool hasLogicOp = false;
  uint8_t logicOp = 0;  // a VkLogicOp, which is a truth table
};

static_assert(std::has_unique_object_representations_v<VertexState> &&
              std::has_unique_object_representations_v<FragmentState>);

}  // namespace scoria::inline abi::graphics
