// What a structure is built from, as host memory. Nothing is read outside these spans, whatever the indices say.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "image/format.hpp"
#include "rays/box.hpp"

namespace scoria::rays {

// As Vulkan lays a transform out.
using TransformRows = std::array<std::array<float, 4>, 3>;
Transform byColumns(const TransformRows& rows);

// Whether the corners of triangles can have this format.
bool isCornerFormat(const image::Format& format);

// Evenly spaced vertices, indices or boxes.
struct Elements {
  // As many as begin and end in `bytes`.
  static Elements in(std::span<const std::byte> bytes, uint64_t sizeBytes, uint64_t strideBytes);

  const std::byte* operator[](uint64_t index) const { return first + index * strideBytes; }

  const std::byte* first = nullptr;
  uint64_t strideBytes = 0;
  uint64_t count = 0;
};

inline uint32_t indexAt(const Elements& indices, uint64_t position) {
  if (indices.strideBytes == sizeof(uint32_t)) return readOnce(indices[position]);
  return indices.strideBytes == sizeof(uint16_t) ? readAt<uint16_t>(indices[position])
                                                 : readAt<uint8_t>(indices[position]);
}

struct Geometry {
  // False if it is inactive, or cannot be read.
  bool readTriangle(uint32_t primitive, std::array<Float4, 3>& corners) const;
  std::optional<Box> readBox(uint32_t primitive) const;

  uint32_t primitiveCount = 0;
  bool isOpaque = false;
  Elements elements;  // vertices or boxes
  const image::Format* format = nullptr;
  std::optional<Elements> indices;
  std::optional<Transform> transform;
};

// An instance, with the box around its object in the object's own space.
struct Placement {
  Box worldBox() const;

  Instance instance{};
  Box objectBox;
  bool isActive = false;
};

// Fills in `worldToObject`. That is not finite if there is no inverse.
void setTransform(Instance& instance, const Transform& objectToWorld);

// Its geometries have at most kMaxPrimitives in all.
struct Input {
  uint64_t primitiveCount() const;

  Content content = Content::Triangles;
  bool allowsUpdate = false;
  std::vector<Geometry> geometries;
  std::vector<Placement> placements;  // in place of geometries
};

}  // namespace scoria::rays
