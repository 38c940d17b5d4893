// How an acceleration structure lies in device memory: a header, its items, and a tree of wide nodes over them.
//
// It holds no address but those of other structures, so a copy of its bytes is a copy of it. A shader or the host may
// overwrite it at any moment: whoever reads it takes each index once, and checks it. Serialised structures hold these
// bytes, so any change here needs a new kFormatVersion.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "memory/device_address.hpp"
#include "rays/query.hpp"

namespace scoria::rays {

inline constexpr uint32_t kFormatVersion = 1;
inline constexpr uint64_t kSignature = 0x5941'524F'4353 | uint64_t{kFormatVersion} << 56;  // "SCORAY"

inline constexpr uint32_t kMaxGeometries = 1 << 24;
inline constexpr uint32_t kMaxInstances = 1 << 24;
inline constexpr uint32_t kMaxPrimitives = 1 << 29;

enum class Content : uint32_t { Triangles, Boxes, Instances };

// A child is one of these in its top two bits, and an index in the rest. A leaf's is that of its first triangle, and an
// item is a box or an instance.
enum class ChildKind : uint32_t { Node, Leaf, Item, None };
inline constexpr uint32_t kChildKindShift = 30;
inline constexpr uint32_t kNoChild = UINT32_MAX;

constexpr uint32_t makeChild(ChildKind kind, uint32_t index) {
  return static_cast<uint32_t>(kind) << kChildKindShift | index;
}
constexpr ChildKind kindOf(uint32_t child) { return static_cast<ChildKind>(child >> kChildKindShift); }
constexpr uint32_t indexOf(uint32_t child) { return child & ((1U << kChildKindShift) - 1); }

using Children = std::array<uint32_t, kWidth>;

// A node comes before its children. An unused child has an empty box.
struct Node {
  std::array<std::array<std::array<float, kWidth>, 2>, 3> planes;  // by axis; the low ones, then the high ones
  Children children;
};

// Which primitive of a build an item is.
struct Label {
  static constexpr uint32_t kOpaqueBit = kMaxGeometries;
  static constexpr uint32_t kLeafSizeShift = 28;

  uint32_t geometryIndex() const { return geometry % kMaxGeometries; }
  bool isOpaque() const { return (geometry & kOpaqueBit) != 0; }

  uint32_t geometry;  // with the bit above, and for a triangle the size of its leaf less one
  uint32_t primitive;
};

// A leaf of n triangles is rows of n words: the two members of their labels, and then each coordinate of each corner.
inline constexpr uint32_t kFirstCornerRow = 2;
inline constexpr uint32_t kLeafRows = kFirstCornerRow + 9;
constexpr uint32_t leafSizeOf(uint32_t firstWord) { return (firstWord >> Label::kLeafSizeShift) + 1; }

using Corners = std::array<Point, 3>;
using Transform = std::array<Point, 4>;  // by columns, the last of which is the translation

// The values of VkGeometryInstanceFlagBitsKHR.
inline constexpr uint32_t kInstanceNoFaceCulling = 0x1;
inline constexpr uint32_t kInstanceFlipFacing = 0x2;
inline constexpr uint32_t kInstanceOpaque = 0x4;
inline constexpr uint32_t kInstanceNoOpaque = 0x8;

struct InstanceTraits {
  memory::DeviceAddress object;  // zero if the build left it out
  uint32_t index;
  uint32_t customIndex;
  uint32_t bindingOffset;
  uint32_t mask;
  uint32_t flags;
  uint32_t unused;
};

struct Instance {
  Transform worldToObject;
  Transform objectToWorld;
  InstanceTraits traits;
};

constexpr uint64_t itemBytes(Content content) {
  if (content == Content::Triangles) return kLeafRows * sizeof(uint32_t);
  return content == Content::Boxes ? sizeof(Label) : sizeof(Instance);
}

struct Header {
  static constexpr uint64_t kRowBytes = kWidth * sizeof(float);

  // The gap after the items lets the last row of a leaf be loaded at full width.
  uint64_t nodesOffsetBytes() const {
    return (sizeof(Header) + itemCount * itemBytes(content) + 2 * kRowBytes - 1) / kRowBytes * kRowBytes;
  }
  uint64_t sizeBytes() const { return nodesOffsetBytes() + nodeCount * sizeof(Node); }
  bool isTopLevel() const { return content == Content::Instances; }

  uint64_t signature = kSignature;
  Content content = Content::Triangles;
  uint32_t itemCount = 0;
  uint32_t nodeCount = 0;
  uint32_t root = kNoChild;
  Point low{};  // the box around all of it
  Point high{};
  uint32_t isOpaque = 0;  // all of its geometries are

  // What it was built from, which an update must repeat.
  uint32_t geometryCount = 0;
  uint32_t primitiveCount = 0;  // with the inactive ones
  uint32_t allowsUpdate = 0;
};

static_assert(sizeof(Header) == 64 && sizeof(Node) == 448 && sizeof(Instance) == 128);

// Device memory may have any alignment.
template <class Value>
Value readAt(const std::byte* place) {
  static_assert(std::is_trivially_copyable_v<Value>);
  Value value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

// For an index that is checked and then used. The compiler may not read it again in between.
inline uint32_t readOnce(const std::byte* place) {
  using AnyWord [[gnu::aligned(1), gnu::may_alias]] = uint32_t;
  return *reinterpret_cast<const volatile AnyWord*>(place);
}

template <class Value>
void writeAt(std::byte* place, const Value& value) {
  std::memcpy(place, &value, sizeof value);
}

}  // namespace scoria::rays
