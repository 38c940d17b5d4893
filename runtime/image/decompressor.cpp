#include "runtime/image/decompressor.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "runtime/image/binding.hpp"

namespace scoria::runtime {

Decompressor::Decompressor(Routines& routines, const image::ViewDescriptor& view, const std::byte* texels)
    : binding_{.view = view}, lanes_(host::capabilitiesOf(routines.cpu()).registerLanes) {
  using compiler::image::Operation;
  const Operation fetch{.kind = Operation::Kind::Read, .shape = image::Shape::Plane, .isArrayed = true};
  uint64_t waitedNs = 0;
  binding_.routine = routines.forImage(variantFor(fetch, binding_, lanes_), waitedNs);
  static constinit std::array<std::byte, 64> noTexels{};
  setTexels(binding_, const_cast<std::byte*>(texels), noTexels);
}

void Decompressor::operator()(uint32_t layer, uint32_t y, std::span<const uint32_t> columns,
                              std::span<image::Rgba> colors) const {
  Frame frame;  // NOLINT(cppcoreguidelines-pro-type-member-init): large, and written before it is read
  frame.zeros = {};
  LaneSlot* position = &frame.slots[kArgumentSlot];
  position[0] = {};
  for (uint32_t lane = 0; lane < lanes_; ++lane) {
    std::memcpy(position[1].bytes + lane * sizeof(y), &y, sizeof(y));
    std::memcpy(position[2].bytes + lane * sizeof(layer), &layer, sizeof(layer));
  }
  for (size_t first = 0; first < columns.size(); first += lanes_) {
    const size_t count = std::min<size_t>(lanes_, columns.size() - first);
    std::memcpy(position[0].bytes, &columns[first], count * sizeof(uint32_t));
    binding_.routine(&frame, &binding_, ~uint64_t{0} >> (64 - count));
    for (size_t lane = 0; lane < count; ++lane) {
      std::array<float, 4> color{};
      for (size_t i = 0; i < color.size(); ++i) {
        std::memcpy(&color[i], frame.slots[kResultSlot + i].bytes + lane * sizeof(float), sizeof(float));
      }
      colors[first + lane] = std::bit_cast<image::Rgba>(color);
    }
  }
}

}  // namespace scoria::runtime
