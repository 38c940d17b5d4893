#include "rays/tracer.hpp"

#include <algorithm>
#include <bit>

#include "host/vectors.hpp"
#include "rays/trace/walk.hpp"

#define SCORIA_WIDE_CODE "host/lane_sets_wide.hpp"
#include "host/for_each_level.hpp"
#define SCORIA_WIDE_CODE "rays/trace/steps_wide.hpp"
#include "host/for_each_level.hpp"
#define SCORIA_WIDE_CODE "rays/trace/bundle_wide.hpp"
#include "host/for_each_level.hpp"
#define SCORIA_WIDE_CODE "rays/trace/rounds_wide.hpp"
#include "host/for_each_level.hpp"

namespace scoria::rays {

// Whatever has happened to a hit's structure since, there is nothing new to report.
const Structure& Tracer::reopen(memory::DeviceAddress address, Level level) {
  Opened& last = level == Level::Top ? hitScene_ : hitObject_;
  if (last.address != address) last = {address, openStructure(world_.space, nullptr, address, level)};
  return last.structure;
}

const Structure* Tracer::openAnother(const Encounter& encounter, Opened& last) {
  const Level level = encounter.instanceIndex ? Level::Bottom : Level::Top;
  last = {encounter.address, openStructure(world_.space, world_.census, encounter.address, level)};
  if (last.structure.flaw != Flaw::None) {
    witness_.onFlaw(encounter, last.structure.flaw);
    return nullptr;
  }
  witness_.onRead(encounter, last.structure.bytes());
  return &last.structure;
}

uint64_t Tracer::proceed(Query* const* queries, uint64_t lanes) {
  std::array<Walk, 64> walks;
  uint64_t active = 0;
  for (uint64_t rest = lanes; rest != 0; rest &= rest - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(rest));
    active |= static_cast<uint64_t>(walks[lane].begin(*this, *queries[lane], lane)) << lane;
  }
  SCORIA_AT_LEVEL(world_.cpu, runRounds)(*this, walks.data(), active);
  uint64_t paused = 0;
  for (uint64_t rest = lanes; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    paused |= static_cast<uint64_t>(!queries[lane]->isDone()) << lane;
  }
  return paused;
}

Instance Tracer::instanceOf(const Query& query, const Hit& hit) {
  if (hit.type == HitType::None) return {};
  const Structure& scene = reopen(query.ray.scene, Level::Top);
  if (scene.flaw != Flaw::None || hit.instanceSlot >= scene.header.itemCount) return {};
  return readAt<Instance>(scene.items() + hit.instanceSlot * sizeof(Instance));
}

Corners Tracer::cornersOf(const Query& query, const Hit& hit) {
  const Structure& object = reopen(instanceOf(query, hit).traits.object, Level::Bottom);
  if (object.flaw != Flaw::None || object.header.content != Content::Triangles) return {};
  const uint32_t size = leafSizeAt(object.items(), object.header.itemCount, indexOf(hit.leaf));
  if (hit.placeInLeaf >= size) return {};
  const std::byte* leaf = leafAt(object.items(), indexOf(hit.leaf));
  Corners corners;
  for (uint32_t row = 0; row < 9; ++row) {
    corners[row / 3][row % 3] =
        readAt<float>(leaf + ((kFirstCornerRow + row) * size + hit.placeInLeaf) * sizeof(float));
  }
  return corners;
}

}  // namespace scoria::rays
