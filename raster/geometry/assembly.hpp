// Turns a draw's indices into primitives, and finds the distinct vertices that a run of them needs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "abi/batch.hpp"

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
inline constexpr uint32_t kChunkPrimitives = graphics::kBatchVertices / 3;

// A word for each corner of a chunk. They are written four at a time, so there are some to spare.
using CornerWords = std::array<uint32_t, graphics::kBatchVertices + 4>;

// One thread's list of the vertices to shade.
class VertexList {
 public:
  void clear();

  // The vertices that follow are of this instance, and share nothing with earlier ones.
  void beginInstance(uint32_t instance);

  // Adds the vertices of `count` indices from `position` on, and writes where each is in the list.
  void add(const Indices& indices, uint32_t position, uint32_t count, uint32_t* places);

  uint32_t count() const { return count_; }
  const uint32_t* indices() const { return indices_.data(); }
  const uint32_t* instances() const { return instances_.data(); }

 private:
  static constexpr uint32_t kRecentBits = 11;

  template <class Index>
  void share(const Indices& indices, uint32_t position, uint32_t count, uint32_t* places);

  uint32_t count_ = 0;
  uint32_t instance_ = 0;

  // Vertices have serial numbers, which run on from chunk to chunk, so that `recent_` need not be cleared.
  uint32_t firstSerial_ = 1;
  uint32_t instanceSerial_ = 1;
  std::array<uint64_t, size_t{1} << kRecentBits> recent_{};  // an index, above its serial number

  alignas(64) CornerWords indices_{};
  alignas(64) CornerWords instances_{};
};

class Assembly {
 public:
  Assembly() = default;
  explicit Assembly(const Indices& indices);

  Topology topology() const { return indices_.topology; }

  // Both are of one instance.
  uint32_t primitiveCount() const { return primitiveCount_; }
  uint32_t vertexCount() const { return vertexCount_; }

  // Begins at primitive `number` of `instance`, and goes on into the next instances until it has `count`. Each has
  // three `corners`, which are places in `vertices`. The provoking vertex is first, and a point or a line repeats it.
  void assemble(uint32_t number, uint32_t instance, uint32_t count, CornerWords& corners, VertexList& vertices) const;

 private:
  // The indices between two restarts, if they make any primitive.
  struct Strip {
    uint32_t firstPosition = 0;
    uint32_t firstPrimitive = 0;
    uint32_t endPrimitive = 0;
  };

  template <class Index>
  void findStrips();
  Strip countStrip(uint32_t firstPosition, uint32_t count);
  void assembleInStrip(const Strip& strip, uint32_t number, uint32_t count, uint32_t* corners,
                       VertexList& vertices) const;

  Indices indices_;
  std::vector<Strip> strips_;  // empty without restarts
  uint32_t primitiveCount_ = 0;
  uint32_t vertexCount_ = 0;
};

}  // namespace scoria::raster
