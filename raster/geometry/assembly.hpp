// Turns a draw's indices into primitives, and finds the distinct vertices that a run of them needs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace scoria::raster {

// These have the values of VkPrimitiveTopology.
enum class Topology : uint8_t { Points, Lines, LineStrip, Triangles, TriangleStrip, TriangleFan };

constexpr uint32_t cornerCount(Topology topology) {
  return topology >= Topology::Triangles ? 3 : topology >= Topology::Lines ? 2 : 1;
}

struct Indices {
  Topology topology = Topology::Triangles;
  uint32_t count = 0;
  uint32_t base = 0;                 // added to each
  uint32_t sizeBytes = 0;            // zero: they count up from zero
  std::span<const std::byte> bytes;  // those beyond it are zero
  bool restarts = false;
};

// Primitives are shaded and binned in chunks. Threads take whole chunks, and a vertex is shared only within one.
inline constexpr uint32_t kChunkPrimitives = 512;

// One thread's list of the vertices to shade.
class VertexList {
 public:
  void clear() { count_ = 0; }

  // Both give the vertex's place in the list.
  uint32_t append(uint32_t index, uint32_t instance) {
    indices_[count_] = index;
    instances_[count_] = instance;
    return count_++;
  }
  uint32_t share(uint32_t index, uint32_t instance) {
    uint16_t& recent = recent_[index * 0x9E3779B1 >> (32 - kHashBits)];
    if (recent >= count_ || indices_[recent] != index || instances_[recent] != instance)
      recent = static_cast<uint16_t>(append(index, instance));
    return recent;
  }

  uint32_t count() const { return count_; }
  const uint32_t* indices() const { return indices_.data(); }
  const uint32_t* instances() const { return instances_.data(); }

 private:
  static constexpr uint32_t kHashBits = 12;

  uint32_t count_ = 0;
  std::array<uint32_t, size_t{3} * kChunkPrimitives> indices_{};
  std::array<uint32_t, size_t{3} * kChunkPrimitives> instances_{};
  std::array<uint16_t, size_t{1} << kHashBits> recent_{};
};

// Places in a VertexList. The provoking vertex is first, and a point or a line repeats it.
using Corners = std::array<uint32_t, 3>;

class Assembly {
 public:
  Assembly() = default;
  explicit Assembly(const Indices& indices);

  Topology topology() const { return indices_.topology; }

  // Both are of one instance.
  uint32_t primitiveCount() const { return primitiveCount_; }
  uint32_t vertexCount() const { return vertexCount_; }

  // Begins at primitive `number` of `instance`, and goes on into the next instances until `primitives` is full.
  void assemble(uint32_t number, uint32_t instance, std::span<Corners> primitives, VertexList& vertices) const;

 private:
  // The indices between two restarts, if they make any primitive.
  struct Strip {
    uint32_t firstPosition = 0;
    uint32_t firstPrimitive = 0;
    uint32_t endPrimitive = 0;
  };

  uint32_t indexAt(uint32_t position) const;
  void addStrip(uint32_t firstPosition, uint32_t count);

  Indices indices_;
  std::vector<Strip> strips_;
  uint32_t primitiveCount_ = 0;
  uint32_t vertexCount_ = 0;
};

}  // namespace scoria::raster
