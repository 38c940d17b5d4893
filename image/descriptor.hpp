// What a shader knows of an image view, a texel buffer or a sampler.
//
// Programs can write these bytes themselves, through descriptor buffers, so nothing in them is trusted. The `state`
// members decide what code is compiled, and that code reads the other members as data.
#pragma once

#include <array>
#include <cstdint>

namespace scoria::image {

inline constexpr uint32_t kMaxLevels = 15;
inline constexpr uint32_t kCubeFaces = 6;
inline constexpr float kMaxLodBias = 16;
inline constexpr float kMaxAnisotropy = 16;

// Arrays and cubes are layers of one of these.
enum class Shape : uint8_t { Null, Buffer, Line, Plane, Volume };
enum class Layering : uint8_t { Unknown, Single, Array, Cube, CubeArray };
enum class Swizzle : uint8_t { R, G, B, A, Zero, One };

struct ViewState {
  uint32_t format = 0;  // a VkFormat of one aspect
  Shape shape = Shape::Null;
  uint8_t mipmapped = 0;
  Layering layering = Layering::Unknown;  // this and the next are only compared with what a shader declares
  uint8_t multisampled = 0;
  std::array<Swizzle, 4> swizzle{Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A};
};

// Positions count texel blocks from `address`, as in Layout.
struct ViewDescriptor {
  uint64_t address = 0;    // a device address
  uint64_t sizeBytes = 0;  // in a set, with its type on top: see abi/descriptor_type.hpp
  ViewState state;
  std::array<uint32_t, 3> extent{};  // of the first level, in texels; the last is a depth or a count of layers
  uint32_t layerPitchBlocks = 0;
  uint32_t levelCount = 0;
  uint8_t sampleCount = 0;
  uint32_t serial : 24 = 0;                             // of the view, for the `lifetime` check
  std::array<uint32_t, kMaxLevels> levelStartBlocks{};  // in the first layer
};

// These four have the values of their Vulkan counterparts.
enum class Filter : uint8_t { Nearest, Linear };
enum class AddressMode : uint8_t { Repeat, MirroredRepeat, ClampToEdge, ClampToBorder, MirrorClampToEdge };
enum class CompareOp : uint8_t { Never, Less, Equal, LessOrEqual, Greater, NotEqual, GreaterOrEqual, Always };
enum class Reduction : uint8_t { WeightedAverage, Min, Max };

struct SamplerState {
  uint8_t written = 0;
  Filter magFilter = Filter::Nearest;
  Filter minFilter = Filter::Nearest;
  Filter mipFilter = Filter::Nearest;
  std::array<AddressMode, 3> addressModes{};
  CompareOp compareOp = CompareOp::Never;
  Reduction reduction = Reduction::WeightedAverage;
  uint8_t unnormalized = 0;
  uint8_t seamless = 0;
  uint8_t anisotropic = 0;
};

struct SamplerDescriptor {
  SamplerState state;
  float lodBias = 0;
  float minLod = 0;
  float maxLod = 0;
  std::array<uint32_t, 4> border{};  // the bits of floats or of integers
  float maxAnisotropy = 0;
  uint32_t serial = 0;  // of the sampler, for the `lifetime` check
};

static_assert(sizeof(ViewDescriptor) == 112, "traces hold these bytes");
static_assert(sizeof(ViewDescriptor) % 16 == 0 && sizeof(SamplerDescriptor) % 16 == 0);

}  // namespace scoria::image
