#include "raster/geometry/assembly.hpp"

#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>

namespace scoria::raster {
namespace {

bool isList(Topology topology) {
  return topology == Topology::Points || topology == Topology::Lines || topology == Topology::Triangles;
}

template <class Index>
uint32_t readIndex(const std::byte* bytes, size_t position) {
  Index index = 0;
  std::memcpy(&index, bytes + position * sizeof index, sizeof index);
  return index;
}

// It may write three more.
void writeSeries(uint32_t* to, uint32_t count, uint32_t first, uint32_t step) {
  using Four [[gnu::vector_size(4 * sizeof(uint32_t))]] = uint32_t;
  Four values = first + Four{0, 1, 2, 3} * step;
  for (uint32_t i = 0; i < count; i += 4, values += 4 * step) std::memcpy(to + i, &values, sizeof values);
}

}  // namespace

void VertexList::clear() {
  firstSerial_ += std::exchange(count_, 0);
  if (firstSerial_ <= INT32_MAX) return;
  recent_ = {};
  firstSerial_ = 1;
}

void VertexList::beginInstance(uint32_t instance) {
  instance_ = instance;
  instanceSerial_ = firstSerial_ + count_;
}

// No branch depends on whether a vertex is new, since no CPU could predict it.
template <class Index>
void VertexList::share(const Indices& indices, uint32_t position, uint32_t count, uint32_t* places) {
  const std::byte* const bytes = indices.bytes.data();
  const size_t present = indices.bytes.size() / sizeof(Index);
  const uint32_t base = indices.base;
  const uint32_t firstSerial = firstSerial_;
  const uint64_t instanceSerial = instanceSerial_;
  uint32_t next = count_;
  for (size_t at = position; at < size_t{position} + count; ++at) {
    const uint32_t index = base + (at < present ? readIndex<Index>(bytes, at) : 0);
    uint64_t& recent = recent_[(index ^ index >> kRecentBits) % recent_.size()];
    const uint64_t key = uint64_t{index} << 32;
    const uint32_t isKnown = recent - (key | instanceSerial) < graphics::kBatchVertices ? 1 : 0;
    const uint32_t place = next + ((static_cast<uint32_t>(recent) - firstSerial - next) & -isKnown);
    recent = key | (firstSerial + place);
    indices_[next] = index;
    *places++ = place;
    next += 1 - isKnown;
  }
  count_ = next;
}

void VertexList::add(const Indices& indices, uint32_t position, uint32_t count, uint32_t* places) {
  const uint32_t first = count_;
  switch (indices.sizeBytes) {
    case 0:
      writeSeries(&indices_[first], count, indices.base + position, 1);
      writeSeries(places, count, first, 1);
      count_ += count;
      break;
    case 1: share<uint8_t>(indices, position, count, places); break;
    case 2: share<uint16_t>(indices, position, count, places); break;
    default: share<uint32_t>(indices, position, count, places);
  }
  writeSeries(&instances_[first], count_ - first, instance_, 0);
}

Assembly::Assembly(const Indices& indices) : indices_(indices) {
  switch (indices.restarts ? indices.sizeBytes : 0) {
    case 0: countStrip(0, indices.count); break;
    case 1: findStrips<uint8_t>(); break;
    case 2: findStrips<uint16_t>(); break;
    default: findStrips<uint32_t>();
  }
}

template <class Index>
void Assembly::findStrips() {
  uint32_t first = 0;
  const auto endStrip = [&](uint32_t end) {
    const Strip strip = countStrip(first, end - first);
    if (strip.endPrimitive != strip.firstPrimitive) strips_.push_back(strip);
    first = end + 1;
  };
  const std::byte* const bytes = indices_.bytes.data();
  const auto present = static_cast<uint32_t>(std::min<size_t>(indices_.count, indices_.bytes.size() / sizeof(Index)));
  for (uint32_t position = 0; position < present; ++position) {
    if (readIndex<Index>(bytes, position) == std::numeric_limits<Index>::max()) endStrip(position);
  }
  endStrip(indices_.count);
}

Assembly::Strip Assembly::countStrip(uint32_t firstPosition, uint32_t count) {
  const uint32_t corners = cornerCount(topology());
  const uint32_t firstPrimitive = primitiveCount_;
  vertexCount_ += count;
  if (count >= corners) primitiveCount_ += isList(topology()) ? count / corners : count - corners + 1;
  return {firstPosition, firstPrimitive, primitiveCount_};
}

// `number` counts from the start of the strip. Each index is looked up once, however many primitives have it.
void Assembly::assembleInStrip(const Strip& strip, uint32_t number, uint32_t count, uint32_t* corners,
                               VertexList& vertices) const {
  const uint32_t each = cornerCount(topology());
  const uint32_t position = strip.firstPosition + (isList(topology()) ? each * number : number);
  if (topology() == Topology::Triangles) return vertices.add(indices_, position, 3 * count, corners);

  CornerWords places;  // NOLINT(cppcoreguidelines-pro-type-member-init): written before it is read
  if (topology() == Topology::TriangleFan) {
    vertices.add(indices_, strip.firstPosition, 1, places.data());
    vertices.add(indices_, position + 1, count + 1, &places[1]);
  } else {
    vertices.add(indices_, position, isList(topology()) ? each * count : count + each - 1, places.data());
  }
  for (uint32_t i = 0; i < count; ++i) {
    const auto put = [&](uint32_t a, uint32_t b, uint32_t c) {
      for (const uint32_t corner : {a, b, c}) *corners++ = places[corner];
    };
    const uint32_t isOdd = (number + i) % 2;
    switch (topology()) {
      case Topology::Points: put(i, i, i); break;
      case Topology::Lines: put(2 * i, 2 * i + 1, 2 * i); break;
      case Topology::LineStrip: put(i, i + 1, i); break;
      case Topology::TriangleStrip: put(i, i + 1 + isOdd, i + 2 - isOdd); break;
      default: put(i + 1, i + 2, 0);
    }
  }
}

void Assembly::assemble(uint32_t number, uint32_t instance, uint32_t count, CornerWords& corners,
                        VertexList& vertices) const {
  const Strip whole{0, 0, primitiveCount_};
  const std::span<const Strip> strips = strips_.empty() ? std::span(&whole, 1) : strips_;
  auto strip = std::ranges::upper_bound(strips, number, {}, &Strip::endPrimitive);
  vertices.clear();
  vertices.beginInstance(instance);
  for (uint32_t done = 0; done < count;) {
    const uint32_t taken = std::min(count - done, strip->endPrimitive - number);
    assembleInStrip(*strip, number - strip->firstPrimitive, taken, &corners[3 * done], vertices);
    done += taken;
    number += taken;
    if (++strip != strips.end()) continue;
    strip = strips.begin();
    number = 0;
    vertices.beginInstance(++instance);
  }
}

}  // namespace scoria::raster
