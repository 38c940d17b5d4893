#include "runtime/image/decompressor.hpp"

#include <algorithm>
#include <cstring>

#include "runtime/program.hpp"
#include "compiler/image/variant.hpp"
#include "runtime/routine.hpp"

namespace scoria::runtime {

Decompressor::Decompressor(ImageRoutines& routines, CpuLevel cpu, const compiler::image::ViewDescriptor& view,
                           const std::byte* texels)
    : view_(view),
      texels_(texels),
      lanes_(host::capabilitiesOf(cpu).registerLanes),
      routine_(routines.find(
          {.operation = {.kind = compiler::image::Operation::Kind::Read, .shape = compiler::image::Shape::Plane, .isArrayed = true},
           .states = {.view = view.state},
           .cpu = cpu,
           .lanes = static_cast<uint8_t>(lanes_)})) {}

void Decompressor::operator()(uint32_t layer, uint32_t y, std::span<const uint32_t> columns,
                              std::span<scoria::image::Rgba> colors) const {
  uint64_t missedLanes = 0;
  const compiler::image::Parameters parameters{.view = view_,
                                     .texels = const_cast<std::byte*>(texels_),
                                     .levelStarts = view_.levelStartBlocks.data(),
                                     .missedLanes = &missedLanes};
  std::array<LaneSlot, compiler::image::kFirstOperandArgument + 3> arguments{};
  LaneSlot* position = &arguments[compiler::image::kFirstOperandArgument];
  for (uint32_t lane = 0; lane < lanes_; ++lane) {
    std::memcpy(position[1].bytes + lane * sizeof(y), &y, sizeof(y));
    std::memcpy(position[2].bytes + lane * sizeof(layer), &layer, sizeof(layer));
  }
  std::array<LaneSlot, 4> channels{};
  for (size_t first = 0; first < columns.size(); first += lanes_) {
    const size_t count = std::min<size_t>(lanes_, columns.size() - first);
    std::memcpy(position[0].bytes, &columns[first], count * sizeof(uint32_t));
    routine_->run(&parameters, arguments.data(), channels.data(), ~uint64_t{0} >> (64 - count));
    for (size_t lane = 0; lane < count; ++lane) {
      std::array<float, 4> color{};
      for (size_t i = 0; i < color.size(); ++i) {
        std::memcpy(&color[i], channels[i].bytes + lane * sizeof(float), sizeof(float));
      }
      colors[first + lane] = std::bit_cast<scoria::image::Rgba>(color);
    }
  }
}

}  // namespace scoria::runtime
