#include "raster/geometry/assembly.hpp"

#include <algorithm>
#include <cstring>

namespace scoria::raster {
namespace {

bool isList(Topology topology) {
  return topology == Topology::Points || topology == Topology::Lines || topology == Topology::Triangles;
}

// Counted from the start of the strip.
Corners positionsOf(Topology topology, uint32_t number) {
  switch (topology) {
    case Topology::Points: return {number};
    case Topology::Lines: return {2 * number, 2 * number + 1};
    case Topology::LineStrip: return {number, number + 1};
    case Topology::Triangles: return {3 * number, 3 * number + 1, 3 * number + 2};
    case Topology::TriangleStrip: return {number, number + 1 + number % 2, number + 2 - number % 2};
    default: return {number + 1, number + 2, 0};
  }
}

template <class Index>
uint32_t readIndex(std::span<const std::byte> bytes, size_t position) {
  Index index = 0;
  if (position < bytes.size() / sizeof index) std::memcpy(&index, &bytes[position * sizeof index], sizeof index);
  return index;
}

}  // namespace

Assembly::Assembly(const Indices& indices) : indices_(indices) {
  uint32_t first = 0;
  if (indices.restarts && indices.sizeBytes != 0) {
    const uint32_t restart = UINT32_MAX >> (32 - 8 * indices.sizeBytes);
    const auto present =
        static_cast<uint32_t>(std::min<size_t>(indices.count, indices.bytes.size() / indices.sizeBytes));
    for (uint32_t position = 0; position < present; ++position) {
      if (indexAt(position) != restart) continue;
      addStrip(first, position - first);
      first = position + 1;
    }
  }
  addStrip(first, indices.count - first);
}

void Assembly::addStrip(uint32_t firstPosition, uint32_t count) {
  const uint32_t corners = cornerCount(topology());
  vertexCount_ += count;
  if (count < corners) return;
  const uint32_t primitives = isList(topology()) ? count / corners : count - corners + 1;
  strips_.push_back({firstPosition, primitiveCount_, primitiveCount_ + primitives});
  primitiveCount_ += primitives;
}

inline uint32_t Assembly::indexAt(uint32_t position) const {
  if (indices_.sizeBytes == 0) return position;
  if (indices_.sizeBytes == 1) return readIndex<uint8_t>(indices_.bytes, position);
  return indices_.sizeBytes == 2 ? readIndex<uint16_t>(indices_.bytes, position)
                                 : readIndex<uint32_t>(indices_.bytes, position);
}

void Assembly::assemble(uint32_t number, uint32_t instance, std::span<Corners> primitives, VertexList& vertices) const {
  const uint32_t corners = cornerCount(topology());
  const bool canShare = indices_.sizeBytes != 0 || !isList(topology());
  auto strip = std::ranges::upper_bound(strips_, number, {}, &Strip::endPrimitive);
  vertices.clear();
  for (Corners& primitive : primitives) {
    const Corners positions = positionsOf(topology(), number - strip->firstPrimitive);
    for (uint32_t i = 0; i < corners; ++i) {
      const uint32_t index = indexAt(strip->firstPosition + positions[i]) + indices_.base;
      primitive[i] = canShare ? vertices.share(index, instance) : vertices.append(index, instance);
    }
    for (uint32_t i = corners; i < primitive.size(); ++i) primitive[i] = primitive[0];
    if (++number == strip->endPrimitive) ++strip;
    if (strip == strips_.end()) {
      strip = strips_.begin();
      number = 0;
      ++instance;
    }
  }
}

}  // namespace scoria::raster
